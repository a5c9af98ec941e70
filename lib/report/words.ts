import { whole } from '../support/words.js';

export * from '../support/words.js';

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

/** In milliseconds. */
export const DAY = 86_400_000;

/** Days since 1970 as a date, with its time of day unless that is midnight. */
export const dateOf = (days: number): string =>
  new Date(Math.round(days * DAY))
    .toISOString()
    .replace(/(T00:00)?(:00)?\.000Z$|Z$/, '')
    .replace('T', ' ');

export const capitalized = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** A model without its comments. */
export const onOneLine = (model: string): string =>
  model
    .replace(/(`[^`]*`)|#.*/g, '$1')
    .trim()
    .replace(/\s*\n\s*/g, ' ⏎ ');
