import { difference } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import type { Domain } from './domain.js';
import type { Sample } from './protocol.js';

/** The scatter of the loss near a point. */
export interface Noise {
  /** Its standard deviation, or 0 if none is known beyond rounding. */
  size: number;
  /** Whether it comes of steps in a loss that repeats itself, such as a rounded one, and not of chance. */
  stepped: boolean;
}

export const SILENCE: Noise = { size: 0, stepped: false };

/** Where a method stands, with what it has learnt of the loss there. Under random noise, `f` is the loss without it. */
export interface Estimate extends Sample {
  noise: Noise;
  /** A basis of the free coordinates, along each vector of which the loss changes about equally. */
  axes?: Rows;
}

/** A fall of this share of the loss is not worth another step. */
const NEGLIGIBLE = 1e-10;

/** A fall of this share shows that a point was no minimum. It is well above what a finished descent leaves. */
const SIGNIFICANT = 1e-8;

/** A change of this share is far above rounding, even in a long sum, and yet the loss is still a parabola over it. */
const MEASURABLE = 1e-7;

/** A loss that tends to 0 always has all of itself left to lose. At this share of its whole fall, it has arrived. */
const VANISHED = 1e-20;

/** Even a vanishing fall counts if it moves a parameter by this share of its size: that one had small units. */
const VISIBLE_MOVE = 1e-3;

/** The rounding error of a loss that took a few operations. */
export const rounding = (f: number): number => 4 * Number.EPSILON * Math.abs(f);

/** How large a change in the loss must be to matter. None of it depends on a constant that is added to the loss. */
export class Tolerance {
  constructor(
    /** A typical loss near the start, from which the search's fall is measured. */
    readonly reference: number,
    readonly vanishing = VANISHED,
  ) {}

  /** Beside a kink the loss goes with the error in the parameters and not its square, so it need not fall as far. */
  forKinks(): Tolerance {
    return new Tolerance(this.reference, Math.sqrt(VANISHED) / 10);
  }

  /** A fall from `f` of less than this, for all of a method's patience, is creeping. */
  creeping(f: number): number {
    return Math.max(this.#share(1e-5, f), this.#vanished(f));
  }

  /** A fall from `f` of more than this leads to another answer, and not just to more digits of the same. */
  decisive(f: number): number {
    return Math.max(this.#share(1e-3, f), 1e4 * this.#vanished(f));
  }

  #share(share: number, f: number): number {
    return Math.max(share * Math.min(Math.abs(f), Math.abs(this.reference - f)), rounding(f));
  }

  /** The level at which a loss counts as 0. A start at 1e30 must not make that a large number. */
  #vanished(f: number): number {
    return this.vanishing * Math.min(Math.abs(this.reference - f), 1);
  }

  /** A fall from `f` that a descent need not go on for. */
  negligible(f: number): number {
    return Math.max(this.#share(NEGLIGIBLE, f), this.#vanished(f));
  }

  /** The least change that tells the shape of the loss at a point. */
  measurable({ f, noise }: Estimate): number {
    return Math.max(this.#share(MEASURABLE, f), 1e3 * rounding(f), 1e4 * this.#vanished(f), 10 * noise.size);
  }

  /** The least fall that shows a point to be no minimum. Each step of a stepped loss is one. */
  significant({ f, noise }: Estimate): number {
    return Math.max(this.#share(SIGNIFICANT, f), 10 * rounding(f), noise.stepped ? 0 : 3 * noise.size);
  }

  /** Whether `to` is so much lower that `from` was no minimum. */
  gains(domain: Domain, from: Estimate, to: Sample): boolean {
    const fall = from.f - to.f;
    if (!(fall > this.significant(from))) return false;
    return fall > 100 * this.#vanished(to.f) || domain.extent(from.x, difference(to.x, from.x)) > VISIBLE_MOVE;
  }

  /** Whether the loss has fallen to 0, which for nearly every loss is as low as it goes. */
  exact({ f }: Sample): boolean {
    return Math.abs(f) < Math.max(100 * this.vanishing, 1e-13) * Math.min(Math.abs(this.reference - f), 1);
  }
}

/** No model has a use for a parameter this many times its start, nor for a loss this low. */
const RUNAWAY = { growth: 1e30, loss: -1e300 };

/** Whether a descent has gone so far that the loss is taken to have no minimum. */
export const runaway = ({ typical }: Domain, { x, f }: Sample): boolean =>
  f < RUNAWAY.loss || x.some((entry, i) => Math.abs(entry) > RUNAWAY.growth * Math.max(1, typical[i]));
