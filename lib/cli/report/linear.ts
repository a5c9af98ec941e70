import type { Matrix } from '../../arguments/matrices.js';
import { rounded, whole } from '../output/words.js';
import type { Chart, Section } from './report.js';

const MOST_POINTS = 2000;
const STRETCHES = 50;
const MOST_BARS = 30;

export interface LinearFit {
  target: string;
  names: string[];
  A: Matrix<Float64Array>;
  observed: Float64Array;
  predicted: ArrayLike<number>;
  coefficients: ArrayLike<number>;
  intercept: number;
}

/** Evenly spaced rows, and the worst fitted from each of a few stretches, so that thinning hides no lone outlier. */
export function rowsToDraw({ observed, predicted }: Pick<LinearFit, 'observed' | 'predicted'>): number[] {
  const count = observed.length;
  if (count <= MOST_POINTS) return [...observed.keys()];
  const miss = (i: number): number => Math.abs(observed[i] - predicted[i]);
  const worst = new Map<number, number>();
  for (let i = 0; i < count; i++) {
    const stretch = Math.floor((i * STRETCHES) / count);
    const rival = worst.get(stretch);
    if (rival === undefined || miss(i) > miss(rival)) worst.set(stretch, i);
  }
  const even = MOST_POINTS - STRETCHES;
  return [...new Set([...Array.from({ length: even }, (_, k) => Math.floor((k * count) / even)), ...worst.values()])];
}

function scatterCharts(fit: LinearFit): Chart[] {
  const { target, observed, predicted } = fit;
  const rows = rowsToDraw(fit);
  const byObserved = rows.toSorted((i, k) => observed[i] - observed[k]);
  const byPredicted = rows.toSorted((i, k) => predicted[i] - predicted[k]);
  const x = byObserved.map((i) => observed[i]);
  return [
    {
      title: 'Predicted against observed',
      xLabel: `observed ${target}`,
      yLabel: 'predicted',
      x,
      series: [
        { label: 'predicted', y: byObserved.map((i) => predicted[i]), style: 'points' },
        { label: 'a perfect fit', y: x, style: 'guide' },
      ],
    },
    {
      title: 'Residuals',
      xLabel: `predicted ${target}`,
      yLabel: 'observed − predicted',
      x: byPredicted.map((i) => predicted[i]),
      series: [
        { label: 'residual', y: byPredicted.map((i) => observed[i] - predicted[i]), style: 'points', colour: 1 },
        { label: 'a perfect fit', y: rows.map(() => 0), style: 'guide' },
      ],
    },
  ];
}

/** The root mean square of `term(i)`, scaled so that its squares neither overflow nor vanish. */
export function rootMeanSquare(count: number, term: (i: number) => number): number {
  let [largest, sum] = [0, 0];
  for (let i = 0; i < count; i++) largest = Math.max(largest, Math.abs(term(i)));
  if (largest === 0) return 0;
  for (let i = 0; i < count; i++) sum += (term(i) / largest) ** 2;
  return largest * Math.sqrt(sum / count);
}

export function standardDeviation(count: number, term: (i: number) => number): number {
  // Measured from the first value, a constant column gives exactly 0.
  const first = term(0);
  let mean = 0;
  for (let i = 0; i < count; i++) mean += (term(i) - first) / count;
  return rootMeanSquare(count, (i) => term(i) - first - mean);
}

/** Raw coefficients are in different units, so the bars show what each column does over its own spread. */
function effectChart({ target, names, A: { data, rows, cols }, coefficients }: LinearFit): Chart {
  const effects = names.map((_, j) => coefficients[j] * standardDeviation(rows, (i) => data[i * cols + j]));
  const shown = [...names.keys()].sort((j, k) => Math.abs(effects[k]) - Math.abs(effects[j])).slice(0, MOST_BARS);
  return {
    title: `Coefficient times the column's standard deviation${cols > MOST_BARS ? `: the largest ${MOST_BARS}` : ''}`,
    xLabel: '',
    yLabel: `change in ${target}`,
    x: [...shown.keys()],
    categories: shown.map((j) => names[j]),
    series: [{ label: 'effect', y: shown.map((j) => effects[j]), style: 'bars' }],
    size: 'wide',
  };
}

export function linearSections(fit: LinearFit): Section[] {
  const { names, observed, coefficients, intercept } = fit;
  const thinned = `Up to ${whole(MOST_POINTS)} rows are drawn: evenly spaced ones, and ${STRETCHES} that fit worst among their neighbours.`;
  return [
    { heading: 'Fit', caption: observed.length > MOST_POINTS ? thinned : undefined, charts: () => scatterCharts(fit) },
    {
      heading: 'Coefficients',
      charts: () => [effectChart(fit)],
      table: [
        ['column', 'coefficient'],
        ['(intercept)', rounded(intercept, 10)],
        ...names.map((name, j) => [name, rounded(coefficients[j], 10)]),
      ],
    },
  ];
}
