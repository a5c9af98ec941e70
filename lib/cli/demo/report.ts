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

/** The error of a logarithm is the relative error of its value. */
function estimate({ x, stderr }: LeastSquaresResult, i: number): string {
  const value = Math.exp(x[i]);
  const error = value * stderr[i];
  return Number.isNaN(error) ? rounded(value, 5) : `${supported(value, error)} ± ${supported(error, error)}`;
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

/** Madam's run is missing if the first was interrupted. */
export function demoSections(
  model: PopulationModel,
  counts: NumericColumns,
  fit: DemoRun<LeastSquaresResult>,
  madam?: DemoRun,
): Section[] {
  const others = madam ? [madam] : [];
  return [
    {
      heading: 'The fit',
      draw: () => ({
        caption: "The counts are from the Hudson's Bay Company's records.",
        charts: [curvesChart(model, counts, fit.result)],
      }),
    },
    {
      heading: 'Two ways there',
      draw: () => ({
        caption: 'Only leastSquares sees the residuals, and so gives each parameter its standard error.',
        charts: [fit, ...others].map(({ description, result }) => lossChart(result, description)),
      }),
      table: comparison(model, counts, fit, others),
    },
    { heading: 'Observed and fitted', table: countsTable(model, counts, fit.result.x) },
  ];
}
