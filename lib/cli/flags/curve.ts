import { Option } from 'commander';
import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import { ROBUST_LOSSES } from '../../statistics/robust.js';
import { parameter } from '../parameters.js';
import * as value from '../values.js';

export const CURVE_EXAMPLES = [
  'fit decay.csv --model "y = a*exp(-k*t) + c" --report fit.html',
  'fit decay.csv --model "y = a*exp(-k*t) + c" --param c=0,fixed --sigma error',
];

/** The flags that mean nothing without --model. */
export const CURVE_ONLY = ['param', 'sigma', 'absoluteSigma', 'robust', 'robustScale', 'global', 'seed', 'maxTime'];

export function addCurveOptions(command: Command): Command {
  return command
    .optionsGroup('A curve:')
    .option('--model <formula>', 'a formula, whose names are columns or else parameters')
    .option('--param <spec>', 'a start or a range, where one is known: k=0.1, k=0:5 or c=0,fixed', parameter)
    .option('--sigma <column>', "the column of the left side's standard deviations")
    .option('--absolute-sigma', 'take those as known, and do not scale the errors by the scatter')
    .addOption(new Option('--robust <loss>', 'give outliers less weight').choices(Object.keys(ROBUST_LOSSES)))
    .option('--robust-scale <size>', 'where that sets in (default: estimated)', value.numberFor(check.positive))
    .option('--global', 'try many starts even where starts are given, and list the minima')
    .option('--seed <integer>', 'seeds the search for starts (default: 0)', value.numberFor(check.seed))
    .option('--max-time <time>', 'stop after this long, such as 30s', value.milliseconds);
}
