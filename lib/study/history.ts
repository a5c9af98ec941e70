import { outOfRange } from '../arguments/errors.js';
import type { NamedPoint } from '../evaluators/naming.js';
import type { Ending, Entry, Settings } from './format.js';
import { withStarts } from './space.js';
import type { Trial } from './types.js';

/** Who a trial came from: a caller of `ask`, a run of `minimize`, or a caller of `add`. */
export type Origin = 'asked' | 'run' | 'added';

function ended(trial: Pick<Trial, 'id' | 'params' | 'started'>, ending: Ending, time: number): Trial {
  const { id, params, started } = trial;
  return { id, params, state: ending.cause === undefined ? 'done' : 'failed', ...ending, started, ended: time };
}

/** What a study's entries amount to. A trial is never changed, only replaced. */
export class History {
  /** The latest that were recorded. */
  settings: Settings | undefined;
  readonly trials: Trial[] = [];
  readonly origins: Origin[] = [];
  /** It grows with each entry that a model of the results has to know of. */
  revision = 0;

  /** The trial with this id. It throws if there is none. */
  trial(id: number): Trial {
    const { length } = this.trials;
    if (id < length) return this.trials[id];
    throw outOfRange(
      'id',
      length > 0 ? `that of a trial, from 0 to ${length - 1}` : 'that of a trial, and there is none yet',
      id,
    );
  }

  /** Throws unless the trial is waiting for its result. */
  checkPending(id: number): void {
    const { state, fun, cause } = this.trial(id);
    if (state === 'done') throw new RangeError(`trial ${id} has already been told its loss, which is ${fun}`);
    if (state === 'failed') throw new RangeError(`trial ${id} has already failed: ${cause}`);
  }

  /** Throws if it has its result. */
  checkUndone(id: number): void {
    if (this.trial(id).state === 'done') this.checkPending(id);
  }

  #handOut(id: number, params: NamedPoint, started: number, origin: Origin): Trial {
    this.origins[id] = origin;
    return (this.trials[id] = { id, params, state: 'pending', started });
  }

  #begin(id: number, params: NamedPoint, started: number, origin: Origin): Trial {
    if (id !== this.trials.length) throw outOfRange('id', `the next one, ${this.trials.length}`, id);
    return this.#handOut(id, params, started, origin);
  }

  /** It throws, and changes nothing, if the entry cannot follow those before it. */
  apply(entry: Entry): void {
    const { trials } = this;
    const { time } = entry;
    switch (entry.event) {
      case 'ask':
        this.#begin(entry.id, entry.params, time, entry.run ? 'run' : 'asked');
        return;
      case 'add':
        trials[entry.id] = ended(this.#begin(entry.id, entry.params, time, 'added'), entry.ending, time);
        break;
      case 'tell':
        this.checkPending(entry.id);
        trials[entry.id] = ended(trials[entry.id], entry.ending, time);
        break;
      case 'retry':
        this.checkUndone(entry.id);
        this.#handOut(entry.id, trials[entry.id].params, time, entry.run ? 'run' : 'asked');
        break;
      case 'space': {
        const { parameters } = (this.settings = entry.settings);
        trials.forEach((trial, id) => (trials[id] = { ...trial, params: withStarts(parameters, trial.params) }));
      }
    }
    this.revision++;
  }
}
