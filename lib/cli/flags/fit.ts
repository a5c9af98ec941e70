import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import type { FitFlags } from '../commands/fit.js';
import type { Terminal } from '../output/terminal.js';
import * as value from '../values.js';
import { addOutputOptions, examples, subcommand } from './common.js';
import { addCurveOptions, CURVE_EXAMPLES, CURVE_ONLY } from './curve.js';
import { addCsvOptions } from './table.js';

const LINEAR_ONLY = ['target', 'l1', 'folds', 'l2', 'weights', 'intercept'];

/** A flag of the other kind of fit would otherwise be silently ignored. */
function refuseMixture(fit: Command): void {
  const isGiven = (name: string): boolean => fit.getOptionValueSource(name) === 'cli';
  const flagAmong = (names: string[]): string | undefined =>
    fit.options.find((option) => names.includes(option.attributeName()) && isGiven(option.attributeName()))?.long;
  const [linear, curve] = [flagAmong(LINEAR_ONLY), flagAmong(CURVE_ONLY)];
  if (isGiven('model') || isGiven('modelFile')) {
    const advice = linear === '--weights' ? ': a curve takes --sigma' : '';
    if (linear) fit.error(`error: ${linear} is for a linear fit, and cannot be used with --model${advice}`);
  } else if (curve) {
    fit.error(`error: ${curve} needs --model${curve === '--sigma' ? ': a linear fit takes --weights' : ''}`);
  } else if (!isGiven('target')) {
    fit.error('error: pass --target <column> for a linear fit, or --model <formula> for a curve');
  }
}

export function addFit(program: Command, terminal: Terminal): void {
  const fit = subcommand(program, 'fit', 'fit a linear model or a curve to a table')
    .argument('<file>', 'a CSV file or another table, or - for standard input')
    .optionsGroup('A linear model:')
    .option('--target <column>', 'the column to predict')
    .option('--l1 <penalty>', 'the lasso penalty, or auto to cross-validate it (default: 0)', value.penalty)
    .option('--folds <count>', 'the folds for --l1 auto (default: 5)', value.numberFor(check.integer(2)))
    .option('--l2 <penalty>', 'the ridge penalty (default: 0)', value.numberFor(check.nonNegative))
    .option('--weights <column>', 'how much each row counts, such as 1/σ²')
    .option('--no-intercept', 'fit through the origin');
  addCsvOptions(addCurveOptions(fit)).option(
    '--where <condition>',
    `the rows to fit, as in 'dose > 0 and drug == "A"'`,
  );
  addOutputOptions(fit)
    .option('--save <file>', 'write the model as JSON, for madam predict')
    .addHelpText(
      'after',
      examples(
        'fit houses.csv --target price --report fit.html',
        'fit houses.csv --target price --columns area,age,town --l1 auto --save model.json',
        ...CURVE_EXAMPLES,
      ),
    )
    .hook('preAction', refuseMixture)
    .action(async (file: string, flags: FitFlags) =>
      (await import('../commands/fit.js')).fitCommand(terminal, file, flags),
    );
}
