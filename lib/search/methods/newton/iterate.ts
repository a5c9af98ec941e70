import { clamp, difference, dot } from '../../../linalg/dense.js';
import { lineAlong } from '../../derivatives/line.js';
import type { Line, Probe } from '../../derivatives/line.js';
import type { Domain, Setting } from '../../domain.js';
import { both, iteration } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { rounding } from '../../tolerance.js';
import type { Tolerance } from '../../tolerance.js';
import { nextRadius, searchLine, SLACK } from '../line-search.js';
import type { Aim } from '../line-search.js';
import type { ConjugateDirections } from './directions.js';
import { cost, measure } from './measure.js';
import type { Measurement, DifferenceOrder, Stencil } from './measure.js';

/** A probe's rise, in errors of the loss. A curvature needs more than a slope, but no more than four digits. */
const RISE = { least: 100, most: 1e4 };

/** A whole step whose differences are already paid for is taken if it gains this share of the best on its line. */
const WORTH_A_ROUND = 0.8;

/** A step that met this many times the curvature that there is at its end has crossed a kink. Only the secant sees that. */
const KINKED = 10;

/** A point with all that is known there. */
export interface Iterate extends Measurement {
  at: Sample;
  radius: number;
  /** How many kinks have been crossed on the way here. */
  kinks: number;
}

/** Newton's step from an iterate, and what the first look along it found. */
export interface NewtonStep {
  from: Iterate;
  line: Line;
  aim: Aim;
  /** The differences that were sent with the whole step. */
  ahead?: Stencil;
  whole: Probe;
  best?: Probe;
}

/** Probes far enough out to clear the rounding of the loss, and of the parameters that it was computed from. */
function stencilFor(
  domain: Domain,
  { x, f }: Sample,
  directions: ConjugateDirections,
  order: DifferenceOrder,
): Stencil {
  const blur = domain.epsilon * Math.sqrt(domain.free.reduce((sum, i) => sum + x[i] ** 2 * directions.curvature(i), 0));
  const error = rounding(f) + blur * (Math.sqrt(Math.abs(f)) + 1000 * blur);
  const rise = order === 'forward' ? RISE.least : clamp(Math.abs(f) / error / 1000 || 0, RISE.least, RISE.most);
  return { order, distance: Math.sqrt(rise * error) };
}

/** Searches along Newton's step. Spare workers take the next differences, as if the whole step were sure to be taken. */
export function* attempt(
  { domain, width }: Setting,
  tolerance: Tolerance,
  from: Iterate,
  order: DifferenceOrder,
): Search<NewtonStep> {
  const { at, gradient, directions, radius } = from;
  const move = directions.step(at.x, gradient, radius);
  const line = lineAlong(domain, at, move);
  const aim = { slope: dot(gradient, move), slack: SLACK.differenced, negligible: tolerance.negligible(at.f), width };
  if (!(-aim.slope > aim.negligible)) return { from, line, aim, whole: { t: 1, f: Infinity } };
  const spare = width - cost(order, domain.free.length);
  const ahead = spare > 0 ? stencilFor(domain, at, directions, order) : undefined;
  const [best] = ahead
    ? yield* both(
        searchLine(line, { ...aim, width: spare }, 1),
        measure(directions, { x: line.point(1), f: at.f }, ahead),
      )
    : [yield* searchLine(line, aim, order === 'whole' ? 1 : undefined)];
  const [whole] = yield* line.probe([1]);
  return {
    from,
    line,
    aim,
    ahead,
    whole,
    best: best && ahead && at.f - whole.f > WORTH_A_ROUND * (at.f - best.f) ? whole : best,
  };
}

/** Moves to a point on a trial's line, and learns the derivatives there. */
export function* arrive(
  { domain }: Setting,
  { from, line, ahead }: NewtonStep,
  { t, f }: Probe,
  order: DifferenceOrder,
): Search<Iterate> {
  const at = { x: line.point(t), f };
  const stencil = (t === 1 && ahead) || stencilFor(domain, at, from.directions, order);
  const { gradient, directions } = yield* measure(from.directions, at, stencil);
  yield* iteration();
  const s = difference(at.x, from.at.x);
  const y = difference(gradient, from.gradient);
  const kinked = order !== 'forward' && dot(s, y) > KINKED * directions.along(s);
  return {
    at,
    gradient,
    directions: kinked ? from.directions.updated(s, y) : order === 'whole' ? directions : directions.updated(s, y),
    kinks: from.kinks + Number(kinked),
    radius: nextRadius(from.radius, domain.extent(from.at.x, s), t),
  };
}

/** The same point, with its derivatives measured again. */
export function* remeasured(now: Omit<Iterate, 'gradient'>, order: DifferenceOrder): Search<Iterate> {
  const { at, directions } = now;
  return { ...now, ...(yield* measure(directions, at, stencilFor(directions.domain, at, directions, order))) };
}
