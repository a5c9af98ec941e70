import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import type { FitFlags } from '../commands/fit.js';
import type { Terminal } from '../output/terminal.js';
import * as value from '../values.js';
import { addOutputOptions, examples, subcommand } from './common.js';
import { addCsvOptions } from './table.js';

export function addFit(program: Command, terminal: Terminal): void {
  const fit = subcommand(program, 'fit', 'fit a linear model to a CSV file')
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
      (await import('../commands/fit.js')).fitCommand(terminal, file, flags),
    );
}
