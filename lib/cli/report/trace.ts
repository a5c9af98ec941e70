import type { Chart } from './report.js';

/** A run is thinned to between half this many moments and all of them. */
const MOST_MOMENTS = 1000;

/** The parameters whose paths are kept and drawn. */
export const MOST_PATHS = 100;

interface Moment {
  nfev: number;
  fun: number;
  violation?: number;
  x: ArrayLike<number>;
}

/** What a path's chart needs to know of its parameter. */
interface Path {
  name: string;
  log?: boolean;
  choices?: readonly unknown[];
}

/** The course of a run, evenly thinned, in memory that does not grow with its length. */
export class Trace {
  /** Whether the loss has returned constraints. */
  constrained = false;
  #kept: Moment[] = [];
  #latest?: Moment;
  #stride = 1;
  #count = 0;

  add({ nfev, fun, violation, x }: Moment): void {
    if (!Number.isFinite(fun) || (nfev === this.#latest?.nfev && fun === this.#latest.fun)) return;
    this.#latest = { nfev, fun, violation, x: Array.from({ length: Math.min(x.length, MOST_PATHS) }, (_, i) => x[i]) };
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

  /** A chart of values that are mostly positive, by their logarithms if they span decades. */
  #falling(title: string, label: string, values: number[], colour: number): Chart {
    const positive = values.filter((value) => value > 0);
    const logarithmic = values.every((value) => value >= 0) && Math.max(...positive) > 100 * Math.min(...positive);
    // A value of exactly 0 has no place on that scale, and leaves a gap.
    const y = logarithmic ? values.map((value) => (value > 0 ? Math.log10(value) : NaN)) : values;
    return { ...this.#chart(title, label, y, colour), yLabel: label, logarithmic };
  }

  lossChart(title: string, colour = 0, label = 'best loss'): Chart {
    return this.#falling(
      title,
      label,
      this.#moments.map(({ fun }) => fun),
      colour,
    );
  }

  violationChart(): Chart {
    const violations = this.#moments.map(({ violation = 0 }) => (violation < Infinity ? violation : NaN));
    return this.#falling('Its violation of the constraints', 'violation', violations, 2);
  }

  pathCharts(parameters: readonly Path[]): Chart[] {
    const moments = this.#moments;
    return parameters.slice(0, MOST_PATHS).map(({ name, log, choices }, i) => {
      const path = moments.map(({ x }) => (log ? Math.log10(x[i]) : x[i]));
      const key = choices ? ` (${choices.map((choice, k) => `${k}: ${String(choice)}`).join(', ')})` : '';
      return { ...this.#chart(name + key, 'value', path, 1), size: 'small', logarithmic: log };
    });
  }
}
