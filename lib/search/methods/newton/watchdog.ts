import type { Setting } from '../../domain.js';
import type { Search } from '../../protocol.js';
import type { Tolerance } from '../../tolerance.js';
import { arrive, attempt } from './iterate.js';
import type { Iterate, NewtonStep } from './iterate.js';

/** How many steps are allowed to get below the point that was left. */
const RELAXED_STEPS = 5;

/**
 * Takes Newton's whole step although the loss rises, and keeps the result if the next few end lower than a short step
 * would have: Chamberlain, Powell, Lemaréchal and Pedersen (1982). It cuts the bends of a narrow valley.
 */
export class Watchdog {
  /** The step from which it may try again. After each failure it sits out twice as many. */
  #from = 0;
  #rest = 1;

  constructor(
    readonly setting: Setting,
    readonly tolerance: Tolerance,
  ) {}

  /** A lower iterate, if this trial's whole step was too long and it pays to take it all the same. */
  *overrule(trial: NewtonStep, step: number): Search<Iterate | undefined> {
    if (step < this.#from || trial.whole.f === Infinity || (trial.best?.t ?? 0) >= 1) return undefined;
    const lower = yield* this.#relax(trial);
    this.#rest = lower ? 1 : 2 * this.#rest;
    this.#from = step + this.#rest;
    return lower;
  }

  *#relax(first: NewtonStep): Search<Iterate | undefined> {
    const { setting, tolerance } = this;
    const bar = (first.best ?? first.from.at).f;
    let relaxed = yield* arrive(setting, first, first.whole, 'whole');
    for (let steps = 0; steps < RELAXED_STEPS; steps++) {
      const trial = yield* attempt(setting, tolerance, relaxed, 'whole');
      if (!trial.best) break;
      relaxed = yield* arrive(setting, trial, trial.best, 'whole');
      if (relaxed.at.f < bar) return relaxed;
    }
    return undefined;
  }
}
