import { lowest, scaled } from '../../linalg/dense.js';
import { axisLine } from '../derivatives/line.js';
import type { Section } from '../derivatives/line.js';
import { diagnose, HESSIAN_UP_TO } from '../derivatives/minimum.js';
import type { Diagnosis } from '../derivatives/minimum.js';
import { bestOf, sample, together, values } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { isRandom } from '../tolerance.js';
import { descend } from './descent.js';
import type { Descent } from './descent.js';

/** A parameter is undetermined if it can move by this share of its value at no cost. */
const SHIFT = 0.1;

/**
 * The move is at least this many of the intervals over which the loss first rose, for a parameter whose value is 0. Under
 * noise those are already long, but the same point will not do, since its loss may have been an outlier.
 */
const INTERVALS = { exact: 30, noisy: 1.25 };

/** It is at most this share of the parameter's size, so as not to cross 0. */
const LONGEST = 0.5;

/** Another parameter has moved with it if by this share of its size, or if putting it back costs this many margins. */
const COMPANION = { share: 1e-2, margins: 100 };

/** Under noise, two losses are the same within this many deviations. */
const NOISES = 3;

/** The move to try along a flat line, downhill, and the parameter that it moves most. */
function shiftAlong(
  { setting: { domain }, at }: Descent,
  { line, step, probes }: Section,
): { pivot: number; move: Float64Array } {
  const move = line.move(Math.sign(bestOf(probes).t) * Math.abs(step));
  const pivot = lowest(move.map((entry, i) => -Math.abs(entry) / domain.size(at.x, i)));
  const length = Math.abs(move[pivot]);
  const cleared = Math.min(
    INTERVALS[at.noise.size > 0 ? 'noisy' : 'exact'] * length,
    LONGEST * domain.size(at.x, pivot),
  );
  return { pivot, move: scaled(move, Math.max(SHIFT * Math.abs(at.x[pivot]), cleared) / length) };
}

/** The coordinates in which two equally good points really differ. */
function* differing({ setting: { domain }, at }: Descent, other: Sample, margin: number): Search<number[]> {
  const moved = domain.free.filter((i) => other.x[i] !== at.x[i]);
  const far = moved.filter((i) => Math.abs(other.x[i] - at.x[i]) > COMPANION.share * domain.size(at.x, i));
  const near = moved.filter((i) => !far.includes(i));
  const restored = yield* values(near.map((i) => other.x.with(i, at.x[i])));
  return [...far, ...near.filter((_, j) => restored[j].f > at.f + COMPANION.margins * margin)];
}

/** Whether a parameter is held by a parabola after all, one that is far wider than its start suggested. */
function* inSmallUnits({ setting: { domain }, tolerance, at }: Descent, i: number): Search<boolean> {
  if (at.noise.size > 0) return false;
  const line = axisLine(domain, at, i);
  const { flat, sections } = yield* diagnose(domain, tolerance, at, [{ line }]);
  return flat.length === 0 && !sections[0].oneSided && Math.abs(sections[0].step) > SHIFT * line.reach;
}

/**
 * Tells a flat valley from a minimum that is only shallow, however the valley bends. One parameter is moved along each
 * flat line and held there, and the others are optimized again: the profile likelihood of Raue and others (2009).
 * Returns the undetermined coordinates.
 */
export function* profile(descent: Descent, { flat, rough }: Diagnosis, start: Sample): Search<number[]> {
  const { setting, tolerance, at } = descent;
  const { domain } = setting;
  const margin = (isRandom(at.noise) ? NOISES : 1) * at.noise.size || tolerance.measurable(at);
  // Descents across kinks are dear. One line is worth them, if the search has come as far as an endless valley leads.
  const flattest = flat.at(lowest(flat.map(({ line, step }) => line.reach / Math.abs(step))));
  const worthDescent = (found: Section): boolean =>
    domain.free.length <= HESSIAN_UP_TO && (!rough || (found === flattest && domain.strayed(start.x, at.x)));
  const undetermined = new Set<number>();
  for (const found of flat) {
    const { pivot, move } = shiftAlong(descent, found);
    for (const sign of [1, -1]) {
      let [other] = yield* sample([domain.moved(at.x, move, sign)]);
      if (other.f === Infinity || Math.abs(other.x[pivot] - at.x[pivot]) < Math.abs(move[pivot]) / 2) continue;
      if (other.f > at.f + margin && worthDescent(found) && !undetermined.has(pivot)) {
        const held = domain.withTypical(other.x.map((entry) => Math.abs(entry) || 1)).holding(other.x, [pivot]);
        other = (yield* descend({ ...setting, domain: held }, { ...other, noise: at.noise }, tolerance, at.f + margin))
          .at;
      }
      if (other.f > at.f + margin) continue;
      for (const i of yield* differing(descent, other, margin)) undetermined.add(i);
      break;
    }
  }
  const suspects = [...undetermined].sort((a, b) => a - b);
  const small = yield* together(suspects.map((i) => inSmallUnits(descent, i)));
  return suspects.filter((_, j) => !small[j]);
}
