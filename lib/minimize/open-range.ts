import { CLEAR_GAIN } from '../search/plans/local.js';
import type { AnyFinding } from '../search/plans/nearest.js';
import { sample } from '../search/protocol.js';
import type { Sample, Search } from '../search/protocol.js';
import type { Space } from '../search/space/space.js';
import { rounding } from '../search/tolerance.js';

/**
 * A parameter under `log` stops at the least or the greatest value that it can take, which a method sees as a plateau.
 * If the loss was still falling on the second half of the way there, it has no minimum.
 */
export function* judgeOpenRanges(space: Space, start: Sample, finding: AnyFinding): Search<AnyFinding> {
  const { best, noise } = finding;
  const x = space.drawnBack(best.x);
  if (x.every((entry, i) => entry === best.x[i])) return finding;
  const [halfWay] = yield* sample([x]);
  const falling = halfWay.f - best.f > CLEAR_GAIN * noise.size + rounding(start.f) + rounding(best.f);
  return falling ? { ...finding, verdict: 'unbounded', undetermined: [] } : finding;
}
