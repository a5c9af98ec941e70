import { outOfRange } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import type { OptionTable } from '../arguments/options.js';
import { integer } from '../arguments/checks.js';
import type { Vector } from '../arguments/vectors.js';
import { Adam, adamOptions } from '../optimizers/adam.js';
import { Descent } from '../optimizers/descent.js';
import type { Optimizer } from '../optimizers/optimizer.js';
import { Madam, madamOptions, madamStepOptions } from '../optimizers/madam.js';
import { optimizerOptions, penaltyOptions, stepOptions } from '../optimizers/options.js';
import type { Plan } from '../search/run/perform.js';
import { anneal } from './annealing.js';
import { auto } from './auto.js';
import { stepUntilSettled } from './stepping.js';
import type { MethodOptions, MinimizeMethod } from './types.js';

const forSteps = { ...penaltyOptions, batch: stepOptions.batch };

const tables: Record<Exclude<MinimizeMethod, 'auto'>, [optimizer: OptionTable, steps: OptionTable]> = {
  madam: [madamOptions, { ...forSteps, gradSamples: madamStepOptions.gradSamples }],
  adam: [adamOptions, forSteps],
  amsgrad: [adamOptions, forSteps],
  descent: [optimizerOptions, forSteps],
};

interface Choice {
  method?: MinimizeMethod;
  options?: unknown;
  bounds?: unknown;
  seed?: number;
}

/** Checks a method's options for `n` parameters. The bounds may be given beside those options or among them. */
export function chooseMethod(choice: Choice, n: number): { method: Plan; bounds: unknown } {
  const { method: name = 'auto', options = {} } = choice;
  if (name === 'auto') {
    const all = Object.assign({}, ...Object.values(tables).flat()) as OptionTable;
    const [key] = Object.keys(parseOptions(all, options)) as (string | undefined)[];
    if (key === undefined) return { method: auto, bounds: choice.bounds };
    throw new TypeError(`method 'auto' takes no options, got '${key}': choose a method that has it, such as 'madam'`);
  }
  const [ofOptimizer, ofSteps] = tables[name];
  const given = parseOptions({ ...ofOptimizer, ...ofSteps }, options);
  if (choice.bounds !== undefined && given.bounds !== undefined)
    throw new TypeError('give bounds or options.bounds, not both');
  if (name === 'amsgrad' && given.amsgrad === false) throw outOfRange('amsgrad', "true under method 'amsgrad'", false);
  if (given.gradSamples !== undefined) integer(0, n)(given.gradSamples, 'gradSamples');
  const part = (table: OptionTable): MethodOptions =>
    Object.fromEntries(Object.entries(given).filter(([key]) => key in table));
  const bounds = (choice.bounds ?? given.bounds) as MethodOptions['bounds'];
  const [settings, steps] = [{ ...part(ofOptimizer), bounds }, part(ofSteps)];
  if (name === 'madam' && choice.seed !== undefined) settings.seed ??= choice.seed;
  if (name === 'amsgrad') settings.amsgrad = true;
  if (settings.maxTemp) return { method: (run, start) => anneal(run, start, settings, steps), bounds };
  const Kind: new (theta: Vector, options: MethodOptions) => Optimizer<Vector> =
    name === 'madam' ? Madam : name === 'descent' ? Descent : Adam;
  return { method: (run, start) => stepUntilSettled(run, new Kind(start, settings), steps, settings.alpha), bounds };
}
