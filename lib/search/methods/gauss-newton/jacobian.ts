import { combinationOf } from '../../../kernels/factorizations.js';
import { addScaled, difference, dot, range, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import { mapPaced } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import { inwardDirection } from '../../derivatives/noise.js';
import type { Domain } from '../../domain.js';
import { derivative, together } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import { centralDifference, forwardDifference } from './differences.js';
import type { JacobianColumn } from './differences.js';
import type { ResidualSample, ResidualSetting } from './problem.js';

/** The first differences span this share of each parameter: enough to see through a simulator's noise. */
const COARSE_INTERVAL = 0.01;

/** However large the noise, a difference over more than this share of a coordinate's scale says little of its slope. */
const WIDEST_INTERVAL = 0.2;

/** A central difference is good enough within `factor` of the least error that noise allows, if that is below `most`. */
const WANTED_ERROR = { factor: 100, most: 0.01 };

/** The relative error of a Jacobian that the user computes. */
const SUPPLIED_ERROR = 16 * Number.EPSILON;

const isMeasurable = (column: Float64Array): boolean => Number.isFinite(safeNorm(column));

/** The intervals for a first Jacobian, when neither the noise nor the scales are known. */
export const coarseIntervals = (domain: Domain, x: Float64Array): Float64Array =>
  domain.sizes(x).map((size) => COARSE_INTERVAL * size);

/** An estimate of the Jacobian, and the scales that it reveals. `noise` is always the length of the residuals' noise. */
export class Jacobian {
  readonly columns: Rows;
  readonly lengths: Float64Array;
  /** The likely length of each column's error, when it was last measured. */
  readonly errors: Float64Array;
  /** How far each coordinate can move before its slope has changed by its own size, in the coordinate's sizes. */
  readonly #reaches: Float64Array;
  #measuredAt: Float64Array | undefined;

  constructor(
    readonly problem: ResidualSetting,
    rows: number,
  ) {
    const { n } = problem.domain;
    this.columns = range(n).map(() => new Float64Array(rows));
    this.lengths = new Float64Array(n);
    this.errors = new Float64Array(n);
    this.#reaches = new Float64Array(n).fill(1);
  }

  get isZero(): boolean {
    return this.lengths.every((length) => length === 0);
  }

  #set(j: number, column: Float64Array): void {
    [this.columns[j], this.lengths[j]] = [column, safeNorm(column)];
  }

  times(move: Float64Array): Work<Float64Array> {
    return combinationOf(this.columns, move);
  }

  /** The part of the change between two points that the estimate does not foresee. */
  *defect(from: ResidualSample, to: ResidualSample): Work<Float64Array> {
    return difference(difference(to.residuals, from.residuals), yield* this.times(difference(to.x, from.x)));
  }

  /** How large the terms are that make up the residuals, which are often their small difference. */
  magnitude({ x, residuals }: ResidualSample): number {
    const terms = this.lengths.map((length, j) => Math.abs(x[j]) * length);
    return terms.reduce((most, term) => Math.max(most, term), safeNorm(residuals));
  }

  /** How far each coordinate can move while the residuals stay roughly linear. */
  scales(center: ResidualSample): Float64Array {
    const { domain } = this.problem;
    const magnitude = this.magnitude(center) || Infinity;
    return this.#reaches.map((reach, j) =>
      Math.min(reach * domain.size(center.x, j), domain.span(j) || 1, magnitude / this.lengths[j]),
    );
  }

  /** A random move into the box, of about `share` of each scale, but never so short that rounding swallows it. */
  randomMove(center: ResidualSample, share: number): Float64Array {
    const { domain } = this.problem;
    const direction = inwardDirection(this.problem, center.x);
    return this.scales(center).map((scale, j) => {
      const length = Math.max(share * scale, 16 * domain.epsilon * Math.abs(center.x[j]));
      return domain.span(j) > 0 ? length * (direction[j] / domain.size(center.x, j)) : 0;
    });
  }

  /** The intervals that balance noise against truncation, for differences of this order. */
  intervals(center: ResidualSample, noise: number, order: 1 | 2): Float64Array {
    const magnitude = this.magnitude(center);
    return this.scales(center).map((scale, j) => {
      const relative = noise / (scale * this.lengths[j] || magnitude) || this.problem.domain.epsilon;
      return scale * Math.min((order * relative) ** (1 / (order + 1)), WIDEST_INTERVAL);
    });
  }

  *#measure(center: ResidualSample, take: (j: number) => Search<JacobianColumn>): Search<ResidualSample[]> {
    const { domain } = this.problem;
    const found = yield* together(domain.free.map(take));
    yield* mapPaced(domain.free, center.residuals.length, (j, k) => {
      const { slope, error, reach, straight } = found[k];
      this.#set(j, isMeasurable(slope) ? slope : slope.fill(0));
      this.errors[j] = error;
      if (reach) this.#reaches[j] = Math.max(reach / domain.size(center.x, j), straight ? this.#reaches[j] : 0);
    });
    this.#measuredAt = center.x;
    return found.flatMap(({ probes }) => probes);
  }

  /** Takes it afresh by forward differences, and gives the points that it evaluated. */
  forward(
    center: ResidualSample,
    noise: number,
    intervals = this.intervals(center, noise, 1),
  ): Search<ResidualSample[]> {
    return this.#measure(center, (j) => forwardDifference(this.problem, center, j, intervals[j], noise));
  }

  /** The same by central differences, which also measure each coordinate's reach. */
  central(center: ResidualSample, noise: number): Search<ResidualSample[]> {
    const { problem } = this;
    const intervals = this.intervals(center, noise, 2);
    const relative = noise / this.magnitude(center) || problem.domain.epsilon;
    const wanted = Math.min(WANTED_ERROR.factor * relative ** (2 / 3), WANTED_ERROR.most);
    return this.#measure(center, (j) =>
      centralDifference(problem, center, j, { interval: intervals[j], noise, wanted }),
    );
  }

  /** Takes the user's Jacobian if it is finite, and says whether it was. */
  *supplied({ x, residuals }: ResidualSample): Search<boolean> {
    const { n, free } = this.problem.domain;
    const entries = yield* derivative(x);
    const rows = residuals.length;
    const columns = yield* mapPaced(free, rows, (j) => vector(rows, (i) => entries[i * n + j]));
    if ((yield* mapPaced(columns, rows, isMeasurable)).includes(false)) return false;
    yield* mapPaced(free, rows, (j, k) => {
      this.#set(j, columns[k]);
      this.errors[j] = SUPPLIED_ERROR * this.lengths[j];
    });
    return true;
  }

  /**
   * Broyden's update (1965): the least change, in these scales, with which the estimate meets both points. A defect that
   * their noise explains is left alone. A secant is the mean of the slopes at its ends, so after a step from where the
   * slope was measured, twice that change gives the slope where the step arrived.
   */
  *update(from: ResidualSample, to: ResidualSample, scales: Float64Array, noise: number): Work<void> {
    const defect = yield* this.defect(from, to);
    const move = difference(to.x, from.x).map((entry, j) => entry / scales[j]);
    const squared = dot(move, move);
    if (!(squared > 0 && safeNorm(defect) >= 2 * noise)) return;
    const factor = from.x === this.#measuredAt && to.f < from.f && noise === 0 ? 2 : 1;
    yield* mapPaced(this.columns, defect.length, (column, j) =>
      this.#set(j, addScaled(column, (factor * move[j]) / scales[j] / squared, defect)),
    );
  }
}
