import { addScaled, dot, vector } from '../../../linalg/dense.js';

/** A move and the change in the gradient over it. */
interface Pair {
  s: Float64Array;
  y: Float64Array;
}

/** The pairs are kept in about this many numbers, so that small problems get the whole BFGS and large ones fit. */
const MEMORY = { numbers: 2 ** 18, leastPairs: 8, mostPairs: 200 };

/** One update may shrink an entry of the diagonal to this share, and rounding may not take it below. */
const MOST_SHRINKAGE = 1e-3;

/** The limited-memory BFGS estimate of the Hessian (Nocedal, 1980), over a diagonal that is itself updated. */
export class LimitedMemory {
  readonly #pairs: Pair[] = [];
  readonly #capacity: number;

  constructor(readonly diagonal: Float64Array) {
    const { numbers, leastPairs, mostPairs } = MEMORY;
    this.#capacity = Math.min(mostPairs, Math.max(leastPairs, Math.floor(numbers / (2 * diagonal.length))));
  }

  /** Newton's step by the two-loop recursion, with the `held` coordinates left out of the problem. */
  step(gradient: Float64Array, held: readonly number[]): Float64Array {
    const { diagonal } = this;
    const masked = (v: Float64Array): Float64Array => {
      for (const i of held) v[i] = 0;
      return v;
    };
    const move = masked(vector(gradient.length, (i) => -gradient[i]));
    const passes = [];
    for (const { s, y } of this.#pairs.toReversed()) {
      const curvature = held.reduce((sum, i) => sum - s[i] * y[i], dot(s, y));
      if (!(curvature > Math.sqrt(Number.EPSILON) * dot(s, y))) continue;
      const weight = dot(s, move) / curvature;
      masked(addScaled(move, -weight, y));
      passes.push({ s, y, curvature, weight });
    }
    // Oren and Spedicato's scaling, from the latest pair.
    const factor = passes.length > 0 ? passes[0].curvature / this.#inverseSquare(masked(passes[0].y.slice())) : 1;
    for (let i = 0; i < move.length; i++) move[i] *= factor / diagonal[i];
    for (const { s, y, curvature, weight } of passes.reverse())
      masked(addScaled(move, weight - dot(y, move) / curvature, s));
    return move;
  }

  #inverseSquare(y: Float64Array): number {
    return y.reduce((sum, entry, i) => sum + entry * (entry / this.diagonal[i]), 0);
  }

  /** Learns from a pair. The diagonal follows that of the full update (Gilbert and Lemaréchal, 1989, equation 4.9). */
  update(s: Float64Array, y: Float64Array): void {
    const { diagonal } = this;
    const seen = dot(s, y);
    if (!(seen > 0 && seen < Infinity)) return;
    if (this.#pairs.push({ s, y }) > this.#capacity) this.#pairs.shift();
    const factor = this.#inverseSquare(y) / seen;
    const modelled = factor * s.reduce((sum, entry, i) => sum + entry * entry * diagonal[i], 0);
    if (!(modelled > 0 && modelled < Infinity)) return;
    for (let i = 0; i < diagonal.length; i++) {
      const old = factor * diagonal[i];
      diagonal[i] = Math.max(old + y[i] * (y[i] / seen) - old * s[i] * ((old * s[i]) / modelled), MOST_SHRINKAGE * old);
    }
  }

  /** Drops the pairs. One that error in a gradient has spoilt can make a point look settled that is not. */
  forget(): void {
    this.#pairs.length = 0;
  }
}
