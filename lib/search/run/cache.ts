import { violationOf } from '../feasibility.js';
import type { Value } from '../protocol.js';

/** The cache is emptied when it holds this many values, or numbers in all: some tens of megabytes either way. */
const MOST_CACHED = { values: 2 ** 17, numbers: 2 ** 22 };

/** The values of earlier points, by their fingerprints. */
export class Cache {
  readonly #values = new Map<number, Value>();
  #numbers = 0;

  get(key: number): Value | undefined {
    return this.#values.get(key);
  }

  /** Keeps a value, and returns it as a method gets it. */
  keep(key: number, told: Value): Value {
    if (this.#values.size > MOST_CACHED.values || this.#numbers > MOST_CACHED.numbers) {
      this.#values.clear();
      this.#numbers = 0;
    }
    const value = Number.isFinite(told.f) && violationOf(told) < Infinity ? told : { ...told, f: Infinity };
    this.#numbers += value.residuals?.length ?? 0;
    this.#values.set(key, value);
    return value;
  }
}
