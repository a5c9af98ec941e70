import { asType, vectorType } from '../arguments/vectors.js';
import type { NamedPoint } from '../evaluators/naming.js';
import { range } from '../linalg/dense.js';
import { Cube } from '../search/methods/bayesian/cube.js';
import type { Strategy } from '../search/run/perform.js';
import { roundAt } from '../search/run/round.js';
import type { Run } from '../search/run/run.js';
import { NOISY, Stopped } from '../search/run/termination.js';
import type { Termination } from '../search/run/termination.js';
import { isDiscrete } from '../search/space/parameters.js';
import type { Parameter } from '../search/space/parameters.js';
import type { Terms } from '../study/analysis.js';
import { StudyCore } from '../study/core.js';
import { outcomeOf, toEnding } from '../study/ending.js';
import { StudyJournal } from '../study/journal.js';
import { pointsOf } from '../study/space.js';
import type { AskedTrial, Trial } from '../study/types.js';
import { Memory } from '../support/memory.js';
import { ending } from './conclusion.js';

/** If no limit is given. A loss that allows many more is cheap enough for `global`. */
export const BAYESIAN_BUDGET = 100;

/** An evaluator may claim to take any number of points, and the model takes account of about so many pending ones. */
const MOST_WORKERS = 128;

/** By a run's course, so that its result can be drawn as a study is. */
export const trialsOfRuns = new Memory<{ terms: Terms; trials: readonly Trial[] }>();

/** A run's loop on a study: each worker asks, evaluates and tells, and none waits for another. */
class StudyLoop {
  /** Trials to evaluate before any new one. */
  #owed: number[] = [];
  /** The evaluations that the budget has room for, and that no worker has taken. */
  #room = 0;

  constructor(
    readonly run: Run,
    readonly study: StudyCore,
  ) {}

  #valuesOf(params: NamedPoint): Float64Array {
    return pointsOf(this.study.terms.parameters, [params])[0];
  }

  /** Counts the trials that have ended, of which those that were added are free. A run that died owes its pending ones. */
  #resume(): void {
    const { run, study } = this;
    const { origins } = study.store.history;
    const cube = new Cube(study.terms.parameters, []);
    const trials = study.trials().map((trial) => ({ ...trial, x: this.#valuesOf(trial.params) }));
    const owed = trials.filter(
      ({ id, state, x }) =>
        cube.contains(x) && (state === 'pending' ? origins[id] === 'run' : state === 'failed' && run.task.retryFailed),
    );
    this.#owed = owed.map(({ id }) => id);
    const ended = trials.filter((trial) => trial.state !== 'pending' && !owed.includes(trial));
    const nfev = ended.filter(({ id }) => origins[id] !== 'added').length;
    const evaluations = ended
      .filter(({ x }) => cube.contains(x))
      .map((trial) => ({ x: trial.x, outcome: outcomeOf(trial), ordinal: trial.id }));
    run.begin({ evaluations, nfev, njev: 0 });
    this.#room = run.budget.maxEvaluations - nfev;
  }

  async #next(): Promise<AskedTrial | undefined> {
    const id = this.#owed.shift();
    return id === undefined ? (await this.study.ask(1, this.run.interruption)).at(0) : this.study.retry(id, true);
  }

  async #evaluate({ id, params }: AskedTrial): Promise<void> {
    const { run, study } = this;
    const { space, x0 } = run.task;
    const round = roundAt(space, [space.inward(asType(this.#valuesOf(params), vectorType(x0)))]);
    let told: Promise<void> | undefined;
    try {
      await run.claim(round).settle((outcome, { cause }) => {
        // It is awaited below, perhaps after it has failed.
        (told = study.tell(id, toEnding(outcome, cause))).catch(() => undefined);
      });
    } finally {
      await told;
    }
  }

  async #work(): Promise<void> {
    while (this.#room > 0) {
      this.#room--;
      await this.run.mayGoOn();
      const trial = await this.#next();
      if (!trial) return;
      await this.#evaluate(trial);
      await this.run.iterate();
    }
  }

  async #finish(): Promise<Termination> {
    const { run, study } = this;
    const workers = range(Math.min(run.concurrency, MOST_WORKERS)).map(() => this.#work());
    try {
      await Promise.all(workers);
    } catch (thrown) {
      run.interruption.end(thrown instanceof Stopped ? thrown : new Stopped('error', 'The run has failed.'));
      await Promise.allSettled(workers);
      if (thrown instanceof Stopped) return thrown;
      throw thrown;
    }
    if (run.budget.nfev >= run.budget.maxEvaluations) {
      return {
        reason: 'maxEvaluations',
        message: `The Bayesian search spent its budget of ${run.budget.maxEvaluations}.`,
      };
    }
    const isGrid = study.terms.parameters.every((one) => isDiscrete(one) || one.min === one.max);
    return ending(isGrid && run.budget.nfev > 0 ? 'exhausted' : 'infeasible');
  }

  /** Under noise the answer is the study's best, and not the luckiest. */
  async search(): Promise<Termination> {
    const { run, study } = this;
    this.#resume();
    const { reason, message } = await this.#finish();
    const verdict = reason === 'target' ? undefined : await study.analyse((analysis) => analysis.verdict());
    if (!verdict?.noisy) return { reason, message };
    const { id, params, fun, expected, stderr, extra } = verdict.best;
    const x = this.#valuesOf(params);
    const value = run.task.objective.assess(outcomeOf({ ...study.store.history.trial(id), fun }), () => x);
    run.best.overrule(run.task.space.inward(x), { ...value, extra });
    const detail = `The loss to expect at the answer is ${Number(expected.toPrecision(6))} ± ${Number(stderr.toPrecision(2))}.`;
    return { reason, message, caveats: [{ ...NOISY, detail }] };
  }
}

/** `minimize` with `method: 'bayesian'`. Its journal is a study's, which others may read and add to meanwhile. */
export function bayesian(parameters: readonly Parameter[], journal?: string, noisy?: boolean): Strategy {
  return async (run) => {
    const { objective, seed = 0 } = run.task;
    const { cheap, sign } = objective;
    const constraints = cheap && ((params: NamedPoint) => cheap(pointsOf(parameters, [params])[0]));
    const lock = journal === undefined ? undefined : await new StudyJournal(journal).lockForRun();
    try {
      const terms = { parameters, maximize: sign < 0, seed, noisy, constraints, constraintTolerance: run.tolerance };
      const study = await StudyCore.open({ ...terms, journal });
      return await new StudyLoop(run, study)
        .search()
        .finally(() => trialsOfRuns.set(run.course, { terms, trials: study.store.history.trials }));
    } finally {
      await lock?.close();
    }
  };
}
