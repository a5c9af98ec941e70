// Random starts at the magnitudes that the data suggest, by dimensional analysis of the formula. An exponent is of the
// order of 1, the terms of a sum are alike in size or cancel somewhere in the data, and an angle turns no faster than
// the rows can show. Each demand is passed down the formula until it reaches a parameter. Nothing depends on units.
import { clamp } from '../../linalg/dense.js';
import type { Parameter } from '../../search/space/parameters.js';
import { isApplied } from '../../formula/expression.js';
import type { Applied, Expression } from '../../formula/expression.js';
import { compares } from '../../formula/structure.js';
import type { Part } from '../../formula/structure.js';
import type { Work } from '../../support/work.js';
import type { StartDistribution } from './distribution.js';
import type { ScalarFormula } from './scalar-formula.js';
import { Spectrum } from './spectrum.js';

/** What is asked of a node. */
interface Demand {
  /** A feature of the curve, such as a peak, lies at this row. */
  anchor: number;
  /** Sizes are measured at this row. */
  row: number;
  /** NaN leaves it to the node. */
  size: number;
  /** Whether the size is the change from the anchor to the row, not the value there. */
  change?: boolean;
  /** Whether the size's sign is meant. */
  exact?: boolean;
  /** What a sum with an offset of its own should be at the anchor. 0 by default. */
  level?: number;
}

/** Draws the parameters of a point that are NaN, but for the linear ones, which the addon solves for. */
export class StartSampler {
  /** The running sums of the odds that each row has of being an anchor. */
  #odds: Float64Array;
  #x: Float64Array = new Float64Array(0);
  readonly #last: number;
  readonly #linear: Set<number>;
  readonly #spectrum: Spectrum;
  /** The observations' strongest frequencies, and those of the latest residuals. */
  #observedPeaks: number[] | undefined;
  #missedPeaks: number[] | undefined;
  #residuals: Float64Array | undefined;

  constructor(
    readonly scalar: ScalarFormula,
    readonly parameters: readonly Parameter[],
    readonly random: StartDistribution,
    allRows: number,
  ) {
    this.#last = scalar.sample.rows.count - 1;
    this.#linear = new Set(scalar.model.linear);
    this.#spectrum = new Spectrum(scalar.sample.columns[0], allRows);
    this.#odds = scalar.sample.observed.map((_, i) => i + 1);
  }

