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
import { fingerprints, select } from './fingerprints.js';
import { Interruption } from './interruption.js';
import { Divergence } from './journal/journal.js';
import type { Journal } from './journal/journal.js';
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
  journal: Journal | undefined;
}

export const defaultBudget = (n: number): number => 10_000 + 1000 * n;

const RESTARTED = 'The replay diverged from the journal, so the run continued from the best point in it.';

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
  /** The loss at the start. */
  firstLoss = NaN;
  /** Sentences for the result's message, however the run ends. */
  readonly remarks = new Set<string>();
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
    if (ordinal === 0) this.firstLoss = loss;
    const better = !Number.isFinite(this.fun) || loss < this.fun || (loss === this.fun && ordinal < this.#foundBy);
    if (Number.isFinite(loss) ? better : ordinal === 0 && !Number.isFinite(this.fun)) {
      pointAt(points, j, this.x);
      this.fun = loss;
      this.#foundBy = ordinal;
    }
    // Parallel work finishes its batch, or the result would depend on which point came back first.
    if (this.settings.evaluator instanceof FunctionLoss) this.#checkTarget();
  }

  #checkTarget(): void {
    const { target } = this.settings;
    if (target === undefined || !Number.isFinite(this.fun) || this.fun > target) return;
    this.#interruption.end(new Ending('target', `The loss reached the target of ${target}.`));
  }

  #budgetSpent(): Ending {
    const { maxEvaluations, x0, gradient } = this.settings;
    const hopeless = (this.nit === 0 && !this.remarks.has(RESTARTED)) || (!gradient && maxEvaluations <= x0.length);
    const message = hopeless
      ? `The budget is too small: maxEvaluations is ${maxEvaluations}, and x0 has a length of ${x0.length}.`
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
    const { evaluator, maxEvaluations, journal } = this.settings;
    const interruption = this.#interruption;
    const { signal } = interruption;
    const losses = new Float64Array(points.length);
    const keys = journal ? fingerprints(points) : [];
    const wanted: { j: number; ordinal: number; recalled: number | undefined }[] = [];
    let short = false;
    for (let j = 0; j < points.length && !short; j++) {
      const inherited = journal?.inherit(keys[j]);
      const ordinal = this.nfev + wanted.length;
      if (inherited !== undefined) losses[j] = inherited;
      else if (ordinal >= maxEvaluations) short = true;
      else wanted.push({ j, ordinal, recalled: journal?.recallLoss(ordinal, keys[j]) });
    }
    for (const { j, ordinal, recalled } of wanted) {
      if (recalled !== undefined && !signal.aborted) this.#count(points, j, (losses[j] = recalled), ordinal);
    }
    const missing = wanted.filter(({ recalled }) => recalled === undefined);
    const onResult = (k: number, loss: number): void => {
      if (this.#closed) return;
      const { j, ordinal } = missing[k];
      this.#count(points, j, (losses[j] = loss), ordinal);
      journal?.recordLoss(ordinal, keys[j], pointAt(points, j), loss);
      interruption.checkClock();
    };
    if (missing.length > 0 && !signal.aborted) {
      const positions = missing.map(({ j }) => j);
      await interruption.wait(ask(evaluator, select(points, positions), { batch, signal, onResult }));
    }
    this.#checkTarget();
    signal.throwIfAborted();
    if (short) throw this.#budgetSpent();
    return losses;
  }

  /** The user's gradient, in an array of its own. It may hold NaN or infinities. */
  async gradient(point: Vector): Promise<Float64Array> {
    await this.#mayGoOn();
    const { gradient, journal } = this.settings;
    const [key] = journal ? fingerprints([point]) : [];
    let slopes = journal?.recallGradient(this.njev, key);
    if (!slopes) {
      const name = "the gradient's result";
      slopes = new Float64Array(vectorLike(await this.#interruption.wait(gradient?.(copyOf(point))), name));
      checkLength(slopes, name, point.length);
      journal?.recordGradient(this.njev, key, point, slopes);
    }
    this.njev++;
    return slopes;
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
    message = [message, ...this.remarks].join(' ');
    return { ...this.#standing(), success: reason === 'converged' || reason === 'target', reason, message };
  }

  /** Starts from what the journal holds but cannot replay, which is usually nothing. */
  #begin(): Vector {
    const { journal, maxEvaluations, x0 } = this.settings;
    const { nfev = 0, njev = 0, first, best } = journal?.legacy(maxEvaluations) ?? {};
    [this.nfev, this.njev, this.nit, this.#reportedAt] = [nfev, njev, 0, 0];
    [this.fun, this.#foundBy] = [best?.fun ?? NaN, -1];
    this.firstLoss = first ?? NaN;
    this.x.set(best?.x ?? x0);
    if (nfev > 0) this.remarks.add(RESTARTED);
    this.#checkTarget();
    return copyOf(this.x);
  }

  async #follow(method: Method): Promise<Ending> {
    const { journal } = this.settings;
    try {
      const ending = await method(this, this.#begin());
      if (!journal?.outlasts(this.nfev)) return ending;
    } catch (thrown) {
      if (thrown instanceof Ending) return thrown;
      if (!(thrown instanceof Divergence)) throw thrown;
    }
    const causes = 'The method, its options, the seed, the bounds or the concurrency have changed.';
    process.emitWarning(`${RESTARTED} ${causes}`, { code: 'MADAM_JOURNAL_DIVERGED' });
    journal?.restart();
    return this.#follow(method);
  }

  /** Runs a method to its end. */
  async perform(method: Method): Promise<MinimizeResult<Vector>> {
    let ending: Ending;
    try {
      ending = await this.#follow(method);
    } finally {
      this.#closed = true;
      this.#interruption.close();
    }
    if (this.nfev > this.#reportedAt) await this.#report();
    return this.result(ending);
  }
}
