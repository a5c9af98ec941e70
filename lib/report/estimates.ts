import { rounded } from './words.js';

/** An error is given to two digits (the Guide to the Expression of Uncertainty in Measurement, 7.2.6). */
const ERROR_DIGITS = 2;

/** No more of a double's digits than this are meant. */
const MOST_DIGITS = 15;

const exponentOf = (value: number): number => Number(value.toExponential(MOST_DIGITS).split('e')[1]);

/** A number, rounded at the last decimal place of its error and with its zeros kept. */
export function supported(value: number, error: number): string {
  if (!(error > 0 && error < Infinity && Number.isFinite(value))) return rounded(value, error === 0 ? MOST_DIGITS : 4);
  const place = exponentOf(Number(error.toPrecision(ERROR_DIGITS))) - ERROR_DIGITS + 1;
  const units = Math.round(Math.abs(value) / 10 ** place);
  if (units === 0) return place < 0 && place >= -6 ? (0).toFixed(-place) : '0';
  const digits = Math.min(exponentOf(units) + 1, MOST_DIGITS);
  const near = digits < MOST_DIGITS ? Number(`${Math.sign(value) * units}e${place}`) : value;
  const size = exponentOf(near);
  // Zeros that only hold places are borne up to a point.
  if (size < -4 || place > 3 || size >= MOST_DIGITS) return near.toExponential(digits - 1);
  return near.toFixed(Math.max(0, digits - 1 - size));
}

export const spanning = (ends: readonly number[], error: number): string =>
  ends.map((end) => (Math.abs(end) === Infinity ? `${end < 0 ? '-' : ''}∞` : supported(end, error))).join(' to ');
