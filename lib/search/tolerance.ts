import { difference } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import type { Domain } from './domain.js';
import type { Sample, Value } from './protocol.js';

/** The scatter of the loss near a point. */
export interface Noise {
  /** Its standard deviation, or 0 if none is known beyond rounding. */
  size: number;
  /** Whether it comes of steps in a loss that repeats itself, such as a rounded one, and not of chance. */
  stepped: boolean;
}

export const NO_NOISE: Noise = { size: 0, stepped: false };

export const isRandom = ({ size, stepped }: Noise): boolean => size > 0 && !stepped;

/** Where a method stands, with what it has learnt of the loss there. Under random noise, `f` is the loss without it. */
export interface Estimate extends Sample {
  noise: Noise;
  /** A basis of the free coordinates, along each vector of which the second derivative is about 1. */
  axes?: Rows;
  /** Failing that, the second derivative along each coordinate, roughly. */
  curvatures?: Float64Array;
  /** Whether the method still expected a fall that its steps could not find, as it does beside a kink. */
  lineSearchFailed?: boolean;
}

/** Whether the noise leaves the loss as good as 0, so that no other minimum could be told from this one. */
export const lostInNoise = ({ f, noise }: Estimate): boolean => isRandom(noise) && Math.abs(f) < noise.size;

/** Changes in the loss, as shares of it or of its whole fall, whichever is less. */
const SHARE = {
  /** Not worth another step. */
  negligible: 1e-11,
  /** Well above what a finished descent leaves, so it shows that a point was no minimum. */
  significant: 1e-9,
  /** Far above rounding, even in a long sum, and yet the loss is still a parabola over it. */
  measurable: 1e-7,
  /** Too little for a model's whole window of samples to have gained. */
  creeping: 1e-5,
  /** Another answer, and not just more digits of the same. */
  decisive: 1e-3,
};

/** The same for a loss that has vanished, in multiples of the level at which it does. */
const NEAR_ZERO = { significant: 100, measurable: 1e4 };

/** The same in deviations of the noise, and in rounding errors. */
const NOISES = { significant: 3, measurable: 10 };
const ROUNDINGS = { significant: 10, measurable: 1000 };

/**
 * A loss that tends to 0 always has all of itself left to lose. At this share of its whole fall it has arrived, with
 * eight digits in its parameters. Beside a kink the loss goes with their error and not its square.
 */
const VANISHED = { smooth: 1e-17, kinked: 1e-9 };

/** A smooth loss that has all but vanished has far less slope than this, in its whole fall over a parameter's size. */
const STEEP = 0.01;

/** Even a vanishing fall counts if it moves a parameter by this share of its size: that one had small units. */
const VISIBLE_MOVE = 1e-3;

/** Four times the samples halve the error of a slope. */
const PATIENT = 4;

/** The rounding error of a loss that took a few operations. */
export const rounding = (f: number): number => 4 * Number.EPSILON * Math.abs(f);

/** How large a change in the loss must be to matter. A constant that is added to the loss never loosens it. */
export class Tolerance {
  constructor(
    /** A typical loss near the start, from which the search's fall is measured. */
    readonly reference: number,
    readonly vanishing = VANISHED.smooth,
    /** How many times as long as usual a search under noise waits for a gain. */
    readonly patience = 1,
  ) {}

  forKinks(): Tolerance {
    return new Tolerance(this.reference, VANISHED.kinked);
  }

  patient(): Tolerance {
    return new Tolerance(this.reference, this.vanishing, PATIENT);
  }

  #share(share: number, f: number): number {
    return Math.max(share * Math.min(Math.abs(f), Math.abs(this.reference - f)), rounding(f));
  }

  /** The level at which a loss counts as 0. A start at 1e30 must not make that a large number. */
  #vanished(f: number): number {
    return this.vanishing * Math.min(Math.abs(this.reference - f), 1);
  }

  negligible(f: number): number {
    return Math.max(this.#share(SHARE.negligible, f), this.#vanished(f));
  }

  /** Too little for many steps with a gradient to have gained. */
  crawling(f: number): number {
    return (SHARE.measurable / SHARE.negligible) * this.negligible(f);
  }

  creeping(f: number): number {
    return Math.max(this.#share(SHARE.creeping, f), this.#vanished(f));
  }

  decisive(f: number): number {
    return Math.max(this.#share(SHARE.decisive, f), NEAR_ZERO.measurable * this.#vanished(f));
  }

  /** The least change that tells the shape of the loss at a point. */
  measurable({ f, noise }: Estimate): number {
    const exact = Math.max(this.#share(SHARE.measurable, f), ROUNDINGS.measurable * rounding(f));
    return Math.max(exact, NEAR_ZERO.measurable * this.#vanished(f), NOISES.measurable * noise.size);
  }

  /** The least fall that shows a point to be no minimum. Each step of a stepped loss is one. */
  significant({ f, noise }: Estimate): number {
    const exact = Math.max(this.#share(SHARE.significant, f), ROUNDINGS.significant * rounding(f));
    return Math.max(exact, isRandom(noise) ? NOISES.significant * noise.size : 0);
  }

  /** Whether `to` is so much lower that `from` was no minimum. */
  gains(domain: Domain, from: Estimate, to: Sample): boolean {
    const fall = from.f - to.f;
    if (!(fall > this.significant(from))) return false;
    if (fall > NEAR_ZERO.significant * this.#vanished(to.f)) return true;
    return domain.extent(from.x, difference(to.x, from.x)) > VISIBLE_MOVE;
  }

  /** Whether the loss has vanished as one with a kink does: a tiny step, of this extent, still meets a steep change. */
  atVertex(f: number, extent: number, change: number): boolean {
    const steep = change > STEEP * extent * Math.min(Math.abs(this.reference - f), 1);
    return steep && extent < NEAR_ZERO.significant * VANISHED.kinked && this.forKinks().exact({ f });
  }

  /** Whether the loss has fallen to 0, which for nearly every loss is as low as it goes. */
  exact({ f }: Value): boolean {
    return Math.abs(f) < NEAR_ZERO.significant * this.#vanished(f);
  }
}

/** No model has a use for a parameter this many times its start, nor for a loss this low. */
const RUNAWAY = { growth: 1e30, loss: -1e300 };

/** Whether a descent has gone so far that the loss is taken to have no minimum. */
export const runaway = ({ typical }: Domain, { x, f }: Sample): boolean =>
  f < RUNAWAY.loss || x.some((entry, i) => Math.abs(entry) > RUNAWAY.growth * Math.max(1, typical[i]));
