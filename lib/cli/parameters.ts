// Reads --param. Commander puts the flag and its text in front of each complaint.
import { InvalidArgumentError } from 'commander';
import * as check from '../arguments/checks.js';
import { messageOf } from '../arguments/errors.js';
import { nearest } from '../arguments/options.js';
import type { Choice } from '../evaluators/naming.js';
import { toParameters } from '../search/space/parameters.js';
import type { NamedStart } from '../search/space/types.js';
import { quoted } from './output/words.js';
import { bounds, numberFor } from './values.js';

const SWITCHES = ['log', 'integer', 'fixed'];

const number = numberFor(check.finite);

/** Numbers if all of them are, and likewise true and false. Otherwise they stay text. */
export function choicesOf(words: string[]): Choice[] {
  if (words.includes('')) throw new InvalidArgumentError('A choice is empty.');
  if (words.every((word) => word === 'true' || word === 'false')) return words.map((word) => word === 'true');
  try {
    return words.map(number);
  } catch {
    return words;
  }
}

function numberEntries(part: string): [string, unknown][] {
  if (part.includes('=')) throw new InvalidArgumentError('Each parameter takes a --param of its own.');
  if (part.includes(':')) {
    const [min, max] = bounds(part)[0] ?? [];
    return Object.entries({ min, max }).filter(([, side]) => side !== null);
  }
  if (/^[a-z]+$/i.test(part)) {
    const meant = nearest(part, SWITCHES);
    const hint = `${meant ? `Did you mean ${meant}? ` : ''}Choices are separated by slashes, as a/b.`;
    throw new InvalidArgumentError(`${quoted(part)} is not a number, a range, log, integer or fixed. ${hint}`);
  }
  return [['start', number(part)]];
}

function specOf(parts: string[]): Record<string, unknown> {
  const list = parts.find((part) => part.includes('/'));
  const words = list?.split('/').map((word) => word.trim());
  const choices = words && choicesOf(words);
  const entries = parts.flatMap((part): [string, unknown][] => {
    if (part === list) return [['choices', choices]];
    if (choices && words.includes(part)) return [['start', choices[words.indexOf(part)]]];
    if (SWITCHES.includes(part)) return [[part, true]];
    return choices ? [['start', part]] : numberEntries(part);
  });
  const twice = entries.find(([key], k) => entries.findIndex(([other]) => other === key) < k);
  if (twice) throw new InvalidArgumentError(`It gives ${twice[0]} twice. Each parameter takes a --param of its own.`);
  return Object.fromEntries(entries);
}

/** NAME= and then, separated by commas: a start, MIN:MAX or A/B/C, log, integer, fixed. It is added to those before it. */
export function parameter(text: string, earlier: NamedStart = {}): NamedStart {
  // A level may have an equals sign, as in k[pH=7].
  const [, name = '', rest = ''] = /^\s*([^=[]*\[[^\]]*\]|[^=]*?)\s*=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give NAME=START, NAME=MIN:MAX or NAME=A/B, such as rate=1e-9:1,log.');
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${quoted(name)} is given twice.`);
  const added = { [name]: specOf(rest.split(',').map((part) => part.trim())) };
  try {
    toParameters(added);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error).replace(/^(?=start|min|max|choices|parameter)/, 'The ')}.`);
  }
  return { ...earlier, ...added };
}
