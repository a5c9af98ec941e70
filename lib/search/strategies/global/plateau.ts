import { halton } from '../../../support/halton.js';
import { isFeasible } from '../../feasibility.js';
import { values } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import type { Minima } from './minima.js';

/** Points closer than this share of the parameters' sizes differ in their losses by noise alone. */
const COINCIDENT = 1e-12;

/** One difference is a rough measure of the noise, so losses tie within this many times it. */
const NOISES = 5;

/** Noise may also hide a slope that other methods would find, so it passes for a plateau for only so many points. */
const MOST_NOISY = 32;

/** The level of the start, until some point is below it. No method can follow a slope there, and only sampling helps. */
export class StartingPlateau {
  /** The first point below it. */
  exit: Sample | undefined;
  #start: Sample | undefined;
  #noise = 0;
  #points = 0;
  /** The points that tie with the start, less those that are worse. */
  #majority = 0;
  readonly #design: Iterator<Float64Array, never>;

  constructor(readonly minima: Minima) {
    const { domain, random } = minima.region.setting;
    this.#design = halton(domain.n, random);
  }

  /** Whether the search is on it, as far as most of its points show. */
  get holds(): boolean {
    return !this.exit && this.#majority > 0 && (this.#noise === 0 || this.#points < MOST_NOISY);
  }

  #beats(a: Sample, b: Sample): boolean {
    const byLoss = isFeasible(b, this.minima.region.setting.tolerance);
    return this.minima.beats(a, b) && (!byLoss || b.f - a.f > NOISES * this.#noise);
  }

  observe(point: Sample): void {
    const start = (this.#start ??= point);
    if (this.exit || point === start) return;
    this.#points++;
    const change = Math.abs(point.f - start.f);
    if (change < Infinity && this.minima.distance(start, point) < COINCIDENT) this.#noise ||= change;
    else if (this.#beats(point, start)) this.exit = point;
    else this.#majority += this.#beats(start, point) ? -1 : 1;
  }

  /** Evaluates the next point of a design that fills the region. */
  *sample(turn: number): Search<void> {
    const { region } = this.minima;
    yield* values([region.admit(region.spread(this.#design.next().value, turn))]);
  }
}
