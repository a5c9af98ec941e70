import type { Sample } from '../../search/protocol.js';

const MOST_KEPT = 10;

/** A twin that draws one descent in ten is all but sure to be among this many. */
const MOST_TIES = 100;

/** Sums of squares that differ by less than this share of one residual's variance are one minimum's. */
const ALIKE = 0.01;

/** Residuals this small beside the observations are rounding. */
const ROUNDING = 1e-13;

/** Whether two sums are one minimum's, for so many rows whose observations have this norm. */
export const areAlike = (a: number, b: number, rows: number, magnitude: number): boolean =>
  Math.abs(a - b) <= (ALIKE * Math.min(a, b)) / rows + (ROUNDING * magnitude) ** 2;

/** The best distinct minima, best first. They are told apart by their sums, so that a curve's symmetries count once. */
export class DistinctMinima<P extends Sample = Sample> {
  readonly list: P[] = [];
  /** The first few points that were offered at the best minimum, which may be twins. */
  ties: P[] = [];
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
    return areAlike(a, b, this.rows, this.magnitude);
  }

  /** True if the point is a new best minimum. */
  offer(point: P): boolean {
    const { list } = this;
    if (!(point.f < Infinity)) return false;
    this.offered++;
    const known = list.findIndex(({ f }) => this.alike(f, point.f));
    if (known === 0 && ++this.hits <= MOST_TIES) this.ties.push(point);
    if (known >= 0) {
      const simpler = this.complexity(list[known].x) - this.complexity(point.x);
      if (simpler >= 1 || (simpler > -1 && point.f < list[known].f)) list[known] = point;
      return false;
    }
    list.push(point);
    list.sort((a, b) => a.f - b.f).splice(MOST_KEPT);
    if (list[0] === point) [this.hits, this.ties] = [1, [point]];
    return list[0] === point;
  }
}
