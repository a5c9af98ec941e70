import * as check from '../arguments/checks.js';
import { outOfRange, wrongType } from '../arguments/errors.js';
import { isVector } from '../arguments/vectors.js';
import type { VectorLike } from '../arguments/vectors.js';
import { Descent } from '../optimizers/descent.js';
import { answer, differences } from '../optimizers/differences.js';
import type { Schedule } from '../optimizers/options.js';
import { optional, QiskitOptimizer, stoppingOptions } from './optimizer.js';
import { norm } from './run.js';
import type { QiskitRun } from './run.js';

/** One rate, a rate for each step, or a function that is called once a run and returns an iterator of rates. */
export type LearningRate = number | VectorLike | (() => Iterator<number> | Iterable<number>);

export interface GradientDescentOptions {
  /** The most steps in a run. Default 100. */
  maxiter: number;
  /** Default 0.01. */
  learningRate: LearningRate;
  /** A run stops after a step whose Euclidean length is under this. Default 1e-7. */
  tol: number;
  /** The distance to each side in the symmetric difference. Default 0.01. */
  perturbation: number;
  /** Called after each step. If it returns a promise, the run waits for it. */
  callback: ((nfev: number, x: Float64Array, loss: number, gradientNorm: number) => unknown) | undefined;
}

const learningRate: check.Check<LearningRate> = (value, name) => {
  if (typeof value === 'function') return value as LearningRate;
  if (typeof value === 'number') return check.nonNegative(value, name);
  if (!Array.isArray(value) && !isVector(value)) throw wrongType(name, 'a number, an array or a function', value);
  return Array.from(value as VectorLike, (rate, i) => check.nonNegative(rate, `${name}[${i}]`));
};

const table = { ...stoppingOptions, learningRate, perturbation: check.positive, callback: optional(check.callable()) };
const defaults = { maxiter: 100, learningRate: 0.01, tol: 1e-7, perturbation: 0.01, callback: undefined };

function toAlpha(rates: LearningRate, maxiter: number): number | Schedule {
  if (typeof rates === 'number') return rates;
  if (typeof rates !== 'function') {
    if (rates.length >= maxiter) return (t) => rates[t - 1];
    throw outOfRange('the length of learningRate', `at least maxiter, ${maxiter}`, rates.length);
  }
  const made = rates() as Partial<Iterator<number> & Iterable<number>> | undefined;
  const iterator = made?.[Symbol.iterator]?.() ?? made;
  if (typeof iterator?.next !== 'function') throw wrongType("learningRate's result", 'an iterator', made);
  return (t) => {
    const next = (iterator as Iterator<number>).next();
    if (next.done) throw new RangeError(`learningRate ran out after ${t - 1} rates, and maxiter is ${maxiter}`);
    return check.nonNegative(next.value, `learningRate at step ${t}`);
  };
}

/** Qiskit's gradient descent. */
export class GradientDescent extends QiskitOptimizer<GradientDescentOptions> {
  constructor(options?: Partial<GradientDescentOptions>) {
    super(table, defaults, options);
  }

  /** @internal */
  protected async descend(run: QiskitRun): Promise<void> {
    const { settings } = this;
    const { callback, perturbation } = settings;
    const descent = new Descent(run.x, { alpha: toAlpha(settings.learningRate, settings.maxiter), bounds: run.bounds });
    const estimate = async (): Promise<Float64Array> => {
      const request = { theta: run.x, box: descent.stepper.box, base: run.knownLoss, central: true };
      const { slopes } = await answer(differences({ ...request, distance: () => perturbation }), run.objective);
      return slopes.map((slope) => (Number.isNaN(slope) ? 0 : slope));
    };

    let gradient: VectorLike = [];
    const update = async (out: Float64Array): Promise<void> => {
      gradient = (await run.suppliedGradient()) ?? (await estimate());
      descent.update(gradient, { out });
    };
    const report = async (): Promise<void> => {
      const loss = await run.loss();
      await callback?.(run.objective.evaluations, run.x.slice(), loss, norm(gradient));
    };
    await run.iterate(settings, update, callback && report);
  }
}
