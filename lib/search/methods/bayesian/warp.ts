import { clamp, median, total, vector } from '../../../linalg/dense.js';

/** A value further above the least than this, in shifts, counts as no further, so that no power of it overflows. */
const FURTHEST = 1e30;

/** Below this a power is the logarithm to within rounding. */
const LEAST_POWER = 1e-12;

/** The values that a model is fitted to, each as its height above the least. */
export class Heights {
  readonly least: number;
  /** The median of those above 0. Halves are taken throughout, since a difference of doubles may overflow. */
  readonly typical: number;
  /** Whether they have a shape to mend. Two values have none, however often they come. */
  readonly shaped: boolean;

  constructor(readonly values: Float64Array) {
    const least = (this.least = Math.min(...values));
    this.typical = median(values.map((value) => value / 2 - least / 2).filter((height) => height > 0)) || 1;
    this.shaped = new Set(values).size > 2;
  }
}

/**
 * The transform of Box and Cox (1964), with a shift, followed by standardization. As in HEBO (Cowen-Rivers and others,
 * 2022), it keeps a few bad losses from hiding the differences among the good ones.
 */
export class Warp {
  /** The transformed values, with a mean of 0 and a variance of 1. */
  readonly targets: Float64Array;
  /** The sum of the logarithms of the transform's slopes at them, up to a constant. */
  readonly logJacobian: number;
  readonly #least: number;
  readonly #shift: number;
  readonly #power: number;
  readonly #mean: number;
  readonly #deviation: number;

  /** @param logShift - The shift is the typical height times e to this. */
  constructor({ values, least, typical, shaped }: Heights, power: number, logShift: number) {
    [this.#least, this.#shift, this.#power] = [least, typical * Math.exp(logShift), shaped ? power : 1];
    const n = values.length;
    const logs = vector(n, (i) => Math.log1p(this.#height(values[i])));
    const powers = logs.map((log) => this.#raised(log));
    const mean = (this.#mean = total(powers) / n);
    const deviation = (this.#deviation = Math.sqrt(total(powers.map((entry) => (entry - mean) ** 2)) / n) || 1);
    this.targets = powers.map((entry) => (entry - mean) / deviation);
    this.logJacobian = (this.#power - 1) * total(logs) - n * (logShift + Math.log(deviation));
  }

  #height(value: number): number {
    return Math.min((value / 2 - this.#least / 2) / this.#shift, FURTHEST);
  }

  #raised(log: number): number {
    return Math.abs(this.#power) < LEAST_POWER ? log : Math.expm1(this.#power * log) / this.#power;
  }

  /** Below the least value, the transform goes on as its tangent. */
  forward(value: number): number {
    const height = this.#height(value);
    return ((height < 0 ? height : this.#raised(Math.log1p(height))) - this.#mean) / this.#deviation;
  }

  /** What lies beyond the greatest value comes back as that. */
  inverse(target: number): number {
    const [power, raised] = [this.#power, this.#mean + this.#deviation * Math.min(target, Math.max(...this.targets))];
    const log = Math.abs(power) < LEAST_POWER ? raised : Math.log1p(power * raised) / power;
    const half = this.#least / 2 + this.#shift * (raised < 0 ? raised : Math.min(Math.expm1(log), FURTHEST));
    return clamp(2 * half, -Number.MAX_VALUE, Number.MAX_VALUE);
  }
}
