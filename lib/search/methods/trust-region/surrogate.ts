import { dot, median, range, times } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { eigen } from '../../../linalg/eigen.js';
import type { Sample } from '../../protocol.js';
import type { Estimate } from '../../tolerance.js';
import { fit, NOISE_POWERS, noisesAt } from './model.js';
import type { Spread } from './model.js';
import type { Ellipsoid } from './region.js';
import type { Diagonal } from './step.js';

/** A model rests on this many samples for each of its terms, and a few more: twice that under noise, and never `most`. */
const WINDOW = { perTerm: 1.5, more: 4, most: 300 };

/** This many windows of samples are kept, for when the region comes back. */
const KEPT = 3;

/** A sample that has risen this many times more than is usual at its distance would drown the others in rounding. */
const WILD = 1e6;

/** Noise of this many times what was measured at the start is more likely a bad fit. */
const MOST_NOISE = 5;

/** A quadratic around the region's center, along the region's axes. */
export interface QuadraticModel extends Diagonal {
  value: number;
  /** The noise's standard deviation at the center. */
  noise: number;
  /** Unit vectors along which the slope is least known, worst first, and its standard error along the first. */
  doubts: Rows;
  error: number;
}

/** The samples paid for so far, and how far they have shown the loss to be from a quadratic. */
export class Surrogate {
  /** How many samples a model rests on. */
  readonly window: number;
  samples: (Sample & { inflation: number })[] = [];
  #spread: Spread;

  constructor(
    readonly start: Estimate,
    known: readonly Sample[],
    dimension: number,
    /** A change in the loss to assume, if the samples show none. */
    least: number,
  ) {
    const { f, noise } = start;
    const terms = ((dimension + 1) * (dimension + 2)) / 2;
    this.window = Math.min(Math.round(WINDOW.perTerm * terms + WINDOW.more) * (noise.size > 0 ? 2 : 1), WINDOW.most);
    this.add([start, ...known]);
    const level = median(this.samples.map((other) => Math.abs(other.f - f)).filter(Boolean)) || least || 1;
    // Which kind the noise is of is not yet known, so each gets half. Steps are taken to be of one height.
    const kinds = NOISE_POWERS.map((power) =>
      power > 0 && (noise.stepped || f === 0) ? 0 : noise.size / Math.abs(f) ** power / 2,
    );
    this.#spread = { quadratic: level, cubic: level / 10, noise: kinds };
  }

  /** More points than this in a round would crowd out each other. */
  get widest(): number {
    return this.window + WINDOW.more;
  }

  add(samples: readonly Sample[]): void {
    for (const { x, f } of samples) if (f < Infinity) this.samples.push({ x, f, inflation: 1 });
  }

  /** Follows a region that has grown by this factor. */
  rescale(factor: number): void {
    this.#spread.quadratic *= factor ** 2;
    this.#spread.cubic *= factor ** 3;
  }

  /** The samples nearest to the region's center, which comes first. */
  #nearest(region: Ellipsoid) {
    const { center } = region;
    const near = region
      .coordinates(this.samples)
      .map((z, j) => ({ ...this.samples[j], z, rise: Math.abs(this.samples[j].f - center.f) / Math.max(1, dot(z, z)) }))
      .sort((a, b) => dot(a.z, a.z) - dot(b.z, b.z));
    this.samples = near.slice(0, KEPT * this.window);
    const used = near.slice(0, this.window);
    const usual = median(used.map(({ rise }) => rise).filter(Boolean));
    return used.filter(({ rise }) => !(rise > WILD * usual));
  }

  /** Fits a model, and turns the region to its principal axes. There is none if the numbers overflow. */
  model(region: Ellipsoid): QuadraticModel | undefined {
    const { noise } = this.start;
    const { model, spread } = fit(this.#nearest(region), this.#spread);
    if (![model.value, ...model.gradient].every(Number.isFinite)) return undefined;
    const most = noise.size * (noise.stepped ? 1 : MOST_NOISE);
    spread.noise = noisesAt(spread, model.value).map((size, c) => spread.noise[c] * (size > most ? most / size : 1));
    this.#spread = spread;

    const { values: curvatures, vectors } = eigen(model.hessian);
    region.turn(vectors);
    const errors = eigen(model.covariance);
    const order = range(vectors.length).sort((a, b) => errors.values[b] - errors.values[a]);
    const value = noise.size > 0 ? model.value : region.center.f;
    return {
      value,
      slopes: times(vectors, model.gradient),
      curvatures,
      noise: Math.hypot(...noisesAt(spread, value)),
      doubts: order.map((j) => times(vectors, errors.vectors[j])),
      error: model.unit * Math.sqrt(Math.abs(errors.values[order[0]])),
    };
  }
}
