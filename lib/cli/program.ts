import { Command, Option } from 'commander';
import * as check from '../arguments/checks.js';
import type { FitFlags } from './commands/fit.js';
import type { MinimizeFlags } from './commands/minimize.js';
import type { LossFlags } from './loss/open.js';
import type { OutputFlags } from './output/publish.js';
import type { Terminal } from './output/terminal.js';
import { manifest } from './package.js';
import * as value from './values.js';

const count = value.numberFor(check.integer(1));

const examples = (...lines: string[]): string =>
  `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  madam ${line}`).join('\n')}`;

const helpHint = (name: string): string => `"madam ${name} --help" lists the options.`;

const threadsOption = (): Option =>
  new Option('--threads <n>', 'evaluations at once (default: the cores)').argParser(
    value.numberFor(check.integer(1, 1024)),
  );

function addCsvOptions(command: Command): Command {
  return command
    .optionsGroup('CSV files:')
    .option('--columns <names>', 'the columns to use, as A,B (default: all that hold numbers)', value.names)
    .option('--delimiter <mark>', 'comma, semicolon, tab or one character (default: detected)', value.delimiter)
    .option('--decimal <mark>', 'point or comma (default: detected)', value.decimalMark)
    .option('--encoding <name>', 'needed unless it is UTF-8, UTF-16 or Windows-1252', value.encoding);
}

function addLossOptions(command: Command): Command {
  return command
    .showHelpAfterError(`A program and its flags go after --. ${helpHint(command.name())}`)
    .argument('[module]', 'a file whose default export is (theta, data) => number')
    .optionsGroup('The loss:')
    .option('--export <name>', "the module's function (default: its default export)")
    .option('--data <file>', "a CSV or JSON file, for the module's second argument")
    .addOption(threadsOption())
    .option('--timeout <time>', 'the most that one evaluation may take, as 30s or 5m', value.milliseconds)
    .addOption(new Option('--redis <url>', 'the Redis server of a queue').env('MADAM_REDIS'))
    .option('--queue <name>', 'the queue between a run and its workers');
}

function addOutputOptions(command: Command): Command {
  return command
    .optionsGroup('Output:')
    .option('--json', 'print the result as one JSON object')
    .option('--report <file>', 'write an HTML page with plots')
    .option('-q, --quiet', 'show no progress');
}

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
    .description('Minimize a function or a program, or fit a linear model to a CSV file.')
    .version(manifest().version)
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

  const subcommand = (name: string, description: string): Command =>
    program.command(name).description(description).showHelpAfterError(helpHint(name));

  addOutputOptions(
    subcommand('demo', 'fit a predator and prey model to counts of lynx and hare').addOption(threadsOption()),
  )
    .addHelpText('after', examples('demo --report demo.html'))
    .action(async (flags: OutputFlags) => (await import('./commands/demo.js')).demoCommand(terminal, flags));

  const minimize = subcommand('minimize', 'minimize a module, a program after --, or what a queue serves');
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
      (await import('./commands/minimize.js')).minimizeCommand(terminal, { module, program: tail }, flags),
    );

  addCsvOptions(addLossOptions(subcommand('worker', "evaluate a queue's points with a module or a program")))
    .usage('[module] --redis <url> --queue <name> [options] [-- program...]')
    .addHelpText(
      'after',
      examples(
        'worker model.mjs --redis redis://localhost:6379 --queue calibration',
        'worker --redis redis://localhost:6379 --queue calibration -- ./simulate {0} {1}',
      ),
    )
    .action(async (module: string | undefined, flags: LossFlags) =>
      (await import('./commands/worker.js')).workerCommand(terminal, { module, program: tail }, flags),
    );

  const fit = subcommand('fit', 'fit a linear model to a CSV file')
    .argument('<file>', 'a CSV file with a header, or - for standard input')
    .optionsGroup('The model:')
    .requiredOption('--target <column>', 'the column to predict')
    .option('--l1 <penalty>', 'the lasso penalty (default: 0)', value.numberFor(check.nonNegative))
    .option('--l2 <penalty>', 'the ridge penalty (default: 0)', value.numberFor(check.nonNegative))
    .option('--no-intercept', 'fit through the origin');
  addOutputOptions(addCsvOptions(fit))
    .addHelpText(
      'after',
      examples(
        'fit houses.csv --target price --report fit.html',
        'fit houses.csv --target price --columns area,age --l1 0.5',
      ),
    )
    .action(async (file: string, flags: FitFlags) =>
      (await import('./commands/fit.js')).fitCommand(terminal, file, flags),
    );

  subcommand('info', 'show the version, the instruction set and the threads')
    .option('--json', 'print them as one JSON object')
    .addHelpText('after', examples('info --json'))
    .action(async (flags: OutputFlags) => (await import('./commands/info.js')).infoCommand(terminal, flags));

  return program;
}
