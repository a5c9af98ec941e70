#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf } from '../arguments/errors.js';
import { EXIT_FAILED, EXIT_USAGE, explain, UsageError } from './errors.js';
import { Terminal } from './output/terminal.js';
import { buildProgram } from './program.js';

async function main(args: string[]): Promise<void> {
  const terminal = new Terminal();

  // Node would print a warning with its process id and advice on tracing it.
  process.removeAllListeners('warning').on('warning', (warning) => terminal.note(`Warning: ${messageOf(warning)}`));
  process.stderr.on('error', () => undefined);

  // Commander drops the "--", and then a program could not be told from a module.
  const split = ['minimize', 'worker'].includes(args[0]) ? args.indexOf('--') : -1;
  const [own, tail] = split < 0 ? [args, undefined] : [args.slice(0, split), args.slice(split + 1)];
  const fail = (error: unknown): void => {
    if (error instanceof CommanderError) {
      if (error.exitCode !== 0) process.exitCode = EXIT_USAGE;
      return;
    }
    terminal.note(`madam: ${explain(error)}`);
    process.exitCode = error instanceof UsageError ? EXIT_USAGE : EXIT_FAILED;
  };
  const run = async (): Promise<unknown> => buildProgram(terminal, tail).parseAsync(own, { from: 'user' });
  await run()
    .finally(() => terminal.readerHasGone())
    .catch(fail);
}

void main(process.argv.slice(2));
