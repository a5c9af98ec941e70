import type { Solution } from '../least-squares/solve.js';
import { dot } from '../linalg/dense.js';

/** The share of the observations' weighted variation that the fit explains. NaN if they are constant. */
export function explained({ result }: Solution, observed: Float64Array, sigma: number | Float64Array): number {
  const weight = (i: number): number => (typeof sigma === 'number' ? sigma : sigma[i]) ** -2;
  const sum = (term: (i: number) => number): number => observed.reduce((total, _, i) => total + weight(i) * term(i), 0);
  // Measured from the first, constant observations give exactly 0.
  const mean = sum((i) => observed[i] - observed[0]) / sum(() => 1);
  const total = sum((i) => (observed[i] - observed[0] - mean) ** 2);
  return total > 0 && result.residuals.length > 0 ? 1 - dot(result.residuals, result.residuals) / total : NaN;
}
