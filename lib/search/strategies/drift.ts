// A fit along an endless valley never converges, but its gains die away while its parameters go on moving.
import type { Domain } from '../domain.js';
import type { Sample } from '../protocol.js';

/** Gains over a stretch of steps, as shares of the cost: too slow not to look elsewhere, and too slow to go on for. */
export const PACE = { slow: 0.01, negligible: 1e-6 };

/** A parameter that moves by this share of its scale in a stretch that gains nothing is drifting. */
const DRIFT = 0.1;

/** Nothing, if a stretch has gained enough to go on. Otherwise the parameters that drift at less than `pace`, if any. */
export function driftOf(
  domain: Domain,
  from: Sample,
  to: Sample,
  scales: Float64Array,
  pace: number,
): number[] | undefined {
  const drifting = domain.free.filter((j) => Math.abs(to.x[j] - from.x[j]) > DRIFT * scales[j]);
  return from.f - to.f <= from.f * (drifting.length > 0 ? pace : PACE.negligible) ? drifting : undefined;
}
