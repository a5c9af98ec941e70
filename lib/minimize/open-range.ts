import { range } from '../linalg/dense.js';
import { sample } from '../search/protocol.js';
import type { Sample, Search } from '../search/protocol.js';
import { caveatOn } from '../search/run/termination.js';
import type { Space } from '../search/space/space.js';
import { CLEAR_GAIN } from '../search/strategies/finding.js';
import type { Finding } from '../search/strategies/finding.js';
import { rounding } from '../search/tolerance.js';

/**
 * A parameter under `log` stops at the least or the greatest value that it can take, which a method sees as a plateau.
 * If the loss was still falling on the second half of the way there, it has no minimum.
 */
export function* judgeOpenRanges(space: Space, start: Sample, finding: Finding): Search<Finding> {
  const { best, noise } = finding;
  const x = space.drawnBack(best.x);
  const moved = range(x.length).filter((i) => x[i] !== best.x[i]);
  if (moved.length === 0) return finding;
  const [halfWay] = yield* sample([x]);
  const falling = halfWay.f - best.f > CLEAR_GAIN * noise.size + rounding(start.f) + rounding(best.f);
  return falling ? { ...finding, verdict: 'unbounded', caveats: caveatOn('runaway', moved) } : finding;
}
