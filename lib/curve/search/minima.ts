import type { Point } from '../native/descents.js';

const MOST_KEPT = 10;

/** Sums of squares that differ by less than this share of one residual's variance are one minimum's. */
const ALIKE = 0.01;

/** Residuals this small beside the observations are rounding. */
const ROUNDING = 1e-13;

/** The best distinct minima, best first. They are told apart by their sums, so that a curve's symmetries count once. */
export class Minima<P extends Point = Point> {
  readonly list: P[] = [];
  /** How many points were offered, and how many of them were at the best minimum. */
  offered = 0;
  hits = 0;

  /** @param complexity - Of two points at one minimum, the one that is lower in this by 1 or more is kept. */
  constructor(
    readonly rows: number,
    readonly magnitude: number,
    readonly complexity: (x: Float64Array) => number = () => 0,
  ) {}

  alike(a: number, b: number): boolean {
    return Math.abs(a - b) <= (ALIKE * Math.min(a, b)) / this.rows + (ROUNDING * this.magnitude) ** 2;
  }

  /** True if the point is a new best minimum. */
  offer(point: P): boolean {
    const { list } = this;
    if (Number.isNaN(point.fun)) return false;
    this.offered++;
    const twin = list.findIndex(({ fun }) => this.alike(fun, point.fun));
    if (twin === 0) this.hits++;
    if (twin >= 0) {
      const simpler = this.complexity(list[twin].x) - this.complexity(point.x);
      if (simpler >= 1 || (simpler > -1 && point.fun < list[twin].fun)) list[twin] = point;
      return false;
    }
    list.push(point);
    list.sort((a, b) => a.fun - b.fun).splice(MOST_KEPT);
    if (list[0] === point) this.hits = 1;
    return list[0] === point;
  }
}
