import { Option } from 'commander';
import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import { FAMILIES } from '../../fitting/families.js';
import { ROBUST_LOSSES } from '../../fitting/robust.js';
import { parameter } from '../parameters.js';
import * as value from '../values.js';

export const CURVE_EXAMPLES = [
  'fit decay.csv --model "y = a*exp(-k*t) + c" --report fit.html',
  'fit decay.csv --model "y = a*exp(-k*t) + c" --param c=0,fixed --sigma error',
  'fit plate.csv --model "y = a*exp(-k*t) + c" --by well > rates.csv',
  'fit assay.csv --model "y = top/(1 + ec50[drug]/dose)" --param "ec50[aspirin]=3"',
  `fit blood.csv --model "C' = -k*C; C(0) = dose/V" --series patient`,
  'fit doses.csv --model "dead = 1/(1 + exp(-a - b*dose))" --family binomial --trials n --derive "ld50 = -a/b"',
];

/** The flags that mean nothing without --model. */
export const CURVE_ONLY = [
  'param',
  'sigma',
  'absoluteSigma',
  'robust',
  'robustScale',
  'global',
  'seed',
  'maxTime',
  'family',
  'trials',
  'derive',
  'profile',
  'by',
  'time',
  'series',
];

export function addCurveOptions(command: Command): Command {
  return command
    .optionsGroup('A curve:')
    .option('--model <formula>', 'a formula, whose names are columns or else parameters')
    .addOption(
      new Option('--model-file <file>', 'the same from a file, with a statement on each line').conflicts('model'),
    )
    .option('--by <column>', 'fit each group of rows separately, and print a row for each')
    .option('--time <column>', 'for differential equations: the column of times (default: t or time)')
    .option('--series <column>', 'for those: a column that splits the rows into separate trajectories')
    .option('--param <spec>', 'a starting value or bounds, if you know any: k=0.1, k=0:5 or c=0,fixed', parameter)
    .option('--sigma <column>', "the column of the left side's standard deviations, or one for each: re=a,im=b")
    .option('--absolute-sigma', 'take those as the true errors, and do not scale by the reduced χ²')
    .addOption(new Option('--family <name>', 'the distribution of the data, if not Gaussian').choices(FAMILIES))
    .option('--trials <column>', 'for a binomial fit: the column of trials, or their number (default: 1)')
    .addOption(new Option('--robust <loss>', 'give outliers less weight').choices(ROBUST_LOSSES))
    .option(
      '--robust-scale <size>',
      'the residual at which that begins (default: estimated)',
      value.numberFor(check.positive),
    )
    .option(
      '--derive <formula>',
      "a derived quantity, given with its error, as in 'half = log(2)/k'",
      (text: string, all?: string[]) => [...(all ?? []), text],
    )
    .option('--profile', 'give profile intervals, even if they take over a second')
    .option('--no-profile', 'give symmetric intervals')
    .option('--global', 'try many starts even where starts are given, and list the minima')
    .option('--seed <integer>', 'seeds the search for starts (default: 0)', value.numberFor(check.seed))
    .option('--max-time <time>', 'stop after this long, such as 30s', value.milliseconds);
}
