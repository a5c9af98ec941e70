import * as check from '../arguments/checks.js';
import type { Check } from '../arguments/checks.js';
import { outOfRange } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import type { Parsed } from '../arguments/options.js';
import { isVector, list } from '../arguments/vectors.js';
import type { List } from '../arguments/vectors.js';
import type { FitProgress } from './types.js';

const USUAL_FOLDS = 5;

const isList = (value: unknown): value is List => Array.isArray(value) || isVector(value);

const onePenalty = check.numberThat("a finite number, 0 or more, or 'auto'", check.isNonNegative);

/** One penalty, or those to choose among. An empty list stands for the usual ones. */
const penalty: Check<number | Float64Array> = (value, name) => {
  if (value === 'auto') return new Float64Array(0);
  if (!isList(value)) return onePenalty(value, name);
  if (value.length === 0) throw outOfRange(name, 'at least one penalty long', value);
  return Float64Array.from(value as unknown[], (entry, i) => check.positive(entry, `${name}[${i}]`));
};

const OPTIONS = {
  l1: penalty,
  l2: check.nonNegative,
  intercept: check.boolean,
  weights: list,
  folds: (value: unknown, name: string) => (isList(value) ? value : check.integer(2)(value, name)),
  signal: check.signal,
  onProgress: check.callable<(progress: FitProgress) => void>(),
};

export interface Validation {
  penalties: Float64Array;
  count?: number;
  labels?: List;
}

export interface FitSettings extends Pick<Parsed<typeof OPTIONS>, 'weights' | 'signal' | 'onProgress'> {
  l1: number;
  l2: number;
  intercept: boolean;
  /** Given if `l1` is still to be chosen. */
  validation?: Validation;
}

export function fitOptions(options: unknown): FitSettings {
  const { l1 = 0, l2 = 0, intercept = true, folds, ...rest } = parseOptions(OPTIONS, options);
  if (typeof l1 === 'number') {
    if (folds !== undefined) throw new TypeError("folds is for cross-validation, so it needs l1: 'auto' or a list");
    return { ...rest, l1, l2, intercept };
  }
  const parts = isList(folds) ? { labels: folds } : { count: folds };
  return { ...rest, l1: 0, l2, intercept, validation: { penalties: l1, ...parts } };
}

/** How many folds to make. The addon makes no more of the usual ones than there are rows. */
export function checkFolds({ count }: Validation, rows: number): number {
  if (rows < 2) throw outOfRange('the number of rows', '2 or more for cross-validation', rows);
  if (count !== undefined && count > rows) throw outOfRange('folds', `at most ${rows}, the number of rows`, count);
  return count ?? USUAL_FOLDS;
}
