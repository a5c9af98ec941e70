import { difference, dot, range, scaled } from '../../../linalg/dense.js';
import { differenced, firstCurvatures, gradientOf, guessedCurvatures } from '../../derivatives/gradient.js';
import { lineAlong } from '../../derivatives/line.js';
import type { Parabola } from '../../derivatives/line.js';
import type { Setting } from '../../domain.js';
import { derivative, iteration } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { rounding, runaway } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { FIRST_RADIUS, nextRadius, searchLine, SLACK } from '../line-search.js';
import { Patience, stepsToLearn } from '../patience.js';
import { LimitedMemory } from './hessian.js';

/** Under noise a search ends after this many steps without a gain, since its differences can resolve no more. */
const NOISY_PATIENCE = 3;

/**
 * The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno, in limited memory, projected onto the bounds
 * (Bertsekas, 1982). It follows the user's gradient if no first differences are given. Otherwise its differences are
 * forward until they fail, and then central.
 */
export function* bfgs(
  setting: Setting,
  tolerance: Tolerance,
  start: Estimate,
  parabolas?: readonly Parabola[],
  goal = -Infinity,
): Search<Estimate> {
  const { domain, width } = setting;
  const { noise } = start;
  let at: Sample = start;
  let gradient = parabolas ? gradientOf(domain, parabolas) : yield* derivative(at.x);
  const hessian = new LimitedMemory(
    parabolas ? firstCurvatures(domain, start, parabolas) : guessedCurvatures(domain, at.x, gradient),
  );
  let [central, radius, restarted] = [noise.size > 0, FIRST_RADIUS, false];
  const blocked = (i: number): boolean => domain.blocks(at.x, gradient, i);
  const measured = (): Search<Float64Array> => {
    if (!parabolas) return derivative(at.x);
    const leverage = domain.free.reduce((sum, i) => (blocked(i) ? sum : sum + Math.abs(at.x[i] * gradient[i])), 0);
    const error = Math.max(noise.size, rounding(at.f) + domain.epsilon * leverage);
    return differenced(domain, at, { central, curvatures: hessian.diagonal, level: at.f, error });
  };

  const patience = new Patience();
  for (let steps = 0; gradient.every(Number.isFinite) && at.f > goal && !runaway(domain, at); steps++) {
    const waited = patience.waited(at.f, Math.max(tolerance.crawling(at.f), 3 * noise.size), steps);
    if (waited > (noise.size > 0 ? NOISY_PATIENCE : stepsToLearn(domain.free.length))) break;
    const newton = hessian.step(gradient, domain.bounded ? range(domain.n).filter(blocked) : []);
    const move = scaled(newton, Math.min(1, radius / domain.extent(at.x, newton)));
    const [line, slope] = [lineAlong(domain, at, move), dot(gradient, move)];
    const negligible = Math.max(tolerance.negligible(at.f), noise.size / 10);
    const found = yield* searchLine(line, {
      slope,
      slack: SLACK[parabolas ? 'differenced' : 'supplied'],
      negligible,
      width,
    });
    if (found) {
      const [from, before] = [at.x, gradient];
      at = { x: line.point(found.t), f: found.f };
      const s = difference(at.x, from);
      if (tolerance.atVertex(at.f, domain.extent(from, s), line.origin.f - at.f)) break;
      gradient = yield* measured();
      hessian.update(s, difference(gradient, before));
      [radius, restarted] = [nextRadius(radius, domain.extent(from, s), found.t), false];
      yield* iteration();
    } else if (parabolas && !central && -slope > negligible) {
      central = true;
      gradient = yield* measured();
    } else if (!restarted && -slope > negligible) {
      hessian.forget();
      restarted = true;
    } else break;
  }
  return { x: at.x, f: at.f, noise, curvatures: hessian.diagonal };
}
