import type { CurveResult } from '../../curve/index.js';
import type { LeastSquaresResult } from '../../least-squares/index.js';
import { dot, square, times, vector } from '../../linalg/dense.js';
import type { MinimizeResult } from '../../minimize/index.js';
import { supported } from '../../report/estimates.js';
import { lossChart } from '../../report/run.js';
import type { Chart, Section } from '../../report/types.js';
import { criticalValue } from '../../statistics/student.js';
import type { NumericColumns } from '../loss/data.js';
import { duration, rounded, whole } from '../output/words.js';
import type { WatchedRun } from '../search.js';

const SPECIES = ['hare', 'lynx'] as const;
type Species = (typeof SPECIES)[number];

/** What examples/lynx-hare/model.mjs exports. Its parameters are logarithms. */
export interface PopulationModel {
  names: string[];
  start: number[];
  simulate: (theta: ArrayLike<number>, years: ArrayLike<number>) => Record<Species, Float64Array>;
  default: (theta: ArrayLike<number>, counts: NumericColumns) => number;
}

export interface DemoRun<Result = MinimizeResult> extends WatchedRun<Result> {
  label: string;
  description: string;
  threads: number;
}

/** The same fit by curveFit. */
export interface TextRun {
  text: string;
  result: CurveResult;
  milliseconds: number;
}

const POINTS_A_YEAR = 20;

/** The interval of the differences that carry the parameters' errors to the curves. */
const INTERVAL = 1e-6;

/** A fitted population, and the factor by which its 95% band reaches above and below it, by the delta method. */
function population(
  model: PopulationModel,
  { x, covariance, dof }: LeastSquaresResult,
  species: Species,
  years: number[],
) {
  const fitted = Array.from(model.simulate(x, years)[species]);
  const moved = Array.from(x, (value, j) => model.simulate(x.with(j, value + INTERVAL), years)[species]);
  const matrix = square(x.length, (i, j) => covariance.data[i * x.length + j]);
  const reach = criticalValue(0.95, dof);
  const factors = fitted.map((value, i) => {
    const slopes = vector(x.length, (j) => Math.log(moved[j][i] / value) / INTERVAL);
    return Math.exp(reach * Math.sqrt(dot(slopes, times(matrix, slopes))));
  });
  return { fitted, factors };
}

export function curvesChart(model: PopulationModel, counts: NumericColumns, result: LeastSquaresResult): Chart {
  const [first, last] = [counts.year[0], counts.year[counts.year.length - 1]];
  const x = Array.from({ length: (last - first) * POINTS_A_YEAR + 1 }, (_, i) => first + i / POINTS_A_YEAR);
  const series = SPECIES.flatMap((species, colour): Chart['series'] => {
    const { fitted, factors } = population(model, result, species, x);
    const [lower, upper] = [-1, 1].map((side) => fitted.map((value, i) => value * factors[i] ** side));
    return [
      { label: species, style: 'points', x: [...counts.year], y: [...counts[species]], colour },
      { label: species, style: 'line', x, y: fitted, colour },
      { label: '95% confidence band', style: 'band', x, y: fitted, lower, upper, colour },
    ];
  });
  const title = 'Fitted curves over the counts';
  return { title, x: { label: 'year' }, y: { label: 'pelts, in thousands' }, series, size: 'wide' };
}

function countsTable(model: PopulationModel, counts: NumericColumns, theta: Float64Array): string[][] {
  const fitted = model.simulate(theta, counts.year);
  const row = (year: number, i: number): string[] => [
    String(year),
    ...SPECIES.flatMap((species) => [counts[species][i].toFixed(1), fitted[species][i].toFixed(1)]),
  ];
  return [
    ['year', ...SPECIES.flatMap((species) => [`${species} observed`, 'fitted'])],
    ...Array.from(counts.year, row),
  ];
}

const withError = (value: number, error: number): string =>
  Number.isNaN(error) ? rounded(value, 5) : `${supported(value, error)} ± ${supported(error, error)}`;

/** The error of a logarithm is the relative error of its value. */
const estimate = ({ x, stderr }: LeastSquaresResult, i: number): string =>
  withError(Math.exp(x[i]), Math.exp(x[i]) * stderr[i]);

/** The text calls the two first populations hare0 and lynx0. */
function textColumn({ result, milliseconds }: TextRun, names: string[]): string[] {
  const { params, stderr, fun, nfev } = result;
  const own = names.map((name) => (name in params ? name : `${name}0`));
  const estimates = own.map((name) => withError(params[name], stderr[name]));
  return ['curveFit', ...estimates, rounded(fun), whole(nfev), duration(milliseconds)];
}

function comparison(
  model: PopulationModel,
  counts: NumericColumns,
  fit: DemoRun<LeastSquaresResult>,
  others: DemoRun[],
): string[][] {
  const runs = [fit, ...others];
  return [
    ['', 'start', ...runs.map(({ label }) => label)],
    ...model.names.map((name, i) => [
      name,
      rounded(Math.exp(model.start[i]), 5),
      estimate(fit.result, i),
      ...others.map(({ result }) => rounded(Math.exp(result.x[i]), 5)),
    ]),
    ['loss', rounded(model.default(model.start, counts)), ...runs.map(({ result }) => rounded(result.fun))],
    ['evaluations', '', ...runs.map(({ result }) => whole(result.nfev))],
    ['time', '', ...runs.map(({ milliseconds }) => duration(milliseconds))],
  ];
}

/** The later runs are missing if an earlier one was interrupted. */
export function demoSections(
  model: PopulationModel,
  counts: NumericColumns,
  fit: DemoRun<LeastSquaresResult>,
  madam?: DemoRun,
  written?: TextRun,
): Section[] {
  const others = madam ? [madam] : [];
  const column = written ? textColumn(written, model.names) : [];
  const lines = written?.text
    .trim()
    .split('\n')
    .map((line) => [line]);
  return [
    {
      heading: 'The fit',
      draw: () => ({
        caption: "The counts are from the Hudson's Bay Company's records.",
        charts: [curvesChart(model, counts, fit.result)],
      }),
    },
    {
      heading: 'Three ways there',
      draw: () => ({
        caption: 'Madam sees only the loss, and so gives no standard errors.',
        charts: [fit, ...others].map(({ description, result }) => lossChart(result, description)),
      }),
      table: comparison(model, counts, fit, others).map((row, i) => [...row, ...column.slice(i, i + 1)]),
    },
    ...(lines ? [{ heading: 'All that curveFit was given', table: [['equations, with no guess'], ...lines] }] : []),
    { heading: 'Observed and fitted', table: countsTable(model, counts, fit.result.x) },
  ];
}
