// Tells a flat valley from a minimum that is only shallow, however the valley bends. One parameter is moved along it and
// held there, and the others are optimized again: the profile likelihood of Raue and others (2009).
import { lowest } from '../../../linalg/dense.js';
import type { Domain } from '../../domain.js';
import { sample, values } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import type { Candidate } from './remedy.js';

/** Another parameter has moved with it if by this share of its size, or if putting it back costs this many margins. */
const COMPANION = { share: 1e-2, margins: 100 };

/** The coordinate that a move changes most, for its size. */
export const pivotOf = (domain: Domain, x: Float64Array, move: Float64Array): number =>
  lowest(move.map((entry, i) => -Math.abs(entry) / domain.size(x, i)));

/** The coordinates in which two equally good points really differ. */
function* differing<End>({ setting, at, merit, margin }: Candidate<End>, other: Sample): Search<number[]> {
  const { domain } = setting;
  const moved = domain.free.filter((i) => other.x[i] !== at.x[i]);
  const far = moved.filter((i) => Math.abs(other.x[i] - at.x[i]) > COMPANION.share * domain.size(at.x, i));
  const near = moved.filter((i) => !far.includes(i));
  const restored = yield* values(near.map((i) => other.x.with(i, at.x[i])));
  return [...far, ...near.filter((_, j) => !(merit(restored[j]) <= merit(at) + COMPANION.margins * margin))];
}

/**
 * The coordinates that are undetermined along a move or its reverse.
 *
 * @param descend - Optimizes the other coordinates, in a domain that holds the pivot.
 */
export function* undeterminedAlong<End>(
  candidate: Candidate<End>,
  move: Float64Array,
  descend?: (held: Domain, from: Sample) => Search<Sample>,
): Search<number[]> {
  const { setting, at, merit, margin } = candidate;
  const { domain } = setting;
  const pivot = pivotOf(domain, at.x, move);
  const isLevel = (other: Sample): boolean => merit(other) <= merit(at) + margin;
  for (const sign of [1, -1]) {
    let [other] = yield* sample([domain.moved(at.x, move, sign)]);
    if (other.f === Infinity || Math.abs(other.x[pivot] - at.x[pivot]) < Math.abs(move[pivot]) / 2) continue;
    if (descend && !isLevel(other)) other = yield* descend(domain.holding(other.x, [pivot]), other);
    if (isLevel(other)) return yield* differing(candidate, other);
  }
  return [];
}
