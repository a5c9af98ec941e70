// A wave's minima lie about π apart in its whole turn over the rows, which may be thousands of radians. Chance would need
// as many starts, but a periodogram (Schuster, 1898) points at the few that are worth trying.
import FFT from 'fft.js';
import { dot, range, vector } from '../../linalg/dense.js';
import { pause } from '../../support/work.js';
import type { Work } from '../../support/work.js';

/** Rows are moved to the nearest of this many cells in the shortest half wave, and the grid is padded by as much. */
const OVERSAMPLING = 2;

/** A longer transform would hold up the event loop. It resolves some 30,000 cycles. */
const MOST_CELLS = 2 ** 18;

const MOST_PEAKS = 6;

/** The radians that a wave can turn through before the rows alias it, judged by their median spacing. */
function nyquist(x: Float64Array, allRows: number): number {
  const gaps = vector(x.length - 1, (i) => x[i + 1] - x[i])
    .filter((gap) => gap > 0)
    .sort();
  const steps = ((x[x.length - 1] - x[0]) / gaps[gaps.length >> 1]) * (allRows / x.length);
  // Spacing by ratios, or in tight clusters, would allow more frequencies than can be tried.
  return Math.PI * Math.min(steps || 1, 20 * allRows);
}

/** The frequencies in a sample's values. Each is given as the radians that it turns through, from the first row to the last. */
export class Spectrum {
  readonly mostTurns: number;
  readonly #cells: number;
  /** Each row's place, from 0 to 1. */
  readonly #places: Float64Array;
  #transform: FFT | undefined;

  /** @param x - The sample's first column, in rising order. */
  constructor(x: Float64Array, allRows: number) {
    this.mostTurns = nyquist(x, allRows);
    const wanted = (OVERSAMPLING ** 2 * this.mostTurns) / Math.PI;
    this.#cells = Math.min(2 ** Math.ceil(Math.log2(Math.max(wanted, 16))), MOST_CELLS);
    this.#places = x.map((value) => (value - x[0]) / (x[x.length - 1] - x[0]) || 0);
  }

  /** The strongest, in order. */
  *peaksIn(values: Float64Array): Work<number[]> {
    const cells = this.#cells;
    const transform = (this.#transform ??= new FFT(cells));
    yield* pause(cells * Math.log2(cells));
    const [grid, parts] = [new Float64Array(cells), new Float64Array(2 * cells)];
    this.#detrended(values).forEach(
      (value, i) => (grid[Math.round((this.#places[i] * cells) / OVERSAMPLING)] += value),
    );
    transform.realTransform(parts, grid);
    yield* pause(cells * Math.log2(cells));

    const spacing = (2 * Math.PI) / OVERSAMPLING;
    const length = Math.min(Math.ceil(this.mostTurns / spacing), cells / 2) + 1;
    const power = vector(length, (k) => parts[2 * k] ** 2 + parts[2 * k + 1] ** 2);
    const peaks = range(length).filter((k) => power[k] > power[k - 1] && !(power[k] < power[k + 1]));
    return peaks
      .sort((j, k) => power[k] - power[j])
      .slice(0, MOST_PEAKS)
      .map((k) => k * spacing);
  }

  /** Less their straight line, which would otherwise drown the slow waves. */
  #detrended(values: Float64Array): Float64Array {
    const [places, heights] = [this.#places, values].map((list) => {
      const mean = list.reduce((sum, entry) => sum + entry, 0) / list.length;
      return list.map((entry) => entry - mean);
    });
    const slope = dot(places, heights) / dot(places, places);
    return heights.map((height, i) => height - slope * places[i]);
  }
}
