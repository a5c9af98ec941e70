import type { NamedPoint } from '../evaluators/naming.js';
import { complete } from '../support/work.js';
import type { Stoppable, Work } from '../support/work.js';
import { Analysis } from './analysis.js';
import type { Terms } from './analysis.js';
import { checkConstraintCounts } from './ending.js';
import { sameSettings } from './format.js';
import type { Change, Ending, Settings } from './format.js';
import type { History } from './history.js';
import { inMemory, StudyJournal } from './journal.js';
import type { Store } from './journal.js';
import { withStarts } from './space.js';
import type { AskedTrial, Trial } from './types.js';

/** The settings that were given, and the journal's for the others. */
function settingsOf(given: Partial<Terms> & { journal?: string }, { settings }: History): Settings {
  const { parameters = settings?.parameters, maximize = settings?.maximize ?? false } = given;
  const { seed = settings?.seed ?? 0, noisy = settings?.noisy } = given;
  if (!parameters) throw new TypeError(`journal ${given.journal} holds no study yet, so a space is needed`);
  return { parameters, maximize, seed, noisy };
}

/** A study behind its checks of arguments, for `Study`, `minimize` and the command. Its calls take effect in order. */
export class StudyCore {
  #queue: Promise<unknown> = Promise.resolve();
  #closed = false;
  #latest?: { revision: number; analysis: Analysis };

  private constructor(
    readonly terms: Terms,
    readonly store: Store,
  ) {}

  /** Records its settings, unless they are the journal's already. So with none given, it writes nothing. */
  static async open(given: Partial<Terms> & { journal?: string }): Promise<StudyCore> {
    const store = given.journal === undefined ? inMemory() : new StudyJournal(given.journal);
    store.refresh();
    const settings = settingsOf(given, store.history);
    const study = new StudyCore({ ...given, ...settings }, store);
    const isRecorded = ({ settings: last }: History): boolean => last !== undefined && sameSettings(last, settings);
    if (!isRecorded(store.history))
      await study.#record((history) => (isRecorded(history) ? [] : [{ event: 'space', settings }]));
    return study;
  }

  #inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(call);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #record<Made extends Change>(decide: (history: History) => Made[] | Promise<Made[]>): Promise<Made[]> {
    if (this.#closed) throw new Error('the study is closed');
    let changes: Made[] = [];
    await this.#inTurn(() =>
      this.store.record(async () => {
        changes = await decide(this.store.history);
        return changes.map((change: Change) => ({ ...change, time: Date.now() }));
      }),
    );
    return changes;
  }

  /** Under this study's space, since another process may have another. */
  #known(): Trial[] {
    const { parameters } = this.terms;
    return this.store.history.trials.map((trial) => ({ ...trial, params: withStarts(parameters, trial.params) }));
  }

  #analysis(): Analysis {
    const { revision } = this.store.history;
    if (this.#latest?.revision !== revision)
      this.#latest = { revision, analysis: new Analysis(this.terms, this.store.history.trials) };
    return this.#latest.analysis;
  }

  trials(): Trial[] {
    if (!this.#closed) this.store.refresh();
    return this.#known();
  }

  analyse<Result>(work: (analysis: Analysis) => Work<Result>): Promise<Result> {
    if (!this.#closed) this.store.refresh();
    return this.#inTurn(() => complete(work(this.#analysis())));
  }

  *#proposals({ trials, origins }: History, count: number): Work<AskedTrial[]> {
    const [analysis, asked] = [this.#analysis(), new Array<AskedTrial>()];
    const pending = trials.filter(({ state }) => state === 'pending');
    // The middle of the ranges is a good first trial, but no match for results in hand.
    const hasStart = this.terms.parameters.some(({ start, min, max }) => start !== undefined && min < max);
    const fromStart = hasStart ? origins.every((origin) => origin === 'added') : trials.length === 0;
    for (let id = trials.length; asked.length < count; id++) {
      const params = yield* analysis.propose(id, [...pending, ...asked], fromStart && asked.length === 0);
      if (!params) break;
      asked.push({ id, params });
    }
    return asked;
  }

  /** Fewer, or none, if the space has no more. With `run`, they are those of `minimize`, which may stop the work. */
  async ask(count: number, run?: Stoppable): Promise<AskedTrial[]> {
    const asked = await this.#record(async (history) => {
      const trials = await complete(this.#proposals(history, count), run);
      return trials.map((trial) => ({ event: 'ask' as const, ...trial, run: run && true }));
    });
    return asked.map(({ id, params }) => ({ id, params: { ...params } }));
  }

  /** The message for an `ask` that found nothing. */
  whyExhausted(): string {
    const which = this.terms.constraints ? 'that meets the constraints was found' : 'is left';
    return `no untried point ${which}. If the loss is noisy, open the study with noisy: true`;
  }

  async retry(id: number, run?: true): Promise<AskedTrial> {
    await this.#record((history) => {
      history.checkUndone(id);
      return [{ event: 'retry', id, run }];
    });
    return { id, params: withStarts(this.terms.parameters, this.store.history.trial(id).params) };
  }

  async tell(id: number, ending: Ending): Promise<void> {
    await this.#record((history) => {
      history.checkPending(id);
      checkConstraintCounts(history.trials, [ending]);
      return [{ event: 'tell', id, ending }];
    });
  }

  /** All of the results or none, whose values `toParams` has checked. It resolves to their ids. */
  async add(results: readonly { params: NamedPoint; ending: Ending }[]): Promise<number[]> {
    const added = await this.#record(({ trials }) => {
      checkConstraintCounts(
        trials,
        results.map(({ ending }) => ending),
      );
      return results.map((result, k) => ({ event: 'add' as const, id: trials.length + k, ...result }));
    });
    return added.map(({ id }) => id);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#queue;
  }
}
