import { clamp } from '../../linalg/dense.js';
import type { Parameter } from '../../search/space/parameters.js';
import { Random } from '../../support/random.js';

/** People write their signs out, as in exp(-k*t), so most parameters are positive. */
const POSITIVE = 0.7;

/** The distributions that starts are drawn from. */
export class StartDistribution extends Random {
  happens(probability: number): boolean {
    return this.uniform() < probability;
  }

  between(least: number, most: number): number {
    const share = this.uniform();
    return least * (1 - share) + most * share;
  }

  logBetween(least: number, most: number): number {
    return Math.exp(this.between(Math.log(least), Math.log(most)));
  }

  /** A factor of the order of 1: within a decade two times in three. */
  factor(): number {
    return 10 ** this.normal();
  }

  signed(size: number): number {
    return this.happens(POSITIVE) ? Math.abs(size) : -Math.abs(size);
  }

  pick<T>(list: readonly T[]): T {
    return list[this.below(list.length)];
  }

  shuffled<T>(list: readonly T[]): T[] {
    const result = [...list];
    for (let i = result.length - 1; i > 0; i--) {
      const [j, last] = [this.below(i + 1), result[i]];
      result[i] = result[j];
      result[j] = last;
    }
    return result;
  }

  /** An index, with the odds whose running sums these are. */
  weighted(sums: Float64Array): number {
    const level = this.uniform() * sums[sums.length - 1];
    let [low, high] = [0, sums.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sums[middle] > level) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** A value in the parameter's range. The suggestion is followed if it can be, but a whole range is a hint too. */
  within({ min, max, log }: Parameter, suggestion: number): number {
    const value = Number.isFinite(suggestion) ? suggestion : this.signed(this.factor());
    const allowed = [value, -value].find((candidate) => candidate >= min && candidate <= max);
    if (!Number.isFinite(min) || !Number.isFinite(max)) {
      return allowed ?? (Number.isFinite(min) ? min + Math.abs(value) : max - Math.abs(value));
    }
    if (allowed !== undefined && this.happens(0.5)) return allowed;
    const byRatios = min > 0 && (log || this.happens(0.5));
    return clamp(byRatios ? this.logBetween(min, max) : this.between(min, max), min, max);
  }
}
