import type { Command } from 'commander';
import type { CsvFlags } from '../csv/flags.js';
import type { Terminal } from '../output/terminal.js';
import { examples, subcommand } from './common.js';
import { addDialectOptions } from './table.js';

export function addPredict(program: Command, terminal: Terminal): void {
  const predict = subcommand(program, 'predict', 'print a table as CSV, with the predictions of a saved model')
    .argument('<model>', 'a file from madam fit --save')
    .argument('<file>', 'a table with the columns that the model uses, or - for standard input');
  addDialectOptions(predict)
    .addHelpText('after', examples('predict model.json new.csv > predicted.csv'))
    .action(async (model: string, file: string, flags: CsvFlags) =>
      (await import('../commands/predict.js')).predictCommand(terminal, model, file, flags),
    );
}
