// The report of a linear model.
import type { LinearModel, PathPoint } from '../fit/index.js';
import { errorsOf } from '../fit/model.js';
import { linearSamples } from '../fit/sample.js';
import { vector } from '../linalg/dense.js';
import { barsOf } from './charts.js';
import { fitDrawing, residualChart } from './curve/charts.js';
import type { Columns, Group } from './curve/groups.js';
import { supported } from './estimates.js';
import { rowsToDraw } from './thinning.js';
import type { Chart, Drawing, Report } from './types.js';
import { listed, rounded, whole } from './words.js';

const MOST_BARS = 30;

export interface LinearFit {
  model: LinearModel;
  target: string;
  names: string[];
  rows: number;
  l2: number;
  /** What the weights are called, if there are any. */
  weights?: string;
  /** What the options of the penalties are called. */
  penalties: string;
  /** In all the rows, or in evenly spaced ones. */
  observed: Float64Array;
  predicted: () => Float64Array;
  column: (j: number) => Float64Array;
  /** The columns that hold dates, as days. */
  dates?: string[];
}

/** From the rows that a model remembers. */
export function sampledFit(model: LinearModel): LinearFit {
  const [{ A, b, rows, l2, isWeighted }, cols] = [linearSamples.of(model), model.coefficients.length];
  return {
    ...{ model, target: 'b', rows, l2, weights: isWeighted ? 'row' : undefined, penalties: 'l1 or l2', observed: b },
    names: Array.from(model.coefficients, (_, j) => `column ${j}`),
    predicted: () => model.predict({ data: A, rows: b.length, cols }),
    column: (j) => vector(b.length, (i) => A[i * cols + j]),
  };
}

/** With one column it is a line through the data, and with more the data against the fit. */
function fitOf(
  { model, target, names, observed, column, dates }: LinearFit,
  predicted: Float64Array,
  logX?: boolean,
): Drawing {
  const matrix = (columns: Columns): number[][] => Array.from(columns[names[0]], (value) => [Number(value)]);
  const line: Group = {
    title: '',
    curve: {
      predict: (columns) => model.predict(matrix(columns)),
      band: errorsOf(model) && ((columns) => model.band(matrix(columns))),
    },
    columns: names.length === 1 ? { [names[0]]: column(0) } : {},
    observed,
    predicted,
  };
  return fitDrawing({ target, dates, logX: logX ?? false }, [line]);
}

function fitAndResiduals(fit: LinearFit): Drawing {
  const [{ target, observed, rows }, predicted] = [fit, fit.predicted()];
  const { charts, caption } = fitOf(fit, predicted);
  const drawn = rowsToDraw(observed.length, (i) => Math.abs(observed[i] - predicted[i]));
  const [x, y] = [drawn.map((i) => predicted[i]), drawn.map((i) => observed[i] - predicted[i])];
  return {
    charts: [
      { ...charts[0], size: undefined },
      residualChart('Residuals', { label: `fitted ${target}` }, 'observed − fit', x, y),
    ],
    caption:
      observed.length < rows ? `${whole(observed.length)} evenly spaced rows of ${whole(rows)} are drawn.` : caption,
  };
}

function modelName({ model: { l1, path, converged }, l2, weights }: LinearFit): string {
  const kind = l1 > 0 ? (l2 > 0 ? 'elastic net' : 'lasso') : l2 > 0 ? 'ridge' : 'least squares';
  const parts = [
    kind,
    l1 > 0 && `l1 ${path ? `${rounded(l1)} by cross-validation` : l1}`,
    l2 > 0 && `l2 ${l2}`,
    weights !== undefined && `weighted by ${weights}`,
    !converged && 'not converged',
  ];
  return parts.filter(Boolean).join(', ');
}

/** What the user should know before trusting the coefficients. */
function cautions({ model, names, rows, penalties }: LinearFit): string[] {
  const { undetermined, dof, path, l1, interceptStderr } = model;
  const spareRows = rows - names.length - Number(interceptStderr !== 0);
  const notes = [];
  if (dof !== undefined && spareRows < 0) {
    notes.push(`There are fewer rows than coefficients, so many fits are as good as this one. Consider ${penalties}.`);
  } else if (dof === 0) {
    notes.push('There are only as many rows as coefficients, so the fit is exact and its errors are unknown.');
  }
  if (undetermined.length > 0) {
    const [which, are] =
      undetermined.length > 1 ? ['coefficients', 'those columns are'] : ['coefficient', 'that column is'];
    const columns = listed(undetermined.map((j) => names[j]));
    notes.push(`The data do not determine the ${which} of ${columns}: ${are} constant, or made up of others.`);
  }
  if (path?.at(-1)?.l1 === l1) {
    notes.push('The least penalty that was tried did best, so a smaller one, or none, may do better still.');
  }
  return notes;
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
    ...barsOf(
      `change in ${target}`,
      shown.map((j) => [names[j], effects[j]]),
    ),
  };
}

function pathChart(path: PathPoint[], chosen: number): Chart {
  const pointsOf = (some: PathPoint[]): Record<'x' | 'y', number[]> => ({
    x: some.map(({ l1 }) => l1),
    y: some.map(({ error }) => error),
  });
  return {
    title: 'Error on the rows that were held out',
    x: { label: 'l1', log: true },
    y: { label: 'mean squared error' },
    series: [
      { label: 'error', style: 'line', ...pointsOf(path), colour: 0 },
      { label: 'chosen', style: 'rings', ...pointsOf(path.filter(({ l1 }) => l1 === chosen)), colour: 1 },
    ],
    size: 'wide',
  };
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

export function linearReport(fit: LinearFit): Report {
  const { model, target, rows } = fit;
  const { path, l1, r2, rmse } = model;
  return {
    title: `Linear fit of ${target}`,
    facts: [
      ['Model', modelName(fit)],
      ['Rows', whole(rows)],
      ['R²', Number.isNaN(r2) ? 'none, since the target is constant' : rounded(r2)],
      ['RMS error', rounded(rmse)],
    ],
    notes: cautions(fit),
    sections: [
      { heading: 'Fit', draw: () => fitAndResiduals(fit) },
      { heading: 'Coefficients', draw: () => ({ charts: [effectChart(fit)] }), table: coefficientTable(fit) },
      { heading: 'Cross-validation', draw: () => ({ charts: path ? [pathChart(path, l1)] : [] }) },
    ],
    figure: (logX) => fitOf(fit, fit.predicted(), logX).charts,
  };
}
