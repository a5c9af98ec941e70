import { Option } from 'commander';
import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import type { MinimizeFlags } from '../commands/minimize.js';
import type { Terminal } from '../output/terminal.js';
import * as value from '../values.js';
import { addOutputOptions, examples, subcommand } from './common.js';
import { addLossOptions } from './loss.js';
import { addCsvOptions } from './table.js';

const count = value.numberFor(check.integer(1));

function addRunOptions(command: Command): Command {
  return command
    .addOption(new Option('--on-failure <action>', 'nan steps round evaluations that fail').choices(['throw', 'nan']))
    .optionsGroup('The search:')
    .requiredOption('--x0 <numbers>', 'the start, as 1,2 or with names, as k=1,c=2', value.start)
    .option('--bounds <ranges>', 'LOWER:UPPER for each parameter; an empty side is open', value.bounds)
    .addOption(
      new Option('--method <name>', 'how to search; auto unless given').choices([
        'auto',
        'madam',
        'adam',
        'amsgrad',
        'descent',
      ]),
    )
    .option('--option <name=value>', "one of the method's options; may be repeated", value.setting)
    .option('--seed <integer>', 'for the random choices', value.numberFor(check.seed))
    .option('--max-evaluations <n>', 'stop after this many evaluations', count)
    .option('--max-iterations <n>', 'stop after this many iterations', count)
    .option('--max-time <time>', 'stop after this long, as 90s or 2h', value.milliseconds)
    .option('--target <loss>', 'stop once the loss is this low', value.numberFor(check.finite))
    .option('--journal <file>', 'record every evaluation; the same command then resumes');
}

export function addMinimize(program: Command, terminal: Terminal, tail: string[] | undefined): void {
  const minimize = subcommand(program, 'minimize', 'minimize a module, a program after --, or what a queue serves');
  addOutputOptions(addCsvOptions(addRunOptions(addLossOptions(minimize))))
    .usage('[module] --x0 <numbers> [options] [-- program...]')
    .addHelpText(
      'after',
      examples(
        'minimize model.mjs --x0 -1.2,1 --bounds -5:5,0: --data counts.csv',
        'minimize --x0 k=1,c=2 --journal run.jsonl -- ./simulate --k {0} --c {1}',
        'minimize --x0 1,2 --redis redis://localhost:6379 --queue calibration',
      ),
    )
    .action(async (module: string | undefined, flags: MinimizeFlags) =>
      (await import('../commands/minimize.js')).minimizeCommand(terminal, { module, program: tail }, flags),
    );
}
