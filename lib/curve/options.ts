import * as check from '../arguments/checks.js';
import { describe, wrongType } from '../arguments/errors.js';
import { nearest } from '../arguments/options.js';
import type { Parsed } from '../arguments/options.js';
import { residualOptions } from '../least-squares/options.js';
import { runOptions } from '../search/run/options.js';
import { columnOf, isList } from './data.js';
import type { Source, Table } from './data.js';

export const curveOptions = {
  ...residualOptions,
  ...runOptions,
  global: check.boolean,
  sigma: check.anything,
};

export type Options = Parsed<typeof curveOptions>;

/** One standard deviation for all the rows, or a column of them, whose entries are still unchecked. */
export function sigmaOf(sigma: unknown, data: Table): number | Source {
  if (sigma === undefined) return 1;
  if (typeof sigma === 'number') return check.positive(sigma, 'sigma');
  if (isList(sigma)) return { label: 'sigma', values: sigma, positive: true };
  if (typeof sigma !== 'string') throw wrongType('sigma', "a number, an array of numbers or a column's name", sigma);
  if (Object.hasOwn(data, sigma)) return { ...columnOf(data, sigma, 'data'), positive: true };
  const meant = describe(nearest(sigma, Object.keys(data)));
  throw new TypeError(`sigma names ${describe(sigma)}, which is not a column: did you mean ${meant}?`);
}
