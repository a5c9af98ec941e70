import { boxAround, project, toBox } from '../arguments/bounds.js';
import type { Bounds } from '../arguments/bounds.js';
import * as check from '../arguments/checks.js';
import { describe, wrongType } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import type { OptionTable } from '../arguments/options.js';
import { checkLength, startingPoint } from '../arguments/vectors.js';
import type { VectorLike } from '../arguments/vectors.js';
import type { Evaluator } from '../evaluators/evaluator.js';
import { evaluateNow, toEvaluator } from '../evaluators/function.js';
import type { AnyLoss } from '../evaluators/function.js';
import type { Points } from '../evaluators/points.js';
import { answer, answerNow, differences } from '../optimizers/differences.js';
import { Random } from '../support/random.js';
import { CountedObjective, groups, groupValues } from './objective.js';
import type { Gradient, QiskitObjective, ObjectiveFunction } from './objective.js';
import { QiskitRun } from './run.js';
import { SupportLevels } from './support-levels.js';

export interface OptimizerResult {
  /** The last point, which need not be the best. */
  x: Float64Array;
  /** The loss at `x`. */
  fun: number;
  /** The points at which `fun` was evaluated. */
  nfev: number;
  /** The calls of `jac`. */
  njev: number;
  /** The steps of this run. */
  nit: number;
}

/** Takes `null`, Python's None, for an option that is left out. */
export function optional<T>(inner: check.Check<T>): check.Check<T | undefined> {
  return (value, name) => (value === null ? undefined : inner(value, name));
}

export const stoppingOptions = { maxiter: check.integer(0), tol: check.nonNegative };

const gradient = optional(check.callable<Gradient>());
const box = optional(check.anything as check.Check<Bounds>);
const groupSize = check.integer(1);

/** Uniform between two bounds, and otherwise within a unit of the one bound or of zero. */
function drawPoint(random: Random, length: number, bounds: unknown): Float64Array {
  const point = new Float64Array(length);
  const sides = toBox(bounds, point, 'variableBounds');
  for (let i = 0; i < length; i++) {
    const [lower, upper, u] = [sides?.lower[i] ?? -Infinity, sides?.upper[i] ?? Infinity, random.uniform()];
    if (Number.isFinite(lower)) point[i] = Number.isFinite(upper) ? lower * (1 - u) + upper * u : lower + u;
    else point[i] = Number.isFinite(upper) ? upper - u : u;
  }
  return project(point, sides);
}

/** What {@link ADAM} and {@link GradientDescent} have in common. */
export abstract class QiskitOptimizer<Settings extends object> extends SupportLevels {
  readonly #table: OptionTable;
  #settings: Settings;
  #groupSize = 1;
  #draws = 0;

  /** @internal */
  protected constructor(table: OptionTable, defaults: Settings, options: unknown) {
    super();
    this.#table = table;
    this.#settings = { ...defaults, ...parseOptions(table, options) };
  }

  /** The options in force, as the constructor takes them. */
  get settings(): Settings {
    return { ...this.#settings };
  }

  /** The optimizer's name and options, as text. */
  get setting(): string {
    const lines = Object.entries(this.#settings).map(([name, value]) => `-- ${name}: ${describe(value)}\n`);
    return `Optimizer: ${this.constructor.name}\n${lines.join('')}`;
  }

  /** Changes options for the runs that start from now on. */
  setOptions(options: Partial<Settings>): void {
    this.#settings = { ...this.#settings, ...parseOptions(this.#table, options) };
  }

  /** Prints each option on a line of standard output. */
  printOptions(): void {
    const sorted = Object.entries(this.#settings).sort(([a], [b]) => (a < b ? -1 : 1));
    for (const [name, value] of sorted) console.log(`${name} = ${describe(value)}`);
  }

  /** Lets `fun` receive up to `limit` points joined into one vector. It then returns one value for each. */
  setMaxEvalsGrouped(limit: number): void {
    this.#groupSize = groupSize(limit, 'limit');
  }

  /** Runs from `x0`. Without `jac`, the gradient comes from differences of `fun`. */
  async minimize(
    fun: QiskitObjective,
    x0: VectorLike,
    options?: { jac?: Gradient; bounds?: Bounds },
  ): Promise<OptimizerResult> {
    const { jac, bounds } = parseOptions({ jac: gradient, bounds: box }, options);
    const x = new Float64Array(startingPoint(x0, 'x0'));
    boxAround(bounds, x, 'x0');
    const run = new QiskitRun(x, new CountedObjective(fun, this.#groupSize), jac, bounds);
    await this.descend(run);
    const loss = await run.loss();
    return { x, fun: loss, nfev: run.objective.evaluations, njev: run.gradients, nit: run.iterations };
  }

  /** The older form of {@link minimize}. Without `initialPoint` it draws one, from a fixed seed. */
  async optimize(
    numVars: number,
    fun: QiskitObjective,
    options?: { gradientFunction?: Gradient; variableBounds?: Bounds; initialPoint?: VectorLike },
  ): Promise<[point: Float64Array, value: number, nfev: number]> {
    const length = check.integer(1)(numVars, 'numVars');
    const table = { gradientFunction: gradient, variableBounds: box, initialPoint: optional(startingPoint) };
    const { gradientFunction: jac, variableBounds: bounds, initialPoint } = parseOptions(table, options);
    const x0 = initialPoint ?? drawPoint(new Random(0, this.#draws++), length, bounds);
    checkLength(x0, 'initialPoint', length);
    boxAround(bounds, x0, 'initialPoint', 'variableBounds');
    const result = await this.minimize(fun, x0, { jac, bounds });
    return [result.x, result.fun, result.nfev];
  }

  /** The forward-difference gradient of `f` at `x`. An entry is NaN where `f` is not finite on either side. */
  static gradientNumDiff(x: VectorLike, f: ObjectiveFunction, epsilon: number, maxEvalsGrouped?: number): Float64Array;
  static gradientNumDiff(x: VectorLike, f: Evaluator, epsilon: number): Promise<Float64Array>;
  static gradientNumDiff(
    x: VectorLike,
    f: ObjectiveFunction | Evaluator,
    epsilon: number,
    maxEvalsGrouped?: number,
  ): Float64Array | Promise<Float64Array> {
    const distance = check.positive(epsilon, 'epsilon');
    const size = groupSize(maxEvalsGrouped ?? 1, 'maxEvalsGrouped');
    const inquiry = differences({ theta: new Float64Array(startingPoint(x, 'x')), distance: () => distance });
    if (typeof f !== 'function') return answer(inquiry, toEvaluator(f, 'f')).then(({ slopes }) => slopes);
    const losses = (points: Points): Float64Array => {
      if (size === 1) return evaluateNow(f as AnyLoss, points, {});
      const values = [...groups(points, size)].flatMap(({ joined, count }) => [...groupValues(f(joined), count)]);
      return new Float64Array(values);
    };
    return answerNow(inquiry, losses).slopes;
  }

  /** A function that calls `f` with its own arguments, followed by `args`. */
  static wrapFunction<Result>(
    f: (...args: never[]) => Result,
    args: readonly unknown[],
  ): (...first: unknown[]) => Result {
    const inner = check.callable<(...all: unknown[]) => Result>()(f, 'f');
    if (!Array.isArray(args)) throw wrongType('args', 'an array', args);
    return (...first) => inner(...first, ...(args as unknown[]));
  }

  /**
   * Moves `run.x` until it stops.
   * @internal
   */
  protected abstract descend(run: QiskitRun): Promise<void>;
}