  /** Makes features and frequencies likelier where the best curve so far misses most. */
  favour(residuals: Float64Array): void {
    const mean = residuals.reduce((sum, residual) => sum + residual ** 2, 0) / residuals.length;
    [this.#residuals, this.#missedPeaks] = [residuals, undefined];
    let sum = 0;
    if (mean > 0 && mean < Infinity) this.#odds = residuals.map((residual) => (sum += 1 + residual ** 2 / mean));
  }

  /** Finds the frequencies that angles are drawn near, unless they are known. */
  *findPeaks(): Work<void> {
    this.#observedPeaks ??= yield* this.#spectrum.peaksIn(this.scalar.sample.observed);
    if (this.#residuals) this.#missedPeaks ??= yield* this.#spectrum.peaksIn(this.#residuals);
  }

  complete(point: Float64Array): Float64Array {
    const { random, parameters, scalar } = this;
    const x = (this.#x = point.slice());
    for (const j of this.#linear) x[j] = NaN;
    const place = this.#place(NaN);
    this.#meet(scalar.model.formula.right, { ...place, size: scalar.sample.observed[place.row] });
    for (let j = 0; j < x.length; j++) {
      if (this.#linear.has(j)) x[j] = clamp(0, parameters[j].min, parameters[j].max);
      else if (Number.isNaN(x[j])) x[j] = random.within(parameters[j], NaN);
    }
    return x;
  }

  /** A new anchor, and a row at any distance from it, since a feature may be narrow or wide. */
  #place(size: number): Demand {
    const { random } = this;
    const anchor = random.weighted(this.#odds);
    const near = anchor + random.sign() * Math.round(random.logBetween(1, this.#last + 1));
    const row = near >= 0 && near <= this.#last && random.happens(0.5) ? near : random.below(this.#last + 1);
    return { anchor, row, size, change: random.happens(0.5) && !Number.isNaN(size) };
  }

  #isOpen(node: Expression): boolean {
    return this.scalar.parametersOf(node).some((j) => Number.isNaN(this.#x[j]));
  }

  #isScaled(node: Expression): boolean {
    return this.scalar.parametersOf(node).some((j) => this.#linear.has(j));
  }

  /** Chooses whatever is still open in a node. */
  #settle(node: Expression, demand: Demand): void {
    this.#meet(node, demand);
    for (const j of this.scalar.parametersOf(node)) {
      if (Number.isNaN(this.#x[j])) this.#x[j] = this.random.within(this.parameters[j], NaN);
    }
  }

  #measure(valueAt: (row: number) => number, { anchor, row, change }: Demand): number {
    const value = valueAt(row);
    return (change && value - valueAt(anchor)) || value || valueAt(anchor) || 1;
  }

  #meet(node: Expression, demand: Demand): void {
    if (!this.#isOpen(node)) return;
    const { kind } = node;
    if (!isApplied(node)) this.#choose(this.scalar.parametersOf(node)[0], demand);
    else if (node.peak) this.#peak(node.peak);
    else if (kind === 'add' || kind === 'subtract') this.#sum(this.scalar.partsOf(node), demand);
    else if (kind === 'multiply' || kind === 'divide') this.#product(this.scalar.partsOf(node), demand);
    else if (kind === 'pow') this.#power(node, demand);
    // The two should cross within the data, as the terms of a difference do.
    else if (compares(node) || kind === 'equal') this.#sum(this.scalar.partsOf(node), this.#place(demand.size));
    else if (kind === 'when') this.#branch(node, demand);
    else this.#meet(node.a, this.#onArgument(node, demand));
  }

  #choose(j: number, { size, exact }: Demand): void {
    if (Number.isNaN(size) || this.#linear.has(j)) return;
    this.#x[j] = this.random.within(this.parameters[j], exact ? size : this.random.signed(size));
  }

  /** The centre lies near a row, and the widths are like the distance to another. */
  #peak({ offset, widths }: NonNullable<Applied['peak']>): void {
    const place = this.#place(NaN);
    this.#settle(offset, place);
    const distance = Math.abs(this.#measure((row) => this.scalar.valueAt(offset, this.#x, row), place));
    for (const width of widths) {
      this.#meet(width, { ...place, size: distance * this.random.between(0.1, 1), exact: true });
    }
  }

  /** The threshold comes first, since a branch is often measured from it. */
  #branch({ a: condition, b: value }: Applied, demand: Demand): void {
    this.#settle(condition, this.#place(NaN));
    this.#meet(value, demand);
  }

  #onArgument({ kind, varies }: Applied, demand: Demand): Demand {
    const { random } = this;
    const { size, level = 0 } = demand;
    switch (kind) {
      case 'negate':
        return { ...demand, size: -size, level: -level };
      case 'abs':
        return demand;
      case 'sqrt':
        return { ...demand, size: size ** 2 };
      case 'log':
        return { ...demand, size: varies && random.happens(0.5) ? NaN : Math.exp(size), change: false };
      case 'sin':
      case 'cos':
      case 'tan':
        return varies ? this.#angle() : { ...demand, size: random.between(0, Math.PI) };
      case 'exp':
      case 'expm1':
        return this.#onExponent(varies, 1, demand);
      default:
        return this.#place(random.factor());
    }
  }

  #angle(): Demand {
    const level = this.random.between(-Math.PI, Math.PI);
    return { anchor: 0, row: this.#last, size: this.#turns(), change: true, level };
  }

  /** Half are near the peaks of a spectrum, and the rest are anywhere. */
  #turns(): number {
    const { random } = this;
    const { mostTurns } = this.#spectrum;
    const peaks = (this.#residuals && random.happens(0.5) ? this.#missedPeaks : this.#observedPeaks) ?? [];
    if (peaks.length === 0 || random.happens(0.5)) {
      return random.happens(0.5) ? random.logBetween(1, mostTurns) : random.between(0, mostTurns);
    }
    const peak = (random.happens(0.5) ? peaks[0] : random.pick(peaks)) + random.normal();
    // A sine that is squared shows at twice its frequency.
    return random.happens(0.2) ? peak / 2 : peak;
  }

  /** The exponent of a base whose logarithm is `rate`. */
  #onExponent(varies: boolean, rate: number, demand: Demand): Demand {
    const level = Math.log(Math.abs(demand.size)) / rate;
    if (!varies) return { ...demand, size: level, exact: true };
    return { ...this.#place(this.random.factor() / rate), level: Number.isFinite(level) ? level : 0 };
  }

  #power({ a: base, b: power }: Applied, demand: Demand): void {
    const { random, scalar } = this;
    const powerAt = (row: number): number => scalar.valueAt(power, this.#x, row);
    if (power.varies && !this.#isOpen(base) && !base.varies) {
      this.#meet(power, this.#onExponent(true, Math.log(scalar.valueAt(base, this.#x, 0)), demand));
      return;
    }
    if (power.varies && !base.varies) {
      const place = this.#place(random.sign() * random.factor());
      this.#settle(power, place);
      this.#meet(base, { ...place, size: Math.exp(place.size / this.#measure(powerAt, place)), exact: true });
      return;
    }
    // Physical laws have small powers.
    this.#settle(power, { ...demand, size: random.logBetween(0.2, 6), change: false, exact: false });
    this.#meet(base, {
      ...demand,
      size: Math.abs(demand.size) ** (1 / powerAt(demand.row)),
      exact: !base.varies && demand.exact,
      level: 0,
    });
  }

  /** One factor, a plain number if there is one, makes up the size that the others leave. */
  #product(factors: Part[], demand: Demand): void {
    const open = this.random.shuffled(factors.filter(({ node }) => this.#isOpen(node)));
    const loose = { ...demand, size: NaN, level: 0 };
    if (Number.isNaN(demand.size) || open.some(({ node }) => this.#isScaled(node))) {
      for (const { node } of open) this.#meet(node, loose);
      return;
    }
    const carrier = open.find(({ node }) => !node.varies) ?? open[0];
    const others = factors.filter((factor) => factor !== carrier);
    for (const { node } of others) if (node.varies) this.#meet(node, loose);
    for (const { node } of others) this.#settle(node, loose);
    const rest = (row: number): number =>
      others.reduce((product, { node, sense }) => product * this.scalar.valueAt(node, this.#x, row) ** sense, 1);
    const { varies } = carrier.node;
    const size = (demand.size / this.#measure(rest, varies ? { ...demand, change: false } : demand)) ** carrier.sense;
    this.#meet(carrier.node, { ...demand, size, level: 0 });
  }

  /** The terms that vary are sized first, each like the sum so far. An offset then places the sum. */
  #sum(terms: Part[], demand: Demand): void {
    const { random } = this;
    const open = random.shuffled(terms.filter(({ node }) => this.#isOpen(node)));
    if (open.some(({ node }) => this.#isScaled(node))) {
      // A term with an amplitude can have any size. One without must be of the sum's.
      for (const { node } of open) this.#meet(node, this.#place(this.#isScaled(node) ? NaN : demand.size));
      return;
    }
    const known = terms.filter((term) => !open.includes(term));
    const sumAt = (row: number): number =>
      known.reduce((sum, { node, sense }) => sum + sense * this.scalar.valueAt(node, this.#x, row), 0);
    const offsets = open.filter(({ node }) => !node.varies);
    const change = demand.change === true || offsets.length > 0;

    for (const term of [...open.filter(({ node }) => node.varies), ...offsets]) {
      const placed = !term.node.varies && known.some(({ node }) => node.varies);
      if (placed) {
        const size = term.sense * this.#offset(sumAt, demand);
        this.#settle(term.node, { ...demand, size, exact: true, change: false });
      } else {
        const size =
          known.length === 0 ? this.#leading(term, terms, demand) : sumAt(demand.row) * random.factor() || demand.size;
        this.#settle(term.node, { ...demand, size, exact: false, change: change && known.length === 0 });
      }
      known.push(term);
    }
  }

  /** The size of a sum's first term. One that settles another too, as in (s/x)^12 - (s/x)^6, is like it only near 1. */
  #leading(term: Part, terms: Part[], { size }: Demand): number {
    if (!Number.isNaN(size)) return size;
    const own = this.scalar.parametersOf(term.node);
    const shares = ({ node }: Part): boolean => this.scalar.parametersOf(node).some((j) => own.includes(j));
    return terms.some((other) => other !== term && shares(other)) ? this.random.factor() : NaN;
  }

  /** A number to add to a sum that varies: one that cancels it within the data or just outside, or is as large. */
  #offset(sumAt: (row: number) => number, { anchor, row, level = 0 }: Demand): number {
    const { random } = this;
    if (level !== 0 || random.happens(0.6)) return level - sumAt(anchor);
    if (random.happens(0.6)) return sumAt(row) * random.signed(random.factor());
    const [near, far] = random.shuffled([0, this.#last]).map(sumAt);
    return (far - near) * random.logBetween(1e-3, 10) - near;
  }
}
