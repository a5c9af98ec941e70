import type { Bounds, Box } from '../arguments/bounds.js';
import { outOfRange } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import type { OptionTable } from '../arguments/options.js';
import { boolean, integer } from '../arguments/checks.js';
import type { Vector } from '../arguments/vectors.js';
import { Adam, adamOptions } from '../optimizers/adam.js';
import { Descent } from '../optimizers/descent.js';
import type { Optimizer } from '../optimizers/optimizer.js';
import { Madam, madamOptions, madamStepOptions } from '../optimizers/madam.js';
import { optimizerOptions, penaltyOptions, stepOptions } from '../optimizers/options.js';
import type { Strategy } from '../search/run/perform.js';
import type { RunOptions } from '../search/run/types.js';
import { labelOf } from '../search/space/parameters.js';
import { parametersOf, toStart } from '../search/space/start.js';
import type { Start } from '../search/space/start.js';
import { checkRanges } from '../study/space.js';
import { anneal } from './annealing.js';
import { auto } from './auto.js';
import { bayesian, BAYESIAN_BUDGET } from './bayesian.js';
import { globally } from './global.js';
import { cannotTakeConstraints } from './objective.js';
import { stepUntilSettled } from './stepping.js';
import type { MethodOptions, MinimizeMethod } from './types.js';

const forSteps = { ...penaltyOptions, batch: stepOptions.batch };

const tables: Record<Exclude<MinimizeMethod, 'auto' | 'bayesian'>, [optimizer: OptionTable, steps: OptionTable]> = {
  madam: [madamOptions, { ...forSteps, gradSamples: madamStepOptions.gradSamples }],
  adam: [adamOptions, forSteps],
  amsgrad: [adamOptions, forSteps],
  descent: [optimizerOptions, forSteps],
};

interface MethodChoice extends Pick<RunOptions, 'maxEvaluations' | 'maxIterations' | 'maxTime'> {
  journal?: string;
  gradient?: unknown;
  method?: MinimizeMethod;
  options?: unknown;
  bounds?: unknown;
  seed?: number;
  constraints?: unknown;
  global?: boolean;
}

interface Chosen {
  method: Strategy;
  start: Start;
  /** The options that the run takes otherwise than they were given. */
  overrides?: { journal: undefined; maxEvaluations?: number };
}

function chooseBayesian(choice: MethodChoice, x0: unknown): Chosen {
  const { journal, maxEvaluations, maxIterations, maxTime } = choice;
  if (choice.gradient) throw new TypeError("method 'bayesian' takes no gradient: leave it out, or use method 'auto'");
  const { noisy } = parseOptions({ noisy: boolean }, choice.options);
  const start = toStart(x0, choice.bounds);
  const method = bayesian(checkRanges(parametersOf(start)), journal, noisy);
  const unlimited = (maxEvaluations ?? maxIterations ?? maxTime) === undefined;
  return { method, start, overrides: { journal: undefined, ...(unlimited && { maxEvaluations: BAYESIAN_BUDGET }) } };
}

/** An optimizer's steps are real numbers, and know of no constraint. */
function checkSuits(name: MinimizeMethod, { space }: Start, constraints: unknown): void {
  if (constraints) throw cannotTakeConstraints(name);
  const discrete = space.discrete.at(0);
  if (!discrete) return;
  const kind = discrete.kind === 'choice' ? 'has choices' : 'is an integer';
  const which = `${labelOf(space.label(discrete.index))} ${kind}`;
  throw new TypeError(`method '${name}' takes only continuous parameters, and ${which}: fix it, or use method 'auto'`);
}

/** The box as an optimizer takes it. */
const pairsOf = ({ lower, upper }: Box): Bounds => Array.from(lower, (least, i) => [least, upper[i]]);

/** Checks the start, and a method's options. The bounds may be given beside those options or among them. */
export function chooseMethod(choice: MethodChoice, x0: unknown): Chosen {
  const { method: name = 'auto', options = {} } = choice;
  if (name === 'auto') {
    const all = Object.assign({}, ...Object.values(tables).flat()) as OptionTable;
    const [key] = Object.keys(parseOptions(all, options)) as (string | undefined)[];
    if (key === undefined) return { method: choice.global ? globally : auto, start: toStart(x0, choice.bounds) };
    throw new TypeError(`method 'auto' takes no options, got '${key}': choose a method that has it, such as 'madam'`);
  }
  if (choice.global) throw new TypeError(`global needs method 'auto', got '${name}': leave out one or the other`);
  if (name === 'bayesian') return chooseBayesian(choice, x0);
  const [ofOptimizer, ofSteps] = tables[name];
  const given = parseOptions({ ...ofOptimizer, ...ofSteps }, options);
  if (choice.bounds !== undefined && given.bounds !== undefined)
    throw new TypeError('give bounds or options.bounds, not both');
  if (name === 'amsgrad' && given.amsgrad === false) throw outOfRange('amsgrad', "true under method 'amsgrad'", false);
  const start = toStart(x0, choice.bounds ?? given.bounds);
  checkSuits(name, start, choice.constraints);
  if (given.gradSamples !== undefined) integer(0, start.x0.length)(given.gradSamples, 'gradSamples');
  const part = (table: OptionTable): MethodOptions =>
    Object.fromEntries(Object.entries(given).filter(([key]) => key in table));
  const bounds = start.space.naming ? start.box && pairsOf(start.box) : ((choice.bounds ?? given.bounds) as Bounds);
  const [settings, steps] = [{ ...part(ofOptimizer), bounds }, part(ofSteps)];
  if (name === 'madam' && choice.seed !== undefined) settings.seed ??= choice.seed;
  if (name === 'amsgrad') settings.amsgrad = true;
  if (settings.maxTemp) return { method: (run, from) => anneal(run, from, settings, steps), start };
  const Kind: new (theta: Vector, options: MethodOptions) => Optimizer<Vector> =
    name === 'madam' ? Madam : name === 'descent' ? Descent : Adam;
  return { method: (run, from) => stepUntilSettled(run, new Kind(from, settings), steps, settings.alpha), start };
}
