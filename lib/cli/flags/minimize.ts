import { Option } from 'commander';
import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import type { MinimizeFlags } from '../commands/minimize.js';
import type { Terminal } from '../output/terminal.js';
import { parameter } from '../parameters.js';
import * as value from '../values.js';
import { addOutputOptions, examples, subcommand } from './common.js';
import { addLossOptions } from './loss.js';
import { addCsvOptions } from './table.js';

const count = value.numberFor(check.integer(1));

function addRunOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--on-failure <action>', 'nan continues past evaluations that fail').choices(['throw', 'nan']),
    )
    .addOption(
      new Option('--concurrency <n>', "as --threads; for a queue, its workers' total (default: 8)")
        .argParser(value.numberFor(check.integer(1, 1024)))
        .conflicts('threads'),
    )
    .option('--maximize', 'look for its highest value')
    .option('--least-squares', 'it gives residuals; fit them, with standard errors')
    .addOption(
      new Option('--robust <loss>', 'give outlying residuals less weight').choices(['huber', 'softL1', 'cauchy']),
    )
    .option(
      '--constraint-tolerance <x>',
      'by how much its constraints may be broken (default: 1e-6)',
      value.numberFor(check.nonNegative),
    )
    .optionsGroup('The parameters:')
    .option(
      '--param <name=spec>',
      'one by name, with any of: START, MIN:MAX, A/B/C, log, integer, fixed; may be repeated',
      parameter,
    )
    .option('--x0 <numbers>', 'or all as a list: the start, as 1,2 or with labels, as k=1,c=2', value.start)
    .option('--bounds <ranges>', 'LOWER:UPPER for each number of --x0; an empty side is open', value.bounds)
    .optionsGroup('The search:')
    .option('--global', 'search the whole of the ranges, until a limit or the target ends it')
    .addOption(
      new Option('--method <name>', 'how to search; auto unless given').choices([
        'auto',
        'bayesian',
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
    .option('--target <loss>', 'stop once the loss is this good', value.numberFor(check.finite))
    .option('--journal <file>', 'record every evaluation; the same command then resumes')
    .option('--retry-failed', 'on resuming, first evaluate again what failed or timed out');
}

export function addMinimize(program: Command, terminal: Terminal, tail: string[] | undefined): void {
  const minimize = subcommand(program, 'minimize', 'minimize a module, a program after --, or what a queue serves');
  addOutputOptions(addCsvOptions(addRunOptions(addLossOptions(minimize))))
    .usage('[module] (--param <name=spec>... | --x0 <numbers>) [options] [-- program...]')
    .addHelpText(
      'after',
      examples(
        'minimize model.mjs --param rate=1e-9:1,log --param cells=3,1:200,integer --param scheme=upwind/central',
        'minimize model.mjs --x0 -1.2,1 --bounds -5:5,0: --data counts.csv',
        'minimize --param k=1 --param c=0:5 --journal run.jsonl -- ./simulate --k {k} --c {c}',
        'minimize --x0 1,2 --redis redis://localhost:6379 --queue calibration',
      ),
    )
    .action(async (module: string | undefined, flags: MinimizeFlags) =>
      (await import('../commands/minimize.js')).minimizeCommand(terminal, { module, program: tail }, flags),
    );
}
