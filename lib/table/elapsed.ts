// Elapsed times, and times of day, as seconds.
import { bare } from './cells.js';

/** "1:02:03.5" or "2:03", after any days as pandas, Python and .NET write them. */
const CLOCK = /^(-)?(?:(\d+)(?: days?,? |\.(?=\d\d:\d\d:)))?(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:[.,]\d+)?)$/;
const TWELVE_HOURS = /^(0?[1-9]|1[0-2]):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s?([ap])m$/i;
const IN_WORDS = /^(?:(\d+) ?h ?)?(?:(\d+) ?m(?:in)? ?)?(?:(\d+(?:[.,]\d+)?) ?s(?:ec)?)?$/;

/** No such time is longer. */
const LONGEST = 40;

function total(...[days, hours, minutes, seconds]: (string | number | undefined)[]): number {
  const [d, h, m, s] = [days, hours, minutes, seconds].map((part) => Number(String(part ?? 0).replace(',', '.')));
  return 60 * (60 * (24 * d + h) + m) + s;
}

/** Two parts, as in "2:03", are minutes and seconds. */
export function secondsIn(cell: string): number | undefined {
  const text = bare(cell);
  if (text.length > LONGEST || !/^-?\d/.test(text)) return undefined;
  const clock = CLOCK.exec(text);
  if (clock) return (clock[1] ? -1 : 1) * total(...clock.slice(2));
  const day = TWELVE_HOURS.exec(text);
  if (day) return total(0, (Number(day[1]) % 12) + (/p/i.test(day[4]) ? 12 : 0), day[2], day[3]);
  const words = IN_WORDS.exec(text)?.slice(1);
  // A lone "5 m" or "5 s" may be any quantity with its unit.
  return words && (words.filter(Boolean).length > 1 || /min|h/.test(text)) ? total(0, ...words) : undefined;
}

/** What stands for the sign of such a column, in a saved model too. */
export const ELAPSED = 'h:m:s';
