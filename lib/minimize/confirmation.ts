// A run reports the lowest loss that it has seen. These checks see to it that this is also its answer.
import { median } from '../linalg/dense.js';
import { measureNoise } from '../search/derivatives/noise.js';
import type { Setting } from '../search/domain.js';
import { values } from '../search/protocol.js';
import type { Search, Value } from '../search/protocol.js';
import type { Incumbent } from '../search/run/incumbent.js';
import type { Run } from '../search/run/run.js';
import type { Termination } from '../search/run/termination.js';
import type { Finding } from '../search/strategies/finding.js';
import { isRandom } from '../search/tolerance.js';

/** A loss this many deviations below the search's estimate may be an outlier. It is one if its neighbours are that many above. */
const OUTLIER = { below: 4, above: 2 };

/** Sets aside a best point that owes its place to heavy-tailed noise. */
export function* discountOutlier(setting: Setting, incumbent: Incumbent, { best, noise }: Finding): Search<void> {
  const { f } = incumbent.value;
  if (!isRandom(noise) || f >= best.f - OUTLIER.below * noise.size) return;
  const { level } = yield* measureNoise(setting, { x: new Float64Array(incumbent.x), f });
  if (level > best.f + OUTLIER.above * noise.size) incumbent.overrule(best.x, (yield* values([best.x]))[0]);
}

/** Puts parameters without effect back at their start, from wherever the search for an effect has left them. */
export function* recallUnused(
  { domain }: Setting,
  incumbent: Incumbent,
  start: Float64Array,
  unused: readonly number[],
): Search<void> {
  const found = new Float64Array(incumbent.x);
  const recalled = found.map((entry, i) => (unused.includes(i) ? start[i] : entry));
  if (!domain.strayed(recalled, found)) return;
  const [value] = yield* values([recalled]);
  if (value.f <= incumbent.value.f && !value.atMostZero && !value.zero) incumbent.overrule(recalled, value);
}

/** The range of this many losses is all but never under a twentieth of their distance from another of their kind. */
const REPEATS = { count: 4, ranges: 20 };

/** Sums that are added up in another order differ by less than this share. */
const REPRODUCIBLE = 1e-9;

/**
 * Evaluates the best point again, with nothing running beside it. Copies of a program that share a scratch file read
 * each other's results, and then the best loss belongs to some other point.
 */
export async function repeatAlone(run: Run, batch: unknown): Promise<Termination | undefined> {
  const [x, { f }] = [run.best.x.slice(), run.best.value];
  const repeats: Value[] = [];
  while (repeats.length < REPEATS.count) {
    const [value] = await run.evaluate([x], batch);
    if (Math.abs(value.f - f) <= REPRODUCIBLE * Math.abs(f)) return undefined;
    repeats.push(value);
  }
  const losses = repeats.map((value) => value.f);
  if (Math.abs(median(losses) - f) <= REPEATS.ranges * (Math.max(...losses) - Math.min(...losses))) return undefined;
  run.best.overrule(x, repeats[0]);
  const message =
    `The best point gave ${run.sign * f} beside other evaluations, but ${run.sign * losses[0]} when run alone. ` +
    'Copies of the loss may share a scratch file or other state: give each its own, or run one at a time.';
  return { reason: 'stalled', message };
}
