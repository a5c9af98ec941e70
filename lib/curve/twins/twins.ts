// Twins are points that draw one curve and mean different things, as the two rates of a drug's absorption and elimination
// do if they are exchanged. The data cannot tell them apart: the model is only locally identifiable.
import { LOST } from '../../fitting/native/problem.js';
import type { NativeProblem } from '../../fitting/native/problem.js';
import { anglesIn } from '../../formula/structure.js';
import { clamp, difference, range } from '../../linalg/dense.js';
import { safeNorm } from '../../linalg/qr.js';
import type { Search } from '../../search/protocol.js';
import type { Uncertainty } from '../../statistics/uncertainty.js';
import type { Conventions } from './conventions.js';
import { inOrder } from './like-terms.js';
import { distanceFrom } from './preference.js';

/** Two values are one if they differ by less than this share of their error, or if that moves the curve by this share. */
const SAME_VALUE = { error: 0.2, curve: 1e-6 };

/** Two curves are one if they differ by less than this share of a residual's deviation, or of their own size. */
const SAME_CURVE = { deviation: 1e-3, size: 1e-9 };

/** No more candidates than this are fitted to all the rows. */
const MOST_FITTED = 6;

/** Two values have changed places if putting them back brings them nearer to their starts by this much: a ratio of 3. */
const EXCHANGED = Math.log(3);

/** The point with the two values exchanged that gain most by it, if any two are much more like each other's starts. */
export function exchanged(x: Float64Array, starts: Float64Array): Float64Array | undefined {
  const own = x.map((value, j) => distanceFrom(starts[j], value));
  let [best, most]: [Float64Array | undefined, number] = [undefined, EXCHANGED];
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) {
      if (own[i] + own[j] <= most) continue;
      const gain = own[i] + own[j] - distanceFrom(starts[i], x[j]) - distanceFrom(starts[j], x[i]);
      if (gain > most) [best, most] = [x.with(i, x[j]).with(j, x[i]), gain];
    }
  }
  return best;
}

/** The twins of one well-determined fit. Its points are in the user's values. */
export class Twins {
  /** The parameters that tell twins apart: all but those of waves, whose slowest alias is taken to be meant. */
  readonly #telling: number[];
  readonly #tolerances: Float64Array;

  /** @param uncertainty - That of the fit, in the user's values. */
  constructor(
    readonly problem: NativeProblem,
    readonly conventions: Conventions,
    { stderr, spreads }: Uncertainty,
  ) {
    const { scalar, solver } = conventions;
    const inWaves = anglesIn(problem.model.formula.right).flatMap((angle) => scalar.parametersOf(angle));
    this.#telling = range(stderr.length).filter((j) => !inWaves.includes(j));
    const sampled = Math.sqrt(problem.rows.count / scalar.sample.rows.count);
    this.#tolerances = stderr.map(
      (error, j) =>
        (error < Infinity ? SAME_VALUE.error * sampled * error : 0) + SAME_VALUE.curve * solver.magnitude * spreads[j],
    );
  }

  /** The parameters that differ by more than their signs and the order of like terms. */
  differing(a: Float64Array, b: Float64Array): number[] {
    const { likeTerms, starts } = this.conventions;
    const [first, second] = [a, b].map((x) => inOrder(likeTerms, x.map(Math.abs), starts));
    return this.#telling.filter((j) => Math.abs(first[j] - second[j]) > this.#tolerances[j]);
  }

  *#drawSameCurve(a: Float64Array, b: Float64Array): Search<boolean> {
    const { problem } = this;
    const [first, second] = [
      yield* problem.residuals(problem.space.inward(a)),
      yield* problem.residuals(problem.space.inward(b)),
    ];
    const deviation = safeNorm(first) / Math.sqrt(first.length);
    return (
      safeNorm(difference(first, second)) <=
      SAME_CURVE.deviation * deviation + SAME_CURVE.size * problem.solver.magnitude
    );
  }

  /**
   * `x` and its twins, the one that is meant first.
   *
   * @param ties - Ends of descents that were as low as the one that led to `x`, which comes first.
   */
  *of(x: Float64Array, ties: readonly Float64Array[]): Search<Float64Array[]> {
    const { problem, conventions } = this;
    const { space, solver } = problem;
    const isNew = (point: Float64Array, known: readonly Float64Array[]): boolean =>
      known.every((other) => this.differing(point, other).length > 0);
    const flips = yield* conventions.equivalents(
      x,
      conventions.movable.map((j) => x.with(j, -x[j])),
    );
    const exchange = exchanged(x, conventions.starts)?.map((value, j) =>
      clamp(value, solver.lower[j], solver.upper[j]),
    );
    const [twins, tried] = [[x], [x]];
    for (const candidate of [...flips, ...ties, ...(exchange ? [exchange] : [])]) {
      if (!isNew(candidate, tried) || tried.length > MOST_FITTED || !solver.affords(2 * LOST)) continue;
      tried.push(candidate);
      const twin = space.outward((yield* problem.refit(space.inward(candidate))).x);
      if (isNew(twin, twins) && (yield* this.#drawSameCurve(x, twin)))
        twins.push(flips.includes(candidate) ? twin : yield* conventions.plainest(twin));
    }
    const byFirstDifference = (a: Float64Array, b: Float64Array): number => {
      const j = this.differing(a, b).at(0);
      return j === undefined ? 0 : b[j] - a[j];
    };
    return twins.sort((a, b) => conventions.preference.compare(a, b) || byFirstDifference(a, b));
  }

  /** A twin that may as well be meant as the first: the starts do not tell, and it has no more negative amplitudes. */
  rivalIn([first, ...others]: readonly Float64Array[]): Float64Array | undefined {
    const { preference } = this.conventions;
    return others.find(
      (twin) =>
        this.differing(first, twin).length > 0 &&
        preference.byStarts(first, twin) === 0 &&
        preference.oddAmplitudes(twin) <= preference.oddAmplitudes(first),
    );
  }
}
