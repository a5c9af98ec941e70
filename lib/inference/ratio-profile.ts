// The profile of a parameter that may be off by decades: the least cost with it held at some multiple of its value.
import { columnLength } from '../fitting/errors.js';
import type { FitProblem, Linearization } from '../fitting/problem.js';
import { clamp, scaled } from '../linalg/dense.js';
import { bestOf } from '../search/protocol.js';
import type { Sample, Search } from '../search/protocol.js';
import type { Uncertainty } from '../statistics/uncertainty.js';

/** A rise is none if it is below this share of a residual's variance, or within so many errors of the cost. */
const LEVEL = { variance: 1e-6, errors: 100 };

/** A rise is slight up to a residual's variance or, in an exact fit, up to this many times the least that counts. */
const SLIGHT = 1e4;

/** Distances along a profile are logarithms of ratios: the step outwards, and the range of those inwards. */
export const DISTANCE = { outward: Math.log(4), least: 0.2, most: Math.log(1e100) };

/** Enough to find a slight rise that spans a hundredth of its distance. */
const BISECTIONS = 10;

export class RatioProfile {
  /** How each coordinate moves along it, for each unit of distance. */
  readonly tangent: Float64Array;
  /** The point at which its rise was last judged. */
  latest: Float64Array | undefined;
  readonly #undetermined: readonly number[];
  readonly #spread: number;
  readonly #level: number;
  readonly #slight: number;

  constructor(
    readonly problem: FitProblem,
    readonly at: Linearization,
    uncertainty: Uncertainty,
    /** The standard deviation of one residual. */
    deviation: number,
    readonly j: number,
  ) {
    const { space } = problem;
    this.tangent = scaled(uncertainty.profile(j), space.isLogarithm(j) ? 1 : at.x[j]);
    [this.#spread, this.#undetermined] = [uncertainty.spreads[j], uncertainty.undetermined];
    this.#level = Math.max(LEVEL.variance * deviation ** 2, LEVEL.errors * at.costError);
    this.#slight = Math.max(deviation ** 2, SLIGHT * this.#level);
  }

  /** The coordinate at which the parameter's value is e^distance times the fit's. */
  #coordinate(distance: number): number {
    const { problem, at, j } = this;
    return problem.space.isLogarithm(j) ? at.x[j] + distance : at.x[j] * Math.exp(distance);
  }

  /** Whether the bounds let the parameter go on for ever in this direction. */
  isOpen(side: number): boolean {
    const { lower, upper } = this.problem.domain;
    const end = this.#coordinate(side * Infinity);
    return end >= lower[this.j] && end <= upper[this.j];
  }

  /** How far it can be followed before rounding would pass for a rise. */
  farthest(side: number): number {
    const { problem, at, j } = this;
    const most = DISTANCE.most + (problem.space.isLogarithm(j) ? Math.abs(at.x[j]) : 0);
    const rounding = Number.EPSILON * problem.space.size(at.x, j) * columnLength(at, j) * Math.sqrt(at.f + this.#level);
    return side < 0 || rounding === 0
      ? most
      : clamp(Math.log(this.#level / LEVEL.errors / rounding), DISTANCE.outward, most);
  }

  /** Where the others may lie, if they follow a power, a line or the logarithm of the held one, or stay. Where the Jacobian has vanished it shows no tangent, so the undetermined ones are also tried in proportion. */
  #guesses(distance: number): Float64Array[] {
    const { problem, at, tangent, j } = this;
    const { domain, space } = problem;
    const finite = clamp(this.#coordinate(distance), -Number.MAX_VALUE, Number.MAX_VALUE);
    const held = clamp(finite, domain.lower[j], domain.upper[j]);
    const reached = space.isLogarithm(j) ? held - at.x[j] : Math.log(held / at.x[j]);
    const laws = [
      (x: number, i: number) =>
        space.isLogarithm(i) || x === 0 ? x + tangent[i] * reached : x * Math.exp((tangent[i] / x) * reached),
      (x: number, i: number) => x + tangent[i] * Math.expm1(reached),
      (x: number, i: number) => x + tangent[i] * reached,
      (x: number) => x,
      (x: number, i: number) => (this.#undetermined.includes(i) && !space.isLogarithm(i) ? x * Math.exp(reached) : x),
    ];
    const within = (x: Float64Array): Float64Array =>
      x.map((entry, i) => clamp(entry, domain.lower[i], domain.upper[i]));
    return laws.map((law) => within(at.x.map(law)).with(j, held)).filter((x) => x.every(Number.isFinite));
  }

  /** How much higher it is at this distance. A fit that does not converge shows no slight rise, nor does one that a bound stops. */
  *riseAt(distance: number): Search<'none' | 'slight' | 'large'> {
    const { problem, at, j } = this;
    const goal = at.f + this.#level;
    const tried: Sample[] = [];
    for (const guess of this.#guesses(distance)) {
      tried.push(...(yield* problem.evaluate([guess])));
      this.latest = guess;
      if (bestOf(tried).f <= goal) return 'none';
    }
    const { x, f, status, costError } = yield* problem.refit(bestOf(tried).x, { held: [j], goal });
    this.latest = x;
    if (f <= goal + LEVEL.errors * costError) return 'none';
    const { domain } = problem;
    const stopped = domain.free.some((i) => i !== j && domain.onBound(x, i) && !domain.onBound(at.x, i));
    return status === 'converged' && !stopped && f < at.f + this.#slight ? 'slight' : 'large';
  }

  /** Whether it is level outwards. That is not tried if the Jacobian already foresees a rise. */
  *isLevel(): Search<boolean> {
    const { at, j } = this;
    const foreseen = ((this.#coordinate(DISTANCE.outward) - at.x[j]) / this.#spread) ** 2;
    return foreseen < this.#level && (yield* this.riseAt(DISTANCE.outward)) === 'none';
  }

  /** Whether it comes up to a large rise on this side by way of a slight one, and not by a corner or a jump. */
  *risesGradually(side: number): Search<boolean> {
    let [near, far] = [DISTANCE.least, this.farthest(side)];
    for (let k = 0; k < BISECTIONS && far - near > DISTANCE.least; k++) {
      const middle = Math.sqrt(near * far);
      const rise = yield* this.riseAt(side * middle);
      if (rise === 'slight') return true;
      if (rise === 'none') near = middle;
      else far = middle;
    }
    return false;
  }
}
