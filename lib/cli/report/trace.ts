import type { Chart } from './report.js';

/** A run is thinned to between half this many moments and all of them. */
const MOST_MOMENTS = 1000;

/** The parameters whose paths are kept and drawn. */
export const MOST_PATHS = 100;

interface Moment {
  nfev: number;
  fun: number;
  x: ArrayLike<number>;
}

/** The course of a run, evenly thinned, in memory that does not grow with its length. */
export class Trace {
  #kept: Moment[] = [];
  #latest?: Moment;
  #stride = 1;
  #count = 0;

  add({ nfev, fun, x }: Moment): void {
    if (!Number.isFinite(fun) || (nfev === this.#latest?.nfev && fun === this.#latest.fun)) return;
    this.#latest = { nfev, fun, x: Array.from({ length: Math.min(x.length, MOST_PATHS) }, (_, i) => x[i]) };
    if (this.#count++ % this.#stride !== 0) return;
    if (this.#kept.push(this.#latest) < MOST_MOMENTS) return;
    this.#kept = this.#kept.filter((_, i) => i % 2 === 0);
    this.#stride *= 2;
  }

  /** The first and the last are always among them. */
  get #moments(): Moment[] {
    return this.#latest && this.#latest !== this.#kept.at(-1) ? [...this.#kept, this.#latest] : this.#kept;
  }

  #chart(title: string, label: string, y: number[], colour: number): Chart {
    const x = this.#moments.map(({ nfev }) => nfev);
    return { title, xLabel: 'evaluations', yLabel: '', x, series: [{ label, y, style: 'steps', colour }] };
  }

  lossChart(title: string, colour = 0): Chart {
    const losses = this.#moments.map(({ fun }) => fun);
    const positive = losses.filter((loss) => loss > 0);
    const least = Math.min(...positive);
    const logarithmic = losses.every((loss) => loss >= 0) && Math.max(...positive) > 100 * least;
    // A loss of exactly 0 has no place on that scale, and leaves a gap.
    const y = logarithmic ? losses.map((loss) => (loss > 0 ? Math.log10(loss) : NaN)) : losses;
    return { ...this.#chart(title, 'best loss', y, colour), yLabel: 'best loss', logarithmic };
  }

  pathCharts(names: string[]): Chart[] {
    const moments = this.#moments;
    return names.slice(0, MOST_PATHS).map((name, i) => {
      const path = moments.map(({ x }) => x[i]);
      return { ...this.#chart(name, 'value', path, 1), size: 'small' };
    });
  }
}
