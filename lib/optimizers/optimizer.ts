import { boxAround, freeCoordinates, project } from '../arguments/bounds.js';
import * as check from '../arguments/checks.js';
import { wrongType } from '../arguments/errors.js';
import type { MatrixLike } from '../arguments/matrices.js';
import { checkKeys, parseOptions } from '../arguments/options.js';
import type { OptionTable } from '../arguments/options.js';
import { checkLength, isVector, startingPoint, vectorLike, vectorType } from '../arguments/vectors.js';
import type { Vector, VectorLike, VectorType } from '../arguments/vectors.js';
import { isEvaluator } from '../evaluators/evaluator.js';
import type { EvaluateOptions, Evaluator, Loss } from '../evaluators/evaluator.js';
import { evaluateNow } from '../evaluators/function.js';
import type { AnyLoss } from '../evaluators/function.js';
import { addon } from '../kernels/addon.js';
import { predictRows } from '../kernels/predict.js';
import { Stepper } from '../kernels/stepper.js';
import type { RuleName } from '../kernels/types.js';
import { saveCheckpoint } from './checkpoint.js';
import { answer, answerNow, differences } from './differences.js';
import type { Inquiry } from './differences.js';
import { blameOperands, isRow, lent, responses, rowsFor } from './operands.js';
import { stepOptions } from './options.js';
import type { LossStepOptions, Schedule, Settled, StepOptions } from './options.js';
import { refusedStep, StepOverflow } from './refusal.js';

type ProbeOptions = EvaluateOptions & { gradSamples?: number };

/** Which coordinates one step probes, and how far. */
export interface ProbePlan {
  coordinates: Int32Array;
  distance: (j: number) => number;
}

/**
 * What {@link Madam}, {@link Adam} and {@link Descent} have in common. A step's source is a gradient, a loss function
 * or an {@link Evaluator}. A step that fails, for any reason, leaves the optimizer as it was.
 */
export abstract class Optimizer<
  V extends Vector = Float64Array,
  Options extends LossStepOptions<V> = LossStepOptions<V>,
