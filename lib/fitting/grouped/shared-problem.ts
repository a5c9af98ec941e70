import { dot, range, vector } from '../../linalg/dense.js';
import { Domain } from '../../search/domain.js';
import type { Sample, Search } from '../../search/protocol.js';
import type { Parameter } from '../../search/space/parameters.js';
import type { Space } from '../../search/space/space.js';
import { namedStart } from '../../search/space/start.js';
import { NO_NOISE } from '../../search/tolerance.js';
import { PIECE } from '../native/rows.js';
import { factorColumn } from '../native/solver.js';
import type { BrokenRow, FitProblem, Linearization, LocalFit, RefitOptions } from '../problem.js';
import type { ScaledLoss } from '../robust.js';
import type { GroupedEnd } from './job.js';
import { localFitOf } from './problem.js';
import type { GroupedProblem } from './problem.js';

/**
 * A grouped problem as one in its shared parameters alone, with each level's own at their best. It is small and dense, so
 * all that is written for a {@link FitProblem} serves it. Its points are a level's, in which the own parameters are fixed.
 */
export class SharedProblem implements FitProblem {
  readonly space: Space;
  readonly domain: Domain;
  readonly inner: number;
  /** The places of own values that stay where they are, and of those among them that count as known in the errors. */
  held: readonly number[] = [];
  known: readonly number[] = [];
  /** The fits of the levels at points that it has been to, under the loss that is in force. */
  #ends = new WeakMap<Float64Array, GroupedEnd>();
  /** Where the levels' fits start at any other point. */
  #values: Float64Array;

  /** @param parameters - One for each of the values. */
  constructor(
    readonly whole: GroupedProblem,
    parameters: readonly Parameter[],
    values: Float64Array,
  ) {
    const { layout } = whole.grouped;
    const { x0, box, space } = namedStart(
      range(layout.parameters).map((j) => {
        const parameter = parameters[layout.placeOf(j)];
        return layout.shared.includes(j) ? parameter : { ...parameter, start: 0, min: 0, max: 0 };
      }),
    );
    [this.space, this.domain, this.#values] = [space, Domain.around(x0, box), values];
    const own = whole.domain.free.length - this.domain.free.length;
    this.inner = Math.round(own * Math.min(1, PIECE / whole.solver.rows.count));
  }

  get robust(): ScaledLoss | undefined {
    return this.whole.robust;
  }

  set robust(loss: ScaledLoss | undefined) {
    if (loss !== this.robust) this.#ends = new WeakMap();
    this.whole.robust = loss;
  }

  #pointOf(values: Float64Array): Float64Array {
    const { layout } = this.whole.grouped;
    const point = layout.pointOf(values, 0);
    for (const j of layout.own) point[j] = 0;
    return this.space.inward(point);
  }

  /** The point of these values. The levels' fits start from them from now on. */
  moveTo(values: Float64Array): Float64Array {
    return this.#pointOf((this.#values = values));
  }

  #startAt(x: Float64Array): Float64Array {
    const { layout } = this.whole.grouped;
    const values = (this.#ends.get(x)?.x ?? this.#values).slice();
    layout.put(values, 0, this.space.outward(x), layout.shared);
    return values;
  }

  /** The fits of the levels at a point. */
  *endAt(x: Float64Array): Search<GroupedEnd> {
    const end = this.#ends.get(x) ?? (yield* this.whole.fitLevels(this.#startAt(x), this.held));
    this.#ends.set(x, end);
    return end;
  }

  fit(start: Float64Array): Search<LocalFit> {
    return this.refit(start);
  }

  *refit(start: Float64Array, { held = [], goal }: RefitOptions = {}): Search<LocalFit> {
    const { whole } = this;
    const places = [...whole.grouped.layout.placesOf(held), ...this.held];
    const end = yield* whole.descend(this.#startAt(start), { held: places, goal });
    const x = held.length > 0 ? this.#pointOf(end.x) : this.moveTo(end.x);
    this.#ends.set(x, end);
    return localFitOf(end, x);
  }

  /** The factors that the errors come from. */
  *informationAt(x: Float64Array): Search<GroupedEnd> {
    const { whole } = this;
    return yield* whole.measure(yield* whole.grouped.model.information(), (yield* this.endAt(x)).x, this.known);
  }

  *linearize(x: Float64Array): Search<Linearization> {
    const { whole, space } = this;
    const [{ model }, point, size] = [whole.grouped, space.outward(x), x.length];
    const [end, plain] = [yield* this.endAt(x), yield* this.informationAt(x)];
    const errors = yield* whole.measure(yield* model.rounding(), end.x, []);
    const columnAt = (j: number): Float64Array => factorColumn({ x, factor: end.factor }, j);
    return {
      x,
      f: end.f,
      pearson: model.response.isGaussian ? undefined : plain.f,
      rows: whole.solver.rows.count,
      factor: range(size).map((i) =>
        space.inwardSlopes(plain.factor.subarray(i * (size + 1), i * (size + 1) + size), point),
      ),
      eliminated: { rank: plain.levels.rank, lengths: space.inwardSlopes(plain.lengths, point) },
      accuracy: vector(size, (j) => errors.lengths[j] / plain.lengths[j] || 0),
      gradient: space.inwardSlopes(
        vector(size, (j) => 2 * dot(columnAt(j), columnAt(size))),
        point,
      ),
      costError: end.costError,
      noise: NO_NOISE,
    };
  }

  *evaluate(points: readonly Float64Array[]): Search<Sample[]> {
    const samples = [];
    for (const x of points) samples.push({ x, f: (yield* this.endAt(x)).f });
    return samples;
  }

  *residuals(x: Float64Array): Search<Float64Array> {
    return yield* this.whole.residuals(this.whole.space.inward((yield* this.endAt(x)).x));
  }

  *brokenRow(x: Float64Array): Search<BrokenRow | undefined> {
    return yield* this.whole.brokenRowAt((yield* this.endAt(x)).x);
  }
}
