import type { LinearModel, PathPoint } from '../../fit/index.js';
import { supported } from '../output/estimates.js';
import { rounded, whole } from '../output/words.js';
import type { Chart, Section } from './report.js';

const MOST_POINTS = 2000;
const STRETCHES = 50;
const MOST_BARS = 30;

export interface LinearFit {
  target: string;
  names: string[];
  /** Called at most once for each name, and after `predict`. */
  column: (j: number) => Float64Array;
  observed: Float64Array;
  predict: () => Float64Array;
  model: LinearModel;
}

/** Evenly spaced rows, and the worst fitted from each of a few stretches, so that thinning hides no lone outlier. */
export function rowsToDraw(
  { observed, predicted }: Record<'observed' | 'predicted', Float64Array>,
  most = MOST_POINTS,
): number[] {
  const count = observed.length;
  if (count <= most) return [...observed.keys()];
  const miss = (i: number): number => Math.abs(observed[i] - predicted[i]);
  const worst = new Map<number, number>();
  for (let i = 0; i < count; i++) {
    const stretch = Math.floor((i * STRETCHES) / count);
    const rival = worst.get(stretch);
    if (rival === undefined || miss(i) > miss(rival)) worst.set(stretch, i);
  }
  const even = most - STRETCHES;
  return [...new Set([...Array.from({ length: even }, (_, k) => Math.floor((k * count) / even)), ...worst.values()])];
}

function scatterCharts({ target, observed, predict }: LinearFit): Chart[] {
  const predicted = predict();
  const rows = rowsToDraw({ observed, predicted });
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
function rootMeanSquare(count: number, term: (i: number) => number): number {
  let [largest, sum] = [0, 0];
  for (let i = 0; i < count; i++) largest = Math.max(largest, Math.abs(term(i)));
  if (largest === 0) return 0;
  for (let i = 0; i < count; i++) sum += (term(i) / largest) ** 2;
  return largest * Math.sqrt(sum / count);
}

function standardDeviation(count: number, term: (i: number) => number): number {
  // Measured from the first value, a constant column gives exactly 0.
  const first = term(0);
  let mean = 0;
  for (let i = 0; i < count; i++) mean += (term(i) - first) / count;
  return rootMeanSquare(count, (i) => term(i) - first - mean);
}

/** Raw coefficients are in different units, so the bars show what each column does over its own spread. */
function effectChart({ target, names, column, model: { coefficients } }: LinearFit): Chart {
  const effects = names.map((_, j) => {
    const values = column(j);
    return coefficients[j] * standardDeviation(values.length, (i) => values[i]);
  });
  const shown = [...names.keys()].sort((j, k) => Math.abs(effects[k]) - Math.abs(effects[j])).slice(0, MOST_BARS);
  return {
    title: `Coefficient times the column's standard deviation${names.length > MOST_BARS ? `: the largest ${MOST_BARS}` : ''}`,
    xLabel: '',
    yLabel: `change in ${target}`,
    x: [...shown.keys()],
    categories: shown.map((j) => names[j]),
    series: [{ label: 'effect', y: shown.map((j) => effects[j]), style: 'bars' }],
    size: 'wide',
  };
}

function pathSection(path: PathPoint[], chosen: number): Section {
  const chart = (): Chart => {
    const rising = path.toReversed();
    return {
      title: 'Error on the rows that were held out',
      xLabel: 'log₁₀ of l1',
      yLabel: 'mean squared error',
      x: rising.map(({ l1 }) => Math.log10(l1)),
      series: [
        { label: 'error', y: rising.map(({ error }) => error), style: 'line' },
        {
          label: 'chosen',
          y: rising.map(({ l1, error }) => (l1 === chosen ? error : NaN)),
          style: 'points',
          colour: 1,
        },
      ],
      size: 'wide',
    };
  };
  return { heading: 'Cross-validation', charts: () => [chart()] };
}

/** The cells that follow a coefficient. */
function errorCells(error: number, interval: number[], undetermined: boolean): string[] {
  if (error === 0) return ['0', ''];
  if (!Number.isFinite(error)) return [undetermined ? 'not determined' : 'unknown', ''];
  return [rounded(error, 4), interval.map((end) => supported(end, error)).join(' to ')];
}

function coefficientTable({ names, model }: LinearFit): string[][] {
  const { coefficients, intercept, stderr, interceptStderr = 0, dof = 0 } = model;
  const values = [intercept, ...coefficients];
  const rows = ['(intercept)', ...names].map((name, k) => [name, rounded(values[k], 10)]);
  if (!stderr) return [['column', 'coefficient'], ...rows];
  const [errors, intervals] = [
    [interceptStderr, ...stderr],
    [model.interceptInterval(), ...model.intervals()],
  ];
  const undetermined = new Set(model.undetermined.map((j) => j + 1));
  return [
    ['column', 'coefficient', 'standard error', '95% interval'],
    ...rows.map((cells, k) => [...cells, ...errorCells(errors[k], intervals[k], dof > 0 || undetermined.has(k))]),
  ];
}

export function linearSections(fit: LinearFit): Section[] {
  const { observed, model } = fit;
  const thinned = `Up to ${whole(MOST_POINTS)} rows are drawn: evenly spaced ones, and ${STRETCHES} that fit worst among their neighbours.`;
  return [
    { heading: 'Fit', caption: observed.length > MOST_POINTS ? thinned : undefined, charts: () => scatterCharts(fit) },
    { heading: 'Coefficients', charts: () => [effectChart(fit)], table: coefficientTable(fit) },
    ...(model.path ? [pathSection(model.path, model.l1)] : []),
  ];
}