> {
  /** @internal */
  readonly stepper: Stepper;
  readonly #theta: V;
  readonly #Type: VectorType;
  readonly #length: number;
  readonly #options: Settled;
  readonly #stepOptions: OptionTable;
  #scratch: Vector | undefined;
  #free: Int32Array | undefined;
  #pending = false;

  /** @internal */
  protected constructor(theta: unknown, rule: RuleName, options: Settled, knownStepOptions: OptionTable = stepOptions) {
    this.#theta = startingPoint(theta, 'theta') as V;
    this.#Type = vectorType(this.#theta);
    this.#length = this.#theta.length;
    this.#options = options;
    this.#stepOptions = knownStepOptions;
    this.stepper = new Stepper(rule, this.#theta, options);
    this.stepper.box = boxAround(options.bounds, this.#theta, 'theta');
  }

  /** How many steps have been taken. */
  get steps(): number {
    return this.stepper.t;
  }

  /** θ itself, not a copy. */
  current(): V {
    return this.#theta;
  }

  /** Advances the moments and returns the step. θ stays where it is. */
  step(gradient: VectorLike, options?: StepOptions<V>): V;
  step(loss: Loss<V>, options?: Options): V;
  step(evaluator: Evaluator, options?: Options): Promise<V>;
  step(source: unknown, options?: unknown): Vector | Promise<Vector> {
    return this.#advance(source, options, false);
  }

  /** Takes a step and returns θ. */
  update(gradient: VectorLike, options?: StepOptions<V>): V;
  update(loss: Loss<V>, options?: Options): V;
  update(evaluator: Evaluator, options?: Options): Promise<V>;
  update(source: unknown, options?: unknown): Vector | Promise<Vector> {
    return this.#advance(source, options, true);
  }

  /** {@link step} on the gradient of ‖Aθ − b‖², a sum over the rows. */
  stepOls(A: MatrixLike, b: VectorLike, options?: StepOptions<V>): V;
  stepOls(row: VectorLike, b: number, options?: StepOptions<V>): V;
  stepOls(A: unknown, b: unknown, options?: unknown): Vector {
    return this.#leastSquares(A, b, options, false);
  }

  /** {@link update} on the gradient of ‖Aθ − b‖², a sum over the rows. */
  updateOls(A: MatrixLike, b: VectorLike, options?: StepOptions<V>): V;
  updateOls(row: VectorLike, b: number, options?: StepOptions<V>): V;
  updateOls(A: unknown, b: unknown, options?: unknown): Vector {
    return this.#leastSquares(A, b, options, true);
  }

  /** Aθ, or a number for one row. */
  predictOls(A: MatrixLike, options?: { out?: V }): V;
  predictOls(row: VectorLike): number;
  predictOls(A: unknown, options?: unknown): Vector | number {
    const { out } = parseOptions({ out: stepOptions.out }, options);
    const data = rowsFor(A, this.#intactTheta());
    const rows = data.length / this.#length;
    const predicted = out === undefined ? new this.#Type(rows) : lent(out, this.#Type, rows);
    predictRows(data, this.#theta, predicted);
    return isRow(A) ? predicted[0] : predicted;
  }

  /** Writes the state as it is at this call to a file, whole or not at all. Steps may go on meanwhile. */
  async save(path: string | URL): Promise<void> {
    await saveCheckpoint(path, this.#intactTheta(), this.stepper, this.#options);
  }

  /**
   * Chooses among the coordinates that the bounds leave free.
   * @internal
   */
  protected planProbes(free: Int32Array, _gradSamples?: number): ProbePlan {
    return { coordinates: free, distance: () => this.#options.dx };
  }

  #intactTheta(): V {
    if (this.#theta.length !== this.#length) throw new TypeError("theta's buffer has been detached or resized");
    return this.#theta;
  }

  /** Spelled out, not parsed from the table, so that it allocates nothing. Returns `out`. */
  #readOptions(options: unknown): unknown {
    checkKeys(this.#stepOptions, options);
    const given = options as Record<string, unknown>;
    const { l1Penalty, l2Penalty, weightDecay, checkFinite, out, gradSamples, signal } = given;
    const { settings, at } = this.stepper;
    if (l1Penalty !== undefined) settings[at.l1] = stepOptions.l1Penalty(l1Penalty, 'l1Penalty');
    if (l2Penalty !== undefined) settings[at.l2] = stepOptions.l2Penalty(l2Penalty, 'l2Penalty');
    if (weightDecay !== undefined) settings[at.weightDecay] = stepOptions.weightDecay(weightDecay, 'weightDecay');
    if (checkFinite !== undefined)
      settings[at.checkFinite] = Number(stepOptions.checkFinite(checkFinite, 'checkFinite'));
    if (gradSamples !== undefined) this.#stepOptions.gradSamples(gradSamples, 'gradSamples');
    if (signal !== undefined) stepOptions.signal(signal, 'signal').throwIfAborted();
    return out;
  }

  /** Checks a step's options and hands them to the kernel. Returns where the step is to be written, if anywhere. */
  #prepare(options: unknown, moves: boolean): Vector | undefined {
    if (this.#pending) throw new Error('a step is still pending on this optimizer: await it before taking another');
    const { settings, at, t } = this.stepper;
    const { alpha } = this.#options;
    settings[at.l1] = settings[at.l2] = settings[at.weightDecay] = 0;
    settings[at.checkFinite] = 1;
    const out = options === undefined ? undefined : this.#readOptions(options);
    if (typeof alpha === 'number') settings[at.alpha] = alpha;
    else settings[at.alpha] = scheduled(alpha, t + 1);
    settings[at.moves] = moves ? 1 : 0;
    this.#intactTheta();
    if (out !== undefined) return lent(out, this.#Type, this.#length);
    return moves ? undefined : new this.#Type(this.#length);
  }

  #result(out: Vector | undefined, moves: boolean): Vector {
    return moves || !out ? this.#theta : out;
  }

  /** V8 inlines `instanceof` only for a class that it can see. */
  #isLikeTheta(value: unknown): value is Vector {
    return this.#Type === Float64Array ? value instanceof Float64Array : value instanceof Float32Array;
  }

  #advance(source: unknown, options: unknown, moves: boolean): Vector | Promise<Vector> {
    if (this.#isLikeTheta(source) || Array.isArray(source) || isVector(source)) {
      return this.#fromGradient(source, options, moves);
    }
    if (typeof source === 'function') return this.#fromLoss(source as AnyLoss, options, moves);
    if (isEvaluator(source)) return this.#fromEvaluator(source, options, moves);
    const wanted = 'a Float64Array, a Float32Array, an array of numbers, a loss function or an Evaluator';
    throw wrongType('gradient', wanted, source);
  }

  #spareVector(): Vector {
    return (this.#scratch ??= new this.#Type(this.#length));
  }

  #fromGradient(source: VectorLike, options: unknown, moves: boolean): Vector {
    const out = this.#prepare(options, moves);
    checkLength(source, 'gradient', this.#length);
    const gradient = this.#isLikeTheta(source) ? source : this.#spareVector();
    if (gradient !== source) gradient.set(vectorLike(source, 'gradient'));
    if (!this.stepper.dense(gradient, out)) throw refusedStep(this.stepper, gradient, 'gradient', source);
    return this.#result(out, moves);
  }

  #leastSquares(A: unknown, b: unknown, options: unknown, moves: boolean): Vector {
    const out = this.#prepare(options, moves);
    const data = rowsFor(A, this.#theta);
    const observed = responses(b, this.#Type, data.length / this.#length);
    if (this.stepper.leastSquares(data, observed, out)) return this.#result(out, moves);
    blameOperands(data, this.#theta, observed);
    const gradient = this.#spareVector();
    addon().leastSquaresGradient(data, this.#theta, observed, gradient);
    throw refusedStep(this.stepper, gradient, 'the least-squares gradient');
  }

  /** A gradient-free step, whoever evaluates its points. Nothing changes before its last line. */
  *#probe({ signal, gradSamples }: ProbeOptions, out: Vector | undefined, moves: boolean): Inquiry<Vector> {
    const { box } = this.stepper;
    const { coordinates, distance } = this.planProbes((this.#free ??= freeCoordinates(box, this.#length)), gradSamples);
    let slopes: Float64Array = new Float64Array(0);
    if (coordinates.length > 0) {
      const theta = this.#spareVector();
      theta.set(this.#theta);
      ({ slopes } = yield* differences({ coordinates, distance, theta: project(theta, box), box }));
    }
    signal?.throwIfAborted();
    this.#intactTheta();
    if (!this.stepper.sampled(coordinates, slopes, out)) throw new StepOverflow(this.stepper);
    return this.#result(out, moves);
  }

  #beginProbing(given: unknown, moves: boolean): [Inquiry<Vector>, EvaluateOptions] {
    const out = this.#prepare(given, moves);
    const { batch, signal, gradSamples } = (given ?? {}) as ProbeOptions;
    this.#pending = true;
    return [this.#probe({ signal, gradSamples }, out, moves), { batch, signal }];
  }

  #fromLoss(loss: AnyLoss, options: unknown, moves: boolean): Vector {
    const [inquiry, evaluateOptions] = this.#beginProbing(options, moves);
    try {
      return answerNow(inquiry, (points) => evaluateNow(loss, points, evaluateOptions));
    } finally {
      this.#pending = false;
    }
  }

  async #fromEvaluator(evaluator: Evaluator, options: unknown, moves: boolean): Promise<Vector> {
    const [inquiry, evaluateOptions] = this.#beginProbing(options, moves);
    try {
      return await answer(inquiry, evaluator, evaluateOptions);
    } finally {
      this.#pending = false;
    }
  }
}

function scheduled(schedule: Schedule, t: number): number {
  const alpha: unknown = schedule(t);
  // The name is built only for the error.
  return check.isNonNegative(alpha) ? alpha : check.nonNegative(alpha, `alpha(${t})`);
}
