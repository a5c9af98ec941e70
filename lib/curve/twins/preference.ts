// Which of two points that draw the same curve is meant.
import { range } from '../../linalg/dense.js';

/** A wrong sign counts as being off by this ratio, since users are seldom wrong about signs. */
const WRONG_SIGN = 1e3;

/** Distances from the starts that differ by less than this do so by the fits' own errors. */
const TIED = 1e-3;

/** How far a value is from its start, by ratio. From a start of 0, the smaller of two values is the nearer. */
export function distanceFrom(start: number, value: number): number {
  if (Number.isNaN(start)) return 0;
  const [size, wanted] = [value, start].map((entry) => Math.log(Math.abs(entry) || Number.MIN_VALUE));
  return Math.abs(size - wanted) + (start * value < 0 ? Math.log(WRONG_SIGN) : 0);
}

/** The starts decide. Where they do not, positive values come first, and then the larger of the first that differ. */
export class Preference {
  constructor(
    /** NaN where none was given. */
    readonly starts: Float64Array,
    readonly linear: readonly number[],
    /** The parameters whose sign and size say nothing, since they only shift a wave. */
    readonly phases: readonly number[],
  ) {}

  #sum(term: (j: number) => number): number {
    return range(this.starts.length).reduce((sum, j) => (this.phases.includes(j) ? sum : sum + term(j)), 0);
  }

  /** Negative if `a` is nearer to the starts, and 0 if they do not tell. */
  byStarts(a: Float64Array, b: Float64Array): number {
    const excess = this.#sum((j) => distanceFrom(this.starts[j], a[j]) - distanceFrom(this.starts[j], b[j]));
    return Math.abs(excess) > TIED ? excess : 0;
  }

  hasOddSign(x: Float64Array, j: number): boolean {
    return !this.phases.includes(j) && x[j] * Math.sign(this.starts[j] || 1) < 0;
  }

  oddAmplitudes(x: Float64Array): number {
    return this.linear.filter((j) => this.hasOddSign(x, j)).length;
  }

  /** Negative if `a` is nearer to the starts, or else has the more usual signs. */
  compare(a: Float64Array, b: Float64Array): number {
    // A negative amplitude is less odd than a negative width.
    const oddity = (x: Float64Array): number =>
      this.#sum((j) => (this.hasOddSign(x, j) ? (this.linear.includes(j) ? 2 : 3) : 0));
    return this.byStarts(a, b) || oddity(a) - oddity(b);
  }
}
