import { clamp, difference, dot, scaled, vector } from '../../../linalg/dense.js';
import { differenced, gradientOf } from '../../derivatives/gradient.js';
import type { Accuracy } from '../../derivatives/gradient.js';
import { lineAlong } from '../../derivatives/line.js';
import type { Section } from '../../derivatives/line.js';
import type { Domain, Setting } from '../../domain.js';
import { derivative, iteration, together } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { rounding, runaway } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { LimitedMemory } from './hessian.js';
import { searchLine } from './line-search.js';

/** How far the first step may go, relative to each parameter's size. Longer ones tend to land on plateaus. */
const FIRST_RADIUS = 0.5;

/** A parameter's first step is no longer than this many times its size, however little curvature it has shown. */
const LONGEST_NEWTON = 1000;

/** How close a line search comes to its minimum, as a ratio, when a gradient costs n evaluations and when it is given. */
const SLACK = { differenced: 1.5, supplied: 3 };

/** A first Hessian from central differences. Where the loss is straight or curves down, it gives a step of the size. */
function firstCurvatures(domain: Domain, { x, f, noise }: Estimate, sections: readonly Section[]): Float64Array {
  const curvatures = new Float64Array(domain.n).fill(1);
  domain.free.forEach((i, j) => {
    const { slope, curvature, step } = sections[j];
    const least = Math.abs((slope * step) / domain.size(x, i)) / (curvature > 0 ? LONGEST_NEWTON : 1);
    const measured = Math.max(Math.abs(curvature), least, noise.size, rounding(f));
    curvatures[i] = clamp(measured / step / step || 1, 1e-300, 1e300);
  });
  return curvatures;
}

/** The same from a gradient alone: the steepest parameter moves by half its size. */
function guessedCurvatures(domain: Domain, x: Float64Array, gradient: Float64Array): Float64Array {
  const steepest = domain.free.reduce((most, i) => Math.max(most, domain.size(x, i) * Math.abs(gradient[i])), 0);
  return vector(domain.n, (i) => clamp((2 * (steepest || 1)) / domain.size(x, i) ** 2, 1e-300, 1e300));
}

/**
 * The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno, in limited memory, projected onto the bounds
 * (Bertsekas, 1982). It follows the user's gradient if no first differences are given. Otherwise its differences are
 * forward until they fail, and then central.
 */
export function* bfgs(setting: Setting, tolerance: Tolerance, start: Estimate, sections?: readonly Section[], goal = -Infinity): Search<Estimate & { curvatures: Float64Array }> {
  const { domain, width } = setting;
  const { noise } = start;
  const k = domain.free.length;
  let at: Sample = start;
  let gradient = sections ? gradientOf(domain, sections) : yield* derivative(at.x);
  const hessian = new LimitedMemory(sections ? firstCurvatures(domain, start, sections) : guessedCurvatures(domain, at.x, gradient));
  let central = noise.size > 0 || 2 * k < width;
  let [radius, restarted] = [FIRST_RADIUS * (sections ? 1 : 1), false];
  let mark = { f: at.f, since: 0 };

  const accuracy = (): Accuracy => {
    const leverage = domain.free.reduce((sum, i) => (domain.blocks(at.x, gradient, i) ? sum : sum + Math.abs(at.x[i] * gradient[i])), 0);
    return { central, curvatures: hessian.diagonal, level: at.f, error: Math.max(noise.size, rounding(at.f) + domain.epsilon * leverage) };
  };
  while (gradient.every(Number.isFinite) && !runaway(domain, at) && at.f > goal) {
    const held = domain.free.length < domain.n || domain.bounded ? [...domain.lower.keys()].filter((i) => domain.blocks(at.x, gradient, i)) : [];
    const newton = hessian.step(gradient, held);
    const move = scaled(newton, Math.min(1, radius / domain.extent(at.x, newton)));
    const line = lineAlong(domain, at, move);
    const slope = dot(gradient, move);
    const negligible = Math.max(tolerance.negligible(at.f), noise.size / 10);
    const planned = accuracy();
    const ahead = sections && (central ? 2 * k : k) < width && -slope > negligible ? (central ? 2 * k : k) : 0;
    const search = searchLine(line, { slope, slack: sections ? SLACK.differenced : SLACK.supplied, negligible, width: width - ahead });
    let [found] = (yield* together<unknown>([search, ...(ahead ? [differenced(domain, { x: line.point(1), f: at.f }, planned)] : [])])) as [{ t: number; f: number } | undefined];
    if (found && ahead) {
      const [whole] = yield* line.probe([1]);
      if (at.f - whole.f > 0.6 * (at.f - found.f)) found = whole;
    }
    if (!found) {
      if (-slope <= negligible && (central || !sections || 0)) break;
      if (restarted) break;
      if (sections && !central) {
        central = true;
        gradient = yield* differenced(domain, at, accuracy());
      } else {
        hessian.forget();
        restarted = true;
      }
      continue;
    }
    const [from, before] = [at, gradient];
    at = { x: line.point(found.t), f: found.f };
    const s = difference(at.x, from.x);
    radius = Math.max(2 * domain.extent(from.x, s), found.t < 0.5 ? FIRST_RADIUS / 4 : radius);
    gradient = sections ? yield* differenced(domain, at, ahead ? planned : accuracy()) : yield* derivative(at.x);
    hessian.update(s, difference(gradient, before));
    restarted = false;
    yield* iteration();
    if (mark.f - at.f > Math.max(1e3 * tolerance.negligible(at.f), 3 * noise.size)) mark = { f: at.f, since: 0 };
    else if (++mark.since > (noise.size > 0 ? 3 : Math.min(20 + 2 * k, 2000))) break;
  }
  return { x: at.x, f: at.f, noise, curvatures: hessian.diagonal };
}
