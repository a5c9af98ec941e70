import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import * as check from '../../arguments/checks.js';
import { outOfRange, wrongType } from '../../arguments/errors.js';
import { parseOptions } from '../../arguments/options.js';
import { usableCores } from '../../support/cores.js';
import { failureOptions, ManagedEvaluator } from '../managed.js';
import type { FailureOptions } from '../managed.js';
import type * as Programs from './launcher.js';

/** Options of a {@link CommandLoss}. */
export interface CommandLossOptions extends FailureOptions {
  /**
   * The program, then its arguments. In those, `{0}`, `{1}` and so on, or names such as `{rate}`, stand for the
   * parameters; with none of them, the point goes to standard input as JSON. `{batch}` stands for the batch, and
   * `{{0}}` for the text `{0}`.
   */
  command: readonly string[];
  /** How many copies of the program may run at once. Default: the cores that this process may use. */
  concurrency?: number;
  /** The folder that the program runs in. Default: the working directory. */
  cwd?: string | URL;
  /** Variables to add to the program's environment; `undefined` removes one. */
  env?: Record<string, string | undefined>;
}

const word: check.Check<string> = (value, name) => {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  if (value.includes('\0')) throw outOfRange(name, 'free of null characters', value);
  return value;
};

const command: check.Check<string[]> = (value, name) => {
  if (!Array.isArray(value)) throw wrongType(name, "an array such as ['./simulate', '{0}']", value);
  check.text(value[0], `${name}[0]`);
  return Array.from(value, (entry, i) => word(entry, `${name}[${i}]`));
};

const folder: check.Check<string> = (value, name) => {
  const path = resolve(check.path(value, name));
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw outOfRange(name, 'a folder that exists', path);
  return path;
};

const variables: check.Check<NodeJS.ProcessEnv> = (value, name) => {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType(name, 'an object', value);
  for (const [key, entry] of Object.entries(value)) if (entry !== undefined) word(entry, `${name}.${key}`);
  return value as NodeJS.ProcessEnv;
};

const commandOptions = { command, concurrency: check.integer(1), cwd: folder, env: variables, ...failureOptions };

/**
 * Runs a program for each point, with no shell, and reads its result from the last non-empty line that it prints.
 *
 * @example
 * ```js
 * const program = new CommandLoss({ command: ['./simulate', '--k', '{0}', '--c', '{1}'], timeout: 60_000 });
 * const result = await minimize(program, [1, 2]);
 * await program.close();
 * ```
 */
export class CommandLoss extends ManagedEvaluator {
  constructor(options: CommandLossOptions) {
    const parsed = parseOptions(commandOptions, options);
    const place = { cwd: parsed.cwd ?? process.cwd(), env: { ...process.env, ...parsed.env } };
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a program that runs another pays to load this
    const { Launcher } = require('./launcher.js') as typeof Programs;
    const launcher = new Launcher(command(parsed.command, 'command'), parsed.concurrency ?? usableCores(), place);
    super('CommandLoss', launcher, parsed);
  }
}
