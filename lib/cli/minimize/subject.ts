import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { LossSource } from '../loss/open.js';

/**
 * What a run is called. A program may be only an interpreter, so it goes with its script, its module or its subcommand.
 * The values of its other flags are left out, since one may be a password.
 */
export function subjectOf({ module, program }: LossSource, queue = ''): string {
  if (!program?.length) return module === undefined ? queue : basename(module);
  const [name, ...args] = program;
  const isPlain = (word: string): boolean => !/^-|[{=]/.test(word);
  const telling = args.filter(
    (word, k) => args.slice(0, k + 1).every(isPlain) || args[k - 1] === '-m' || existsSync(word),
  );
  return `the output of ${[name, ...telling.slice(0, 2)].map((word) => basename(word)).join(' ')}`;
}
