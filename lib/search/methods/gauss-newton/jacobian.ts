import { addScaled, difference, dot, range, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import { derivative, together } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import { centralDifference, forwardDifference, forwardProbe } from './differences.js';
import type { Column } from './differences.js';
import { evaluate, isUsable } from './problem.js';
import { measureNoise, measureRoughness } from './noise.js';
import type { Point, Problem } from './problem.js';
import { predict } from './step.js';

const COARSE = 0.1;

/** An estimate of the Jacobian, and of the noise and scales that say how to take it again. */
export class Jacobian {
  columns: Rows;
  errors: Float64Array;
  walls: Float64Array;
  /** Each residual's noise, if there is more than rounding. */
  noise: Float64Array | undefined;
  /** Each coordinate's measured reach, as a multiple of its size. */
  readonly #reaches: Float64Array;

  constructor(
    readonly problem: Problem,
    m: number,
  ) {
    const { n } = problem.domain;
    this.columns = range(n).map(() => new Float64Array(m));
    this.errors = new Float64Array(n);
    this.walls = new Float64Array(n);
    this.#reaches = new Float64Array(n).fill(1);
  }

  /** How large the terms are that make up the residuals, whose rounding is therefore a share of this. */
  magnitude({ x, residuals }: Point): number {
    return this.columns.reduce(
      (most, column, j) => Math.max(most, Math.abs(x[j]) * safeNorm(column)),
      safeNorm(residuals),
    );
  }

  rounding(center: Point): number {
    return this.problem.domain.epsilon * this.magnitude(center);
  }

  noiseLevel(center: Point): number {
    return Math.max(this.rounding(center), this.noise ? safeNorm(this.noise) : 0);
  }

  isNoisy(center: Point): boolean {
    return this.noise !== undefined && safeNorm(this.noise) > Math.sqrt(Number.EPSILON) * this.magnitude(center);
  }

  /** The noise or rounding in the misfit. */
  misfitNoise(center: Point): number {
    const { residuals, f } = center;
    const rounding = this.rounding(center);
    const measured = this.noise ? 2 * safeNorm(this.noise.map((level, i) => level * residuals[i])) : 0;
    return Math.max(measured, rounding * (rounding + 2 * Math.sqrt(f / residuals.length)));
  }

  /** How far each coordinate can move while the residuals stay roughly linear. */
  scales(center: Point): Float64Array {
    const magnitude = this.magnitude(center) || Infinity;
    const { domain } = this.problem;
    return this.#reaches.map((reach, j) =>
      Math.min(reach * domain.size(center.x, j), domain.span(j) || 1, magnitude / safeNorm(this.columns[j])),
    );
  }

  /** The intervals that balance noise against truncation, for differences of this order. */
  intervals(center: Point, order: 1 | 2): Float64Array {
    const [noise, magnitude] = [this.noiseLevel(center), this.magnitude(center)];
    return this.scales(center).map((scale, j) => {
      const relative = noise / (scale * safeNorm(this.columns[j]) || magnitude) || this.problem.domain.epsilon;
      return scale * Math.min((order * relative) ** (1 / (order + 1)), 0.2);
    });
  }

  static probes({ domain }: Problem, x: Float64Array, intervals: Float64Array): Float64Array[] {
    return domain.free.map((j) => forwardProbe(domain, x, j, intervals[j]));
  }

  *#measure(center: Point, take: (j: number) => Search<Column>): Search<Point[]> {
    const { domain } = this.problem;
    const found = yield* together(domain.free.map(take));
    domain.free.forEach((j, k) => {
      const { slope, error, reach, wall = 0 } = found[k];
      this.columns[j] = slope.every(Number.isFinite) ? slope : slope.fill(0);
      this.errors[j] = error;
      this.walls[j] = wall;
      if (reach) this.#reaches[j] = reach / domain.size(center.x, j);
    });
    return found.flatMap(({ probes }) => probes);
  }

  static coarseIntervals({ domain }: Problem, x: Float64Array): Float64Array {
    return domain.sizes(x).map((size) => COARSE * size);
  }

  *forward(center: Point, intervals = this.intervals(center, 1)): Search<void> {
    const noise = this.noiseLevel(center);
    yield* this.#measure(center, (j) => forwardDifference(this.problem, center, j, intervals[j], noise));
  }

  central(center: Point): Search<Point[]> {
    const [intervals, noise] = [this.intervals(center, 2), this.noiseLevel(center)];
    const relative = noise / this.magnitude(center) || this.problem.domain.epsilon;
    const wanted = Math.min(100 * relative ** (2 / 3), 0.01);
    return this.#measure(center, (j) =>
      centralDifference(this.problem, center, j, { interval: intervals[j], noise, wanted }),
    );
  }

  /** Takes the user's Jacobian, and says whether it was finite. */
  *supplied({ x, residuals }: Point): Search<boolean> {
    const { n, free } = this.problem.domain;
    const entries = yield* derivative(x);
    const columns = free.map((j) => vector(residuals.length, (i) => entries[i * n + j]));
    if (!columns.every((column) => column.every(Number.isFinite))) return false;
    free.forEach((j, k) => {
      this.columns[j] = columns[k];
      this.errors[j] = 16 * Number.EPSILON * safeNorm(columns[k]);
    });
    return true;
  }

  times(move: Float64Array): Float64Array {
    return predict({ columns: this.columns, residuals: new Float64Array(this.columns[0].length) }, move);
  }

  /** A move into the box, in a random direction, of about `share` of each coordinate's scale. */
  randomMove(center: Point, share: number): Float64Array {
    const { domain, random } = this.problem;
    return this.scales(center).map((scale, j) => {
      const inward = Math.sign(domain.upper[j] - center.x[j] - (center.x[j] - domain.lower[j])) || random.sign();
      return domain.span(j) > 0
        ? inward * Math.max(share * scale, 16 * domain.epsilon * Math.abs(center.x[j])) * (0.5 + random.uniform() / 2)
        : 0;
    });
  }

  *measureNoise(center: Point): Search<void> {
    const share = Math.sqrt(this.problem.domain.epsilon) / 100;
    const move = this.randomMove(center, share);
    const rounding = 10 * this.rounding(center);
    this.noise = yield* measureNoise(this.problem, center, {
      move,
      effect: this.times(move),
      rounding,
      widest: 0.02 / share,
    });
  }

  /** Looks for noise that is smooth from close up, and says whether there is more of it than was known. */
  *measureRoughness(center: Point): Search<boolean> {
    const found = yield* measureRoughness(this.problem, center, this.randomMove(center, 1e-3));
    const more =
      found !== undefined && safeNorm(found) > Math.max(10 * this.noiseLevel(center), 1e-10 * this.magnitude(center));
    if (more) this.noise = found;
    return more;
  }

  /** Whether the residuals change along a random direction as this estimate says. */
  *matches(center: Point): Search<boolean> {
    const noise = this.noiseLevel(center);
    const move = this.randomMove(center, Math.cbrt(noise / this.magnitude(center) || Number.EPSILON));
    const points = yield* evaluate(
      this.problem,
      [1, 2].map((t) => this.problem.domain.moved(center.x, move, t)),
    );
    if (!points.every(isUsable)) return true;
    const [near, far] = points.map(({ x, residuals }) =>
      difference(difference(residuals, center.residuals), this.times(difference(x, center.x))),
    );
    // What curvature adds grows fourfold from one to the other, and what a wrong slope adds grows twofold.
    const [slope, bend] = [
      addScaled(
        near.map((e) => 2 * e),
        -0.5,
        far,
      ),
      addScaled(far.slice(), -2, near),
    ];
    return safeNorm(slope) <= 20 * noise + safeNorm(bend) + 1e-3 * safeNorm(this.times(move));
  }

  /** Broyden's update (1965): the least change, in these scales, with which the estimate meets both points. */
  update(from: Point, to: Point, scales: Float64Array): void {
    this.walls.fill(0);
    const move = difference(to.x, from.x);
    const defect = difference(difference(to.residuals, from.residuals), this.times(move));
    if (this.noise && safeNorm(defect) < 2 * this.noiseLevel(from)) return;
    const scaled = move.map((entry, j) => entry / scales[j]);
    const length = dot(scaled, scaled);
    if (length > 0) this.columns.forEach((column, j) => addScaled(column, scaled[j] / scales[j] / length, defect));
  }
}
