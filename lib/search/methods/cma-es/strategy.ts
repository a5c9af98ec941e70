import { addScaled, difference, dot, norm, range, scaled, total, vector } from '../../../linalg/dense.js';
import type { Setting } from '../../domain.js';
import type { Sample } from '../../protocol.js';
import type { Covariance, RankOneUpdate } from './covariance.js';

/** The usual number of samples in a generation. */
export const usualPopulation = (n: number): number => 4 + Math.floor(3 * Math.log(n));

/** The weights of the ranks and the learning rates: table 1 of Hansen's tutorial, whose symbols are in the comments. */
function rates(n: number, population: number, haste: number) {
  const raw = range(population).map((rank) => Math.log((population + 1) / 2 / (rank + 1)));
  const [good, bad] = [raw.filter((weight) => weight > 0), raw.filter((weight) => weight < 0)];
  const mass = total(good) ** 2 / total(good.map((weight) => weight ** 2)); // μ_eff
  const rankOne = Math.min(0.5, (haste * 2) / ((n + 1.3) ** 2 + mass)); // c_1
  const rankMu = Math.min(0.9 - rankOne, (haste * 2 * (mass - 1.75 + 1 / mass)) / ((n + 2) ** 2 + mass)); // c_μ
  const against = Math.min(1 + rankOne / rankMu, (1 - rankOne - rankMu) / (n * rankMu));
  const weights = raw.map((weight) => (weight > 0 ? weight / total(good) : (-against * weight) / total(bad)));
  const sizeRate = (mass + 2) / (n + mass + 5); // c_σ
  const damping = 1 + sizeRate + 2 * Math.max(0, Math.sqrt((mass - 1) / (n + 1)) - 1); // d_σ
  const shapeRate = (4 + mass / n) / (n + 4 + (2 * mass) / n); // c_c
  const expectedLength = Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n)); // E‖N(0, I)‖
  return { weights, mass, rankOne, rankMu, sizeRate, damping, shapeRate, expectedLength };
}

/** `path` forgets at this rate and takes in a shift, so that it stays standard normal if selection is random. */
function accumulate(path: Float64Array, rate: number, mass: number, shift: Float64Array): void {
  addScaled(addScaled(path, -rate, path), Math.sqrt(rate * (2 - rate) * mass), shift);
}

/** The state of active CMA-ES, and one generation's update: Hansen, "The CMA Evolution Strategy: A Tutorial" (2016). */
export class EvolutionStrategy {
  /** The step size, by which the covariance's moves are multiplied. */
  sigma = 1;
  readonly #rates: ReturnType<typeof rates>;
  readonly #sizePath: Float64Array;
  readonly #shapePath: Float64Array;

  constructor(
    readonly setting: Setting,
    public mean: Float64Array,
    readonly covariance: Covariance,
    readonly population: number,
  ) {
    const { free, n } = setting.domain;
    this.#rates = rates(free.length, population, covariance.haste);
    this.#sizePath = new Float64Array(free.length);
    this.#shapePath = new Float64Array(n);
  }

  /** The distribution's largest deviation, relative to its parameter's size. */
  get extent(): number {
    return this.sigma * this.setting.domain.extent(this.mean, this.covariance.deviations());
  }

  draw(): Float64Array {
    const { domain, random } = this.setting;
    const z = vector(domain.free.length, () => random.normal());
    return domain.moved(this.mean, this.covariance.shape(z), this.sigma);
  }

  ask(): Float64Array[] {
    return range(this.population).map(() => this.draw());
  }

  /** Learns from a generation, best first. Points that a bound has moved count as they were evaluated. */
  tell(ranked: readonly Sample[]): void {
    const { covariance, mean, sigma } = this;
    const { domain } = this.setting;
    const { weights, mass, rankOne, rankMu, sizeRate, damping, shapeRate, expectedLength } = this.#rates;
    const n = domain.free.length;
    const shift = new Float64Array(domain.n);
    const terms = ranked.map(({ x, f }, rank): RankOneUpdate => {
      const move = scaled(difference(x, mean), 1 / sigma);
      const z = covariance.whiten(move);
      // A moved point may be far out of a thin distribution, so its length is clipped (Hansen, "Injecting", 2011).
      const clip = Math.min(1, (Math.sqrt(n) + (2 * n) / (n + 2)) / norm(z));
      if (weights[rank] > 0 && f < Infinity) addScaled(shift, clip * weights[rank], move);
      return [rankMu * weights[rank] * (weights[rank] > 0 ? clip * clip : n / (dot(z, z) || Infinity)), z];
    });
    this.mean = domain.moved(mean, shift, sigma);
    accumulate(this.#sizePath, sizeRate, mass, covariance.whiten(shift));
    const pace = norm(this.#sizePath) / expectedLength;
    const growing = pace > 1.4 + 2 / (n + 1); // h_σ
    accumulate(this.#shapePath, shapeRate, growing ? 0 : mass, shift);
    covariance.learn(1 - rankOne - rankMu * total(weights), [[rankOne, covariance.whiten(this.#shapePath)], ...terms]);
    this.sigma *= Math.exp(Math.min(1, (sizeRate / damping) * (pace - 1)));
  }
}
