import { Option } from 'commander';
import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import type { AddFlags, AskFlags, TellFlags } from '../commands/study.js';
import type { Terminal } from '../output/terminal.js';
import { parameter } from '../parameters.js';
import type { ShowFlags } from '../study/show.js';
import { condition, result } from '../study/values.js';
import * as value from '../values.js';
import { addOutputOptions, examples, helpHint, subcommand } from './common.js';
import { addDialectOptions } from './table.js';

const commands = () => import('../commands/study.js');

const action = (study: Command, name: string, description: string): Command =>
  subcommand(study, name, description)
    .showHelpAfterError(helpHint(`study ${name}`))
    .argument('<file>', "the study's journal");

function addSpaceOptions(command: Command): Command {
  return command
    .optionsGroup('The study, which its file then remembers:')
    .option(
      '--param <name=spec>',
      'with MIN:MAX or A/B/C, and any of: START, log, integer, fixed; one for each',
      parameter,
    )
    .option('--when <name:other=values>', 'a parameter exists only then, as in gamma:kernel=rbf/poly', condition)
    .option('--maximize', 'look for the highest value')
    .option('--no-maximize', 'look for the lowest again')
    .option('--noisy', 'results differ between trials of one point (default: detected)')
    .option('--seed <integer>', 'for the random choices', value.numberFor(check.seed));
}

export function addStudy(program: Command, terminal: Terminal): void {
  const study = subcommand(program, 'study', 'propose trials, and record their results later').addHelpText(
    'after',
    examples(
      'study ask tuning.jsonl --param rate=1e-5:1,log --param layers=1:8,integer --count 4',
      'study tell tuning.jsonl 0 0.42',
      'study tell tuning.jsonl 1 --failed "out of memory"',
      'study add tuning.jsonl earlier.csv --target loss',
      'study show tuning.jsonl --report tuning.html',
    ),
  );

  const ask = action(study, 'ask', 'print the trials to make next, as lines of JSON');
  addSpaceOptions(ask.option('--count <n>', 'how many (default: 1)', value.numberFor(check.integer(1, 1000)))).action(
    async (file: string, flags: AskFlags) => (await commands()).askCommand(terminal, file, flags),
  );

  action(study, 'tell', "record a trial's result")
    .argument('<id>', "the trial's number", value.numberFor(check.integer(0)))
    .argument('[value]', 'its loss, or JSON such as {"fun": 0.4, "atMostZero": [-1], "extra": "run 7"}', result)
    .option('--failed <cause>', 'it gave no result, for this reason')
    .action(async (file: string, id: number, told: unknown, flags: TellFlags) =>
      (await commands()).tellCommand(terminal, file, id, told, flags),
    );

  const add = action(study, 'add', 'record results that it did not ask for')
    .argument('<table>', 'a table with a column for each parameter, or - for standard input')
    .requiredOption('--target <column>', 'the column of results');
  addDialectOptions(addSpaceOptions(add)).action(async (file: string, table: string, flags: AddFlags) =>
    (await commands()).addCommand(terminal, file, table, flags),
  );

  addOutputOptions(action(study, 'show', 'list the trials of a study, or of any run with a journal'))
    .addOption(new Option('--csv', 'print the trials as CSV').conflicts('json'))
    .option('--maximize', "the highest value is the best, if a run's journal does not say")
    .action(async (file: string, flags: ShowFlags) =>
      (await import('../study/show.js')).showCommand(terminal, file, flags),
    );
}
