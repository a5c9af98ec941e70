const TWO_32 = 2 ** 32;

/** MurmurHash3's finalizer: a bijection in which every bit of the input reaches every bit of the output. */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/**
 * A seeded generator (SFC32). One seed has any number of independent streams, so a step can draw from the stream
 * of its own number and leave no state to save or roll back. Checkpoints and journals depend on these exact draws.
 */
export class Random {
  #a: number;
  #b: number;
  #c: number;
  #count: number;

  constructor(seed: number, stream = 0) {
    this.#a = scramble(seed | 0);
    this.#b = scramble(Math.floor(seed / TWO_32) ^ 0x9e3779b9);
    this.#c = scramble(stream | 0);
    this.#count = (1 + Math.floor(stream / TWO_32)) | 0;
    for (let i = 0; i < 15; i++) this.#word();
  }

  #word(): number {
    const word = (this.#a + this.#b + this.#count) | 0;
    this.#count = (this.#count + 1) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + word) | 0;
    return word >>> 0;
  }

  /** In [0, 1), with 53 random bits. */
  uniform(): number {
    return ((this.#word() >>> 5) * 2 ** 26 + (this.#word() >>> 6)) / 2 ** 53;
  }

  /** An integer from 0 to `limit` − 1. */
  below(limit: number): number {
    return Math.floor(this.uniform() * limit);
  }

  sign(): number {
    return this.#word() >>> 31 ? -1 : 1;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** `count` distinct integers below `limit`, by Floyd's method, whose cost does not grow with `limit`. */
  distinct(count: number, limit: number): Int32Array {
    const chosen = new Int32Array(count);
    const taken = new Set<number>();
    for (let j = 0; j < count; j++) {
      const top = limit - count + j;
      const draw = this.below(top + 1);
      chosen[j] = taken.has(draw) ? top : draw;
      taken.add(chosen[j]);
    }
    return chosen;
  }
}
