import type { Box } from '../arguments/bounds.js';
import { checkLength, copyOf, toVector, vectorLike } from '../arguments/vectors.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import { ask, evaluatePoints } from '../evaluators/ask.js';
import type { PointsEvaluator } from '../evaluators/ask.js';
import type { EvaluateOptions, Evaluator } from '../evaluators/evaluator.js';
import { FunctionLoss } from '../evaluators/function.js';
import { pointAt } from '../evaluators/points.js';
import type { Points } from '../evaluators/points.js';
import { Ending } from './ending.js';
import { Interruption } from './interruption.js';
import type { MinimizeOptions, MinimizeResult } from './types.js';

export interface RunSettings extends Pick<
  MinimizeOptions<Vector>,
  'gradient' | 'maxTime' | 'target' | 'signal' | 'onProgress'
> {
  evaluator: Evaluator;
  x0: Vector;
  box: Box | undefined;
  seed: number;
  maxEvaluations: number;
  maxIterations: number;
}

/** A search from `start`. It resolves when it has no more to try, unless the run ends it first. */
export type Method = (run: Run, start: Vector) => Promise<Ending>;

/** What every method evaluates through. It owns the counts, the limits, the best point and progress. */
export class Run implements PointsEvaluator {
  readonly concurrency: number;
  nfev = 0;
  njev = 0;
  nit = 0;
  /** The best point so far. It is overwritten by the next better one. */
  readonly x: Vector;
  fun = NaN;
  /** Which evaluation found `x`. Ties go to the earliest asked for, so the order of arrival does not matter. */
  #foundBy = Infinity;
  #reportedAt = 0;
  #closed = false;
  readonly #interruption: Interruption;

  constructor(readonly settings: RunSettings) {
    const { concurrency = 1 } = settings.evaluator;
    this.concurrency = concurrency >= 1 ? Math.floor(concurrency) : 1;
    this.x = copyOf(settings.x0);
    this.#interruption = new Interruption(settings.signal, settings.maxTime);
  }

  #count(points: Points, j: number, loss: number, ordinal: number): void {
    this.nfev++;
    const better = Number.isFinite(this.fun)
      ? loss < this.fun || (loss === this.fun && ordinal < this.#foundBy)
      : Number.isFinite(loss);
    if (better ? !Number.isFinite(loss) : ordinal > 0 || Number.isFinite(this.fun)) return;
    pointAt(points, j, this.x);
    this.fun = loss;
    this.#foundBy = ordinal;
  }

  #checkTarget(): void {
    const { target } = this.settings;
    if (target === undefined || !Number.isFinite(this.fun) || this.fun > target) return;
    this.#interruption.end(new Ending('target', `The loss reached the target of ${target}.`));
  }

  #budgetSpent(): Ending {
    const { maxEvaluations, x0 } = this.settings;
    const message =
      this.nit === 0
        ? `The budget is too small: maxEvaluations is ${maxEvaluations}, less than one iteration takes with ${x0.length} parameters.`
        : `The budget of ${maxEvaluations} evaluations was spent before the run converged.`;
    return new Ending('maxEvaluations', message);
  }

  async #mayGoOn(): Promise<void> {
    await this.#interruption.pause();
    const { maxIterations } = this.settings;
    if (this.nit < maxIterations) return;
    throw new Ending('maxIterations', `The limit of ${maxIterations} iterations was reached before the run converged.`);
  }

  evaluate(points: readonly VectorLike[], options: EvaluateOptions = {}): Promise<Float64Array> {
    const vectors = points.map((point) => toVector(point, 'point'));
    return this[evaluatePoints](vectors, options);
  }

  async [evaluatePoints](points: Points, { batch }: EvaluateOptions): Promise<Float64Array> {
    await this.#mayGoOn();
    const { evaluator, maxEvaluations } = this.settings;
    const interruption = this.#interruption;
    const first = this.nfev;
    const affordable = points.slice(0, Math.min(points.length, maxEvaluations - first));
    const losses = new Float64Array(points.length);
    const onResult = (j: number, loss: number): void => {
      if (this.#closed) return;
      this.#count(points, j, (losses[j] = loss), first + j);
      // Parallel work finishes its batch, or the result would depend on which point came back first.
      if (evaluator instanceof FunctionLoss) this.#checkTarget();
      interruption.checkClock();
    };
    if (affordable.length > 0) {
      await interruption.wait(ask(evaluator, affordable, { batch, signal: interruption.signal, onResult }));
    }
    this.#checkTarget();
    interruption.signal.throwIfAborted();
    if (affordable.length < points.length) throw this.#budgetSpent();
    return losses;
  }

  /** The user's gradient, in an array of its own. It may hold NaN or infinities. */
  async gradient(point: Vector): Promise<Float64Array> {
    await this.#mayGoOn();
    const name = "the gradient's result";
    const slopes = vectorLike(await this.#interruption.wait(this.settings.gradient?.(copyOf(point))), name);
    checkLength(slopes, name, point.length);
    this.njev++;
    return new Float64Array(slopes);
  }

  /** Ends an iteration. */
  async iterate(): Promise<void> {
    await this.#mayGoOn();
    await this.#interruption.wait(this.#report());
  }

  #report(): unknown {
    this.#reportedAt = this.nfev;
    this.nit++;
    return this.settings.onProgress?.({ ...this.#standing(), elapsed: this.#interruption.elapsed });
  }

  #standing(): Pick<MinimizeResult<Vector>, 'x' | 'fun' | 'nfev' | 'njev' | 'nit'> {
    return { x: copyOf(this.x), fun: this.fun, nfev: this.nfev, njev: this.njev, nit: this.nit };
  }

  result({ reason, message }: Ending): MinimizeResult<Vector> {
    if (this.nfev > 0 && !Number.isFinite(this.fun) && reason !== 'notFinite') {
      message += ' Every loss so far was NaN or infinite.';
    }
    return { ...this.#standing(), success: reason === 'converged' || reason === 'target', reason, message };
  }

  /** Runs a method to its end. */
  async perform(method: Method): Promise<MinimizeResult<Vector>> {
    let ending: Ending;
    try {
      ending = await method(this, copyOf(this.settings.x0));
    } catch (thrown) {
      if (!(thrown instanceof Ending)) throw thrown;
      ending = thrown;
    } finally {
      this.#closed = true;
      this.#interruption.close();
    }
    if (this.nfev > this.#reportedAt) await this.#report();
    return this.result(ending);
  }
}
