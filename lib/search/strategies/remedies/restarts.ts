// Other starts for a search in which some parameters have lost their effect. That is more often a sign of a plateau, or
// of a valley to infinity, than of a minimum.
import { lowest } from '../../../linalg/dense.js';
import { HESSIAN_UP_TO } from '../../derivatives/minimum.js';
import { scanMagnitudes, scatter } from '../../methods/magnitudes.js';
import { judgedBy, sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { firstThatGains } from './remedy.js';
import type { Candidate } from './remedy.js';

export interface Plateau<End> extends Candidate<End> {
  /** The coordinates that have lost their effect. There is at least one. */
  readonly suspects: readonly number[];
  /** Those of them that may have no effect even alone. By default, all. */
  readonly idle?: readonly number[];
  /** How many random restarts are worth their cost. */
  readonly restarts: number;
}

/** A scan costs some thirty evaluations for each parameter, so it takes no more of them than this. */
const MOST_SCANNED = 10;

/** The edge of a plateau slopes gently, so a scan is followed up for a gain of this share of the margin. */
const GAIN = 0.01;

/** A random restart is from the best of this many draws for each parameter. */
const DRAWS = 10;

/** The lowest of the points that are off the plateau. */
function offPlateau<End>({ at, merit, margin }: Plateau<End>, points: readonly Sample[]): Sample | undefined {
  const off = points.filter((point) => point.f < Infinity && Math.abs(merit(point) - merit(at)) > margin);
  return off.at(lowest(off.map(merit)));
}

/** A parameter without effect has most often saturated an exponential, or is in the wrong units. */
export function* otherMagnitudes<End>(plateau: Plateau<End>): Search<End | undefined> {
  const { setting, at, suspects, idle = suspects, merit, margin } = plateau;
  const origin = { x: at.x, f: merit(at) };
  const found = yield* judgedBy(merit, scanMagnitudes(setting, origin, idle.slice(0, MOST_SCANNED)));
  return found.f < origin.f - GAIN * margin ? yield* plateau.restart((yield* sample([found.x]))[0]) : undefined;
}

/** A valley that runs off to infinity often comes back with the signs reversed, and goes on falling. */
export function* mirrorImage<End>(plateau: Plateau<End>): Search<End | undefined> {
  const { setting, at, suspects, restarts } = plateau;
  if (restarts === 0 || setting.domain.free.length > HESSIAN_UP_TO) return undefined;
  const move = at.x.map((entry, i) => (suspects.includes(i) ? -2 * entry : 0));
  const [mirrored] = yield* sample([setting.domain.moved(at.x, move)]);
  return mirrored.f < Infinity && mirrored.f !== at.f ? yield* plateau.restart(mirrored) : undefined;
}

/** Draws the suspects afresh round their starts, and all the parameters, in turn. */
export function* randomRestarts<End>(plateau: Plateau<End>): Search<End | undefined> {
  const { setting, start, at, suspects, restarts } = plateau;
  const { free } = setting.domain;
  for (let k = 0; k < restarts && free.length <= HESSIAN_UP_TO; k++) {
    const redrawn = k % 2 === 0 ? suspects : free;
    const center = at.x.map((entry, i) => (redrawn.includes(i) ? start.x[i] : entry));
    const from = offPlateau(plateau, yield* scatter(setting, center, redrawn, DRAWS * free.length));
    // Parameters that the loss ignores wherever they are put are simply unused.
    if (!from && redrawn.length < free.length) break;
    const end = from && (yield* plateau.restart(from));
    if (end) return end;
  }
  return undefined;
}

export const RESTARTS = {
  'other magnitudes': otherMagnitudes,
  'mirror image': mirrorImage,
  'random restarts': randomRestarts,
};

export const restartOff = <End>(plateau: Plateau<End>): Search<End | undefined> =>
  firstThatGains<Plateau<End>, End>(RESTARTS, plateau);
