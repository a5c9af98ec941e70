import { Command } from 'commander';
import { addOutputOptions, examples, subcommand } from './flags/common.js';
import { addFit } from './flags/fit.js';
import { threadsOption } from './flags/loss.js';
import { addMinimize } from './flags/minimize.js';
import { addPredict } from './flags/predict.js';
import { addStudy } from './flags/study.js';
import { addWorker } from './flags/worker.js';
import type { OutputFlags } from './output/publish.js';
import type { Terminal } from './output/terminal.js';
import { manifest } from './package.js';

/** Commander takes whatever follows a flag as its value, so "--report --json" would write a file of that name. */
function refuseFlagAsValue(command: Command): void {
  const flags = new Set<unknown>(command.options.flatMap(({ long, short }) => (short ? [long, short] : [long])));
  const bare = command.options.find((option) => flags.has(command.getOptionValue(option.attributeName())));
  if (bare) command.error(`error: option '${bare.flags}' argument missing`);
}

/**
 * Each subcommand's code is loaded when it is called, so that none pays for another's dependencies.
 * @param tail - What followed "--" on the command line, if that was there.
 */
export function buildProgram(terminal: Terminal, tail: string[] | undefined): Command {
  const program = new Command('madam')
    .description('Minimize a function or a program, or fit a line or a curve to a table.')
    .version(manifest().version)
    // Otherwise a formula such as "-V*x" would be taken for -V.
    .enablePositionalOptions()
    .addHelpText('after', examples('demo', 'help minimize'))
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.result(text),
      // An address that was given in the wrong place may hold a password.
      outputError: (text) =>
        terminal.note(
          text
            .trimEnd()
            .replace(/^error:/, 'madam:')
            .replace(/:\/\/\S*@/g, '://'),
        ),
    })
    .hook('preAction', (_, command) => {
      refuseFlagAsValue(command);
      terminal.quiet = command.opts<{ quiet?: boolean }>().quiet ?? false;
    });

  addOutputOptions(
    subcommand(program, 'demo', 'fit a predator and prey model to counts of lynx and hare').addOption(threadsOption()),
  )
    .addHelpText('after', examples('demo --report demo.html'))
    .action(async (flags: OutputFlags) => (await import('./commands/demo.js')).demoCommand(terminal, flags));

  addMinimize(program, terminal, tail);
  addStudy(program, terminal);
  addWorker(program, terminal, tail);
  addFit(program, terminal);
  addPredict(program, terminal);

  subcommand(program, 'info', 'show the version, the instruction set and the threads')
    .option('--json', 'print them as one JSON object')
    .addHelpText('after', examples('info --json'))
    .action(async (flags: OutputFlags) => (await import('./commands/info.js')).infoCommand(terminal, flags));

  return program;
}
