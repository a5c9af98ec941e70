// The way on from a lower point that the test for a minimum has turned up.
import { HESSIAN_UP_TO } from '../../derivatives/minimum.js';
import { newton } from '../../methods/newton/index.js';
import type { Search } from '../../protocol.js';
import { isRandom } from '../../tolerance.js';
import { descendByModel, gains, ifLower } from '../descent.js';
import type { SearchState } from '../descent.js';
import type { Examined } from '../examination.js';

/** Goes on with what the test has learnt, if the problem is small enough to use it. */
function* resume(candidate: Examined): Search<SearchState | undefined> {
  const { setting, tolerance, at, seen, history } = candidate;
  const { x, f } = history.best.sample;
  const from = { x, f, noise: at.noise };
  if (setting.domain.free.length > HESSIAN_UP_TO) return yield* candidate.restart(from);
  if (seen.rough || at.noise.size > 0) {
    const others = seen.samples.filter((other) => other.f !== f);
    return ifLower(candidate, yield* descendByModel({ setting, tolerance, at: from }, seen.parabolas, others));
  }
  const axes = seen.parabolas.map(({ line, step, response }) => {
    const rise = response || tolerance.measurable(at);
    return line.move(Math.min(Math.abs(step), line.reach) / Math.sqrt(2 * rise));
  });
  return { setting, tolerance, at: yield* newton(setting, tolerance, { ...from, axes }) };
}

/** A slight gain is most often along an endless valley, so this waits until that has been ruled out. */
export function* fromLowerPoint(candidate: Examined): Search<SearchState | undefined> {
  const { tolerance, at, undetermined, history } = candidate;
  if (undetermined.length > 0 && tolerance.exact(at)) return undefined;
  const { x, f } = history.best.sample;
  // The lowest of a few dozen noisy samples owes about one deviation more to luck than a single one would.
  return gains(candidate, { x, f: isRandom(at.noise) ? f + at.noise.size : f }) ? yield* resume(candidate) : undefined;
}
