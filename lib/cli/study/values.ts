// Reads the arguments of madam study. Commander puts each one's text in front of a complaint.
import { InvalidArgumentError } from 'commander';
import { finite } from '../../arguments/checks.js';
import { messageOf } from '../../arguments/errors.js';
import type { Choice } from '../../evaluators/naming.js';
import type { When } from '../../search/space/types.js';
import { choicesOf } from '../parameters.js';
import { numberFor } from '../values.js';

/** NAME:OTHER=A/B, added to those before it. */
export function condition(text: string, earlier = new Map<string, When>()): Map<string, When> {
  const [, name = '', other = '', values = ''] = /^\s*(.+?)\s*:\s*([^=]+?)\s*=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give NAME:OTHER=VALUE, such as gamma:kernel=rbf.');
  const choices: Choice[] = choicesOf(values.split('/').map((word) => word.trim()));
  return new Map(earlier).set(name, { ...earlier.get(name), [other]: choices });
}

/** A number, which need not be finite, or JSON, which the study checks. */
export function result(text: string): unknown {
  if (/^\s*[+-]?(nan|inf|infinity)\s*$/i.test(text)) return Number(text.replace(/inf\w*/i, 'Infinity'));
  try {
    return text.trimStart().startsWith('{') ? JSON.parse(text) : numberFor(finite)(text);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error).replace(/\.$/, '')}. A trial with no result takes --failed.`);
  }
}
