import * as check from '../arguments/checks.js';
import { messageOf } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import type { NamedPoint } from '../evaluators/naming.js';
import type { LossResult } from '../evaluators/outcome.js';
import type { CheckedBy } from '../search/space/checked.js';
import type { NamedStart, Params as ParamsOf } from '../search/space/types.js';
import { StudyCore } from './core.js';
import { toEnding } from './ending.js';
import { toParams, toSpace } from './space.js';
import type { AskedTrial, BestTrial, StudyOptions, Trial } from './types.js';

const studyOptions = {
  journal: check.path,
  maximize: check.boolean,
  seed: check.seed,
  noisy: check.boolean,
  constraints: check.callable<NonNullable<StudyOptions['constraints']>>(),
  constraintTolerance: check.nonNegative,
};

const trialId = check.integer(0);

/** Each trial takes account of those before it, and other processes wait meanwhile. */
const trialCount = check.integer(1, 1000);

/**
 * A search that hands out trials and is told their results, at any time and by any process.
 *
 * @example
 * ```js
 * const study = await Study.open({ heat: { min: 20, max: 90 } }, { journal: 'yield.jsonl', maximize: true });
 * const { id, params } = await study.ask();
 * await study.tell(id, await measure(params));
 * ```
 */
export class Study<Params = NamedPoint> implements AsyncDisposable {
  /** @internal */
  readonly core: StudyCore;

  private constructor(core: StudyCore) {
    this.core = core;
    Object.defineProperty(this, 'core', { enumerable: false });
  }

  /**
   * Begins a study, or takes up the one in `journal`, whose space may have been another.
   *
   * @param space A range or choices for each parameter, as for {@link minimize}. Any starts make the first trial.
   * With `undefined`, the study in `journal` keeps the space that it last had.
   */
  static open<const Space extends NamedStart = NamedStart, Key extends string = never>(
    space: CheckedBy<Space, Key> | undefined,
    options?: StudyOptions<ParamsOf<Space>>,
  ): Promise<Study<ParamsOf<Space>>>;
  static async open(space: unknown, options?: unknown): Promise<Study> {
    const given = parseOptions(studyOptions, options);
    const parameters = space === undefined && given.journal !== undefined ? undefined : toSpace(space);
    return new Study(await StudyCore.open({ ...given, parameters }));
  }

  /** Hands out the next trial. It rejects if every point of the space has been tried, and the loss is not noisy. */
  ask(): Promise<AskedTrial<Params>>;
  /** Hands out so many, to run side by side, or as many as the space has left. It too rejects if that is none. */
  ask(count: number): Promise<AskedTrial<Params>[]>;
  async ask(count?: number): Promise<unknown> {
    const trials = await this.core.ask(count === undefined ? 1 : trialCount(count, 'count'));
    if (trials.length === 0) throw new RangeError(this.core.whyExhausted());
    return count === undefined ? trials[0] : trials;
  }

  /** Records a pending trial's loss, or `{ fun, atMostZero, zero, extra }`. A loss that is not finite is a failure. */
  async tell(id: number, result: LossResult): Promise<void> {
    await this.core.tell(trialId(id, 'id'), toEnding(result));
  }

  /** Records that a pending trial has no result, and why: a text, or an error. The search learns to avoid such points. */
  async fail(id: number, cause: unknown = 'no cause was given'): Promise<void> {
    await this.core.tell(trialId(id, 'id'), { cause: messageOf(cause) || 'no cause was given' });
  }

  /** Records a result that the study did not ask for, and resolves to its trial's id. */
  async add(params: Partial<Params>, result: LossResult): Promise<number> {
    const [id] = await this.core.add([
      { params: toParams(this.core.terms.parameters, params), ending: toEnding(result) },
    ]);
    return id;
  }

  /** Hands out again a trial that failed, or whose worker was lost. It keeps its id. */
  async retry(id: number): Promise<AskedTrial<Params>> {
    return (await this.core.retry(trialId(id, 'id'))) as AskedTrial<Params>;
  }

  /** A copy of every trial, in the order of their ids, with those of other processes. */
  trials(): Trial<Params>[] {
    return structuredClone(this.core.trials()) as Trial<Params>[];
  }

  /** The feasible trial with the best loss or, under noise, the best expected loss. It rejects if there is none. */
  async best(): Promise<BestTrial<Params>> {
    const verdict = await this.core.analyse((analysis) => analysis.verdict());
    if (!verdict) throw new RangeError('there is no best trial, since none in the space is done');
    if (!verdict.feasible) throw new RangeError('there is no best trial, since none meets the constraints');
    return structuredClone(verdict.best) as BestTrial<Params>;
  }

  /** How much of the loss's variation over the space is due to each parameter. The shares sum to 1. */
  async importance(): Promise<Record<keyof Params, number>> {
    return (await this.core.analyse((analysis) => analysis.importance())) as Record<keyof Params, number>;
  }

  /** Waits for the calls that are under way. The study can then be read, but not changed. Pending trials stay so. */
  close(): Promise<void> {
    return this.core.close();
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
