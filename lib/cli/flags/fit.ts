import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import type { FitFlags } from '../commands/fit.js';
import type { Terminal } from '../output/terminal.js';
import * as value from '../values.js';
import { addOutputOptions, examples, subcommand } from './common.js';
import { addCsvOptions } from './table.js';

export function addFit(program: Command, terminal: Terminal): void {
  const fit = subcommand(program, 'fit', 'fit a linear model to a CSV file')
    .argument('<file>', 'a CSV file or another table, or - for standard input')
    .optionsGroup('The model:')
    .requiredOption('--target <column>', 'the column to predict')
    .option('--l1 <penalty>', 'the lasso penalty, or auto to cross-validate it (default: 0)', value.penalty)
    .option('--folds <count>', 'the folds for --l1 auto (default: 5)', value.numberFor(check.integer(2)))
    .option('--l2 <penalty>', 'the ridge penalty (default: 0)', value.numberFor(check.nonNegative))
    .option('--weights <column>', 'how much each row counts, such as 1/σ²')
    .option('--no-intercept', 'fit through the origin');
  addOutputOptions(addCsvOptions(fit))
    .option('--save <file>', 'write the model as JSON, for madam predict')
    .addHelpText(
      'after',
      examples(
        'fit houses.csv --target price --report fit.html',
        'fit houses.csv --target price --columns area,age,town --l1 auto --save model.json',
      ),
    )
    .action(async (file: string, flags: FitFlags) =>
      (await import('../commands/fit.js')).fitCommand(terminal, file, flags),
    );
}
