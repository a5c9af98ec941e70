import { curveFit } from 'madam-opt';
import { Random } from '../../dist/support/random.js';

export const spaced = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

export const fixed = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, start]) => [name, { start, fixed: true }]));

/** The values, with Gaussian noise. */
export function noisy(values, deviation, seed = 1) {
  const random = new Random(seed);
  return Array.from(values, (value) => value + deviation * random.normal());
}

/** Every state of a model whose response is y, at these times. */
export async function solve(model, values, t) {
  const fit = await curveFit(model, { t: t.slice(-1), y: [1] }, fixed(values));
  return fit.states(t);
}

/** The largest error of some numbers, as a share of what each should be. */
export const worstShare = (found, wanted) =>
  Math.max(...Object.keys(wanted).map((key) => Math.abs(found[key] / wanted[key] - 1)));
