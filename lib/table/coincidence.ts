// How likely it is that a number which is only data comes this near to a sum or a mean.
import { dot, vector } from '../linalg/dense.js';

/** The value of the last digit that a number needs. */
export function lastDigit(value: number): number {
  const [digits, power] = Math.abs(value).toExponential().split('e');
  return Math.min(1, 10 ** (Number(power) - Math.max(0, digits.length - 2)));
}

function centred(values: number[]): Float64Array {
  const mean = values.slice(0, -1).reduce((sum, value) => sum + value, 0) / (values.length - 1);
  return vector(values.length, (k) => values[k] - mean);
}

/** The width of the range in which the last of `values` was to be expected, by a straight line through the others. */
function spreadGiven(regressor: number[], values: number[]): number {
  const known = [...values.keys()].filter((k) => !Number.isNaN(regressor[k] + values[k]));
  if (known.length < 3 || known.at(-1) !== values.length - 1) return Infinity;
  const [x, y] = [regressor, values].map((all) => centred(known.map((k) => all[k])));
  const before = x.subarray(0, -1);
  const slope = dot(before, y) / dot(before, before) || 0;
  const errors = y.map((value, k) => value - slope * x[k]);
  return 2 * Math.max(Math.abs(errors[errors.length - 1]), Math.sqrt(dot(errors, errors) / errors.length));
}

/**
 * The width of the range in which the last of a column's values was to be expected. It is narrow if the value follows
 * from the one before it, as in 1, 2, 3 or 3, 6, 12, or from another column.
 */
export function spreadOfLast(values: number[], others: number[][]): number {
  const previous = [NaN, ...values.slice(0, -1)];
  return Math.min(...[previous, ...others].map((regressor) => spreadGiven(regressor, values)));
}

/** That the last of these has more digits than any other, as a mean often has. It is 1 if it does not. */
export function chanceOfDigits(values: number[]): number {
  const [last, ...others] = values
    .filter((value) => !Number.isNaN(value))
    .map(lastDigit)
    .reverse();
  return last < Math.min(...others) ? 1 / values.length : 1;
}
