// Rows that share a curve, and the column that it runs along.
import type { Measured } from '../../curve/measured.js';
import { predict } from '../../curve/predict.js';
import type { Curve } from '../../curve/predict.js';
import { hasTrials } from '../../fitting/families.js';
import type { Family } from '../../fitting/families.js';
import { vector } from '../../linalg/dense.js';
import type { Band } from '../../statistics/propagation.js';
import { mapValues } from '../../support/records.js';
import { rowsToDraw } from '../thinning.js';

export type Columns = Measured['columns'];

/** A curve, as far as a chart needs it. */
export interface Drawable {
  predict(columns: Columns): Float64Array;
  /** Its 95% confidence band. */
  band?: (columns: Columns) => Band;
  /** The parts that it is the sum of. */
  terms?: (columns: Columns) => Float64Array[];
}

export interface Group {
  title: string;
  /** An asynchronous model has none, since a picture cannot wait for it. */
  curve?: Drawable;
  columns: Columns;
  /** A binomial fit is drawn as shares of the trials. */
  observed: Float64Array;
  predicted: Float64Array;
  sigma?: Float64Array;
}

/** A curve that reads no column is given one, to tell it the number of rows. */
export function groupOf(
  title: string,
  { y, n, columns, means, curve }: Measured & { curve: Curve },
  { family, hasSigma }: { family: Family; hasSigma: boolean },
  band?: Drawable['band'],
): Group {
  const read = Object.keys(columns).length > 0 ? columns : { row: y.map((_, i) => i + 1) };
  const terms = (at: Columns): Float64Array[] => curve.terms?.().map((term) => predict(term, at)) ?? [];
  return {
    title,
    curve: means ? undefined : { predict: (at) => predict(curve, at), band, terms },
    columns: read,
    observed: hasTrials(family) ? y.map((successes, i) => successes / n[i]) : y,
    predicted: means ?? predict(curve, read),
    sigma: hasSigma ? n : undefined,
  };
}

export function subset(group: Group, rows: number[]): Group {
  const own = (values: Float64Array): Float64Array => vector(rows.length, (k) => values[rows[k]]);
  return {
    ...group,
    columns: mapValues(group.columns, (values) => rows.map((i) => values[i])),
    observed: own(group.observed),
    predicted: own(group.predicted),
    sigma: group.sigma && own(group.sigma),
  };
}

export const missOf = ({ observed, predicted, sigma }: Group, row: number): number =>
  Math.abs(observed[row] - predicted[row]) / (sigma?.[row] ?? 1);

export const thinned = (group: Group, most: number): Group =>
  subset(
    group,
    rowsToDraw(group.observed.length, (i) => missOf(group, i), most),
  );

/** The rows of each combination of values in these columns, by its title. */
export function rowsByValues({ columns, observed }: Group, names: string[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (let i = 0; i < observed.length; i++) {
    const title = names.map((name) => `${name} ${String(columns[name][i])}`).join(', ');
    if (!groups.get(title)?.push(i)) groups.set(title, [i]);
  }
  return groups;
}

function varies(values: ArrayLike<unknown>): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return true;
  return false;
}

export const holdsNumbers = (values: ArrayLike<unknown>): values is ArrayLike<number> => typeof values[0] === 'number';

/** The columns that vary within some group. A patient's dose is a column too, but does not. */
export const varyingIn = (groups: Group[]): string[] =>
  Object.keys(groups[0].columns).filter((name) => groups.some(({ columns }) => varies(columns[name])));

/** The column that the curves run along, if there is just one, and it holds numbers. */
export function abscissaOf(groups: Group[]): string | undefined {
  const [varying, { columns }] = [varyingIn(groups), groups[0]];
  const names = varying.length > 0 ? varying : Object.keys(columns);
  return varying.length > 1 ? undefined : names.find((name) => holdsNumbers(columns[name]));
}
