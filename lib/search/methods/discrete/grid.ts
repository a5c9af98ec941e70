import { clamp, range } from '../../../linalg/dense.js';
import type { Domain, Setting } from '../../domain.js';
import { compare, isFeasible, violationOf } from '../../feasibility.js';
import type { Feasibility } from '../../feasibility.js';
import { sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import type { Discrete, Lattice } from '../../space/space.js';
import { rounding, runaway } from '../../tolerance.js';
import { admit } from '../sqp/cheap.js';

export type MixedSetting = Setting & Feasibility & Lattice;

/** Tuning leaves this share of the loss undecided, so a neighbour that is lower by less is no better. */
const TUNED_TO = 1e-9;

/** A loss that has fallen to this share of its start, or of 1, has arrived at 0. */
const VANISHED = 1e-14;

/** A list in order, in groups that each fill a round. */
export function inGroups<Item>(items: readonly Item[], width: number): Item[][] {
  const size = Math.max(1, Math.floor(width));
  return range(Math.ceil(items.length / size)).map((k) => items.slice(k * size, (k + 1) * size));
}

/** The points that the discrete coordinates allow: which are next to which, and which of two is better. */
export class Grid {
  readonly domain: Domain;
  readonly integers: readonly Discrete[];
  readonly choices: readonly Discrete[];
  /** The continuous coordinates that are free. */
  readonly continuous: readonly number[];
  /** The first finite loss, from which the search's fall is measured. */
  #reference = Infinity;

  constructor(readonly setting: MixedSetting) {
    this.domain = setting.domain;
    this.integers = setting.discrete.filter(({ kind }) => kind !== 'choice');
    this.choices = setting.discrete.filter(({ kind }) => kind === 'choice');
    this.continuous = this.held(this.domain.lower).free;
  }

  /** The domain of the continuous coordinates at `x`. */
  held(x: Float64Array): Domain {
    return this.domain.holding(
      x,
      this.setting.discrete.map(({ index }) => index),
    );
  }

  /** `x`, with discrete coordinate `i` as near to `value` as it can be. Adding 0 turns -0 into 0. */
  placed(x: Float64Array, i: number, value: number): Float64Array {
    const whole = clamp(Math.round(value), -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
    return x.with(i, clamp(whole, this.domain.lower[i], this.domain.upper[i]) + 0);
  }

  /** `to`, and as far again beyond it in every coordinate that has an order. */
  beyond(from: Float64Array, to: Float64Array): Float64Array {
    const x = to.slice();
    for (const i of this.continuous) x[i] = this.domain.shifted(i, to[i], to[i] - from[i]);
    return this.integers.reduce<Float64Array>((point, { index: i }) => this.placed(point, i, 2 * to[i] - from[i]), x);
  }

  /** The points with this integer one more or one less, or this choice any other. */
  #neighboursIn(x: Float64Array, { index: i, kind }: Discrete): Float64Array[] {
    const values = kind === 'choice' ? range(this.domain.upper[i] + 1) : [x[i] + 1, x[i] - 1];
    return values.map((value) => this.placed(x, i, value)).filter((point) => point[i] !== x[i]);
  }

  neighbours(x: Float64Array, among = this.setting.discrete): Float64Array[] {
    return among.flatMap((discrete) => this.#neighboursIn(x, discrete));
  }

  /** The first discrete coordinate in which two points differ. */
  differing(a: Float64Array, b: Float64Array): number | undefined {
    return this.setting.discrete.find(({ index }) => a[index] !== b[index])?.index;
  }

  /** How many values the discrete coordinates can take together. */
  get size(): number {
    return this.setting.discrete.reduce((product, { index }) => product * (this.domain.span(index) + 1), 1);
  }

  /** `x` with each of them. */
  everywhere(x: Float64Array): Float64Array[] {
    const { domain } = this;
    return this.setting.discrete.reduce(
      (points, { index: i }) =>
        points.flatMap((point) => range(domain.span(i) + 1).map((k) => point.with(i, domain.lower[i] + k))),
      [x],
    );
  }

  /** Whether the search has gone so far that the loss is taken to have no minimum. */
  runaway(at: Sample): boolean {
    return (
      this.integers.some(({ index }) => Math.abs(at.x[index]) >= Number.MAX_SAFE_INTEGER) || runaway(this.domain, at)
    );
  }

  /** One round. Where a point breaks a cheap inequality, its continuous coordinates first move to mend that. */
  *sample(points: readonly Float64Array[]): Search<Sample[]> {
    const { cheap } = this.setting;
    return yield* sample(
      cheap && this.continuous.length > 0 ? points.map((x) => admit({ cheap, domain: this.held(x) }, x) ?? x) : points,
    );
  }

  readonly order = (a: Sample, b: Sample): number => compare(a, b, this.setting.tolerance);

  best(samples: readonly Sample[]): Sample {
    return samples.reduce((best, next) => (this.order(next, best) < 0 ? next : best));
  }

  /** Whether `a` is better than `b` by more than tuning leaves open. */
  beats(a: Sample, b: Sample): boolean {
    if (this.order(a, b) >= 0) return false;
    if (this.continuous.length === 0 || b.f === Infinity) return true;
    if (!isFeasible(b, this.setting.tolerance)) {
      return isFeasible(a, this.setting.tolerance) || violationOf(a) < (1 - TUNED_TO) * violationOf(b);
    }
    if (this.#reference === Infinity) this.#reference = b.f;
    const fall = Math.abs(this.#reference - a.f);
    return b.f - a.f > Math.max(TUNED_TO * Math.min(Math.abs(b.f), fall), VANISHED * Math.min(fall, 1), rounding(b.f));
  }
}
