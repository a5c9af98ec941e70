import { lineAlong } from '../derivatives/line.js';
import { diagnose, diagnoseUnderNoise, HESSIAN_UP_TO, linesThrough } from '../derivatives/minimum.js';
import type { Diagnosis } from '../derivatives/minimum.js';
import { inwardDirection } from '../derivatives/noise.js';
import { both, values } from '../protocol.js';
import type { Search } from '../protocol.js';
import { isRandom } from '../tolerance.js';
import { FIRST_SHARE, MODEL_UP_TO } from './descent.js';
import type { Descent } from './descent.js';

/** The points that a fresh run would try first. They may lie beyond a low ridge. */
function firstProbes({ setting: { domain }, at: { x } }: Descent): Float64Array[] {
  return domain.free.flatMap((i) => {
    const distance = FIRST_SHARE.model * Math.min(Math.abs(x[i]) || 1, domain.span(i));
    return [distance, -distance].map((t) => x.with(i, domain.shifted(i, x[i], t)));
  });
}

/** Looks round the end of a descent, as closely as its size and its noise allow. */
export function* examine(descent: Descent): Search<Diagnosis> {
  const { setting, tolerance, at } = descent;
  const { domain, differentiable } = setting;
  const { x, axes, noise } = at;
  if (axes && isRandom(noise)) return yield* diagnoseUnderNoise(domain, at, axes);
  if (differentiable && domain.free.length > HESSIAN_UP_TO) {
    // A gradient vouches for every slope. One random line shows whether it was true, and the loss smooth.
    const direction = inwardDirection(setting, x).map((entry, i) => (domain.onBound(x, i) ? 0 : entry));
    return yield* diagnose(domain, tolerance, at, [{ line: lineAlong(domain, at, direction) }]);
  }
  const polled =
    !differentiable && noise.size === 0 && domain.free.length <= MODEL_UP_TO.smooth ? firstProbes(descent) : [];
  const [diagnosis] = yield* both(diagnose(domain, tolerance, at, linesThrough(domain, at)), values(polled));
  return diagnosis;
}
