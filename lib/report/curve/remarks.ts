// What is told of the groups as a whole.
import type { CurveFits } from '../../curve/each/index.js';
import { counted, listed, whole } from '../words.js';

/** A remark names this many groups. */
const MOST_NAMED = 5;

/** The groups that have each warning, which is explained by the first one's message. */
function warned(fits: CurveFits): Map<string, { message: string; keys: string[] }> {
  const byCode = new Map<string, { message: string; keys: string[] }>();
  fits.keys.forEach((key, i) => {
    for (const { code, message } of fits.warnings(i)) {
      const found = byCode.get(code) ?? { message, keys: [] };
      if (found.keys.at(-1) !== String(key)) found.keys.push(String(key));
      byCode.set(code, found);
    }
  });
  return byCode;
}

/** @param limit - What the limit on time is called. */
export function remarksOn(fits: CurveFits, limit = 'maxTime'): string[] {
  const endings = { done: [], aborted: ['Stopped on request.'], maxTime: [`Stopped at ${limit}.`], error: [] };
  const { keys, success, reason } = fits;
  const some = (own: string[]): string =>
    `${whole(own.length)} of ${counted(keys.length, 'group')}: ${listed(own, MOST_NAMED)}`;
  const failed = keys.filter((_, i) => !success[i]).map(String);
  return [
    ...endings[reason],
    ...(failed.length > 0 ? [`No fit succeeded for ${some(failed)}.`] : []),
    ...[...warned(fits)].map(
      ([code, own]) =>
        `The warning ${code} is on ${some(own.keys)}. ${own.keys.length > 1 ? 'For the first: ' : ''}${own.message}`,
    ),
  ];
}
