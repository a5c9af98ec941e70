import { whole } from '../../support/words.js';

export * from '../../support/words.js';

/** A number to so many significant digits, without trailing zeros. */
export function rounded(value: number, digits = 7): string {
  const near = Number(value.toPrecision(digits));
  const size = Math.abs(near);
  return size >= 1e10 || (size > 0 && size < 1e-4) ? near.toExponential() : String(near);
}

export function duration(milliseconds: number): string {
  if (milliseconds < 9950) return `${(milliseconds / 1000).toFixed(milliseconds < 995 ? 2 : 1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 120) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 120 ? `${minutes} min` : `${whole(Math.floor(minutes / 60))} h ${minutes % 60} min`;
}
