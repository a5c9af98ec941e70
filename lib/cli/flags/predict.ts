import type { Command } from 'commander';
import { confidenceLevel } from '../../arguments/checks.js';
import type { CsvFlags } from '../csv/flags.js';
import type { TaskFlags } from '../model/task.js';
import type { Terminal } from '../output/terminal.js';
import * as value from '../values.js';
import { examples, subcommand } from './common.js';
import { addDialectOptions } from './table.js';

export function addPredict(program: Command, terminal: Terminal): void {
  const predict = subcommand(program, 'predict', 'print a table as CSV, with the predictions of a saved model')
    .argument('<model>', 'a file from madam fit --save')
    .argument('<file>', 'a table with the columns that the model uses, or - for standard input')
    .option('--intervals', 'add prediction intervals, for a new observation')
    .option('--confidence', 'add confidence intervals, for the fitted value')
    .option('--level <p>', 'the confidence level (default: 0.95)', value.numberFor(confidenceLevel))
    .option('--invert', 'find x from y, as on a standard curve');
  addDialectOptions(predict)
    .addHelpText(
      'after',
      examples('predict model.json new.csv > predicted.csv', 'predict standards.json samples.csv --invert --intervals'),
    )
    .action(async (model: string, file: string, flags: CsvFlags & TaskFlags) =>
      (await import('../commands/predict.js')).predictCommand(terminal, model, file, flags),
    );
}
