import * as check from '../arguments/checks.js';
import { columnOf, isList } from '../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../arguments/columns.js';
import { describe, wrongType } from '../arguments/errors.js';
import { hinted, parseOptions } from '../arguments/options.js';
import type { Parsed } from '../arguments/options.js';
import { FAMILIES, hasTrials, isQuasi, LAWS } from '../fitting/families.js';
import type { Family } from '../fitting/families.js';
import { checkRobustScale, residualOptions } from '../least-squares/options.js';
import { runOptions } from '../search/run/options.js';
import { isRecord } from '../search/space/parameters.js';

export const curveOptions = {
  ...residualOptions,
  ...runOptions,
  global: check.boolean,
  sigma: check.anything,
  family: check.oneOf(...FAMILIES),
  trials: check.anything,
  time: check.text,
  series: check.text,
};

export type Options = Parsed<typeof curveOptions> & { family: Family };

/** From here on, `absoluteSigma` says whether the dispersion is known, for any family. */
export function checkOptions(options: unknown): Options {
  const given = parseOptions(curveOptions, options);
  const { family = 'gaussian' } = given;
  checkRobustScale({ ...given, sigma: undefined });
  if (given.trials !== undefined && !hasTrials(family))
    throw new TypeError("trials has no effect without family 'binomial'");
  if (family === 'gaussian') return { ...given, family };
  const idle = (['sigma', 'absoluteSigma', 'robust'] as const).find(
    (name) => given[name] !== undefined && given[name] !== false,
  );
  if (idle) throw new TypeError(`${idle} cannot be used with family '${family}', which sets the variance itself`);
  return { ...given, family, absoluteSigma: LAWS[family].counts && !isQuasi(family) };
}

/** Throws for the options of differential equations, in a fit that has none. */
export function checkTimeless(options: Options): void {
  const idle = (['time', 'series'] as const).find((name) => options[name] !== undefined);
  if (idle) throw new TypeError(`${idle} has no effect without a differential equation, such as y' = -k*y`);
}

/** The column that an option names. */
export function namedColumn(option: string, name: string, data: ColumnsByName, dataName = 'data'): UncheckedColumn {
  if (Object.hasOwn(data, name)) return columnOf(data, name, dataName);
  throw new TypeError(`${option} names ${describe(name)}, which is not a column${hinted(name, Object.keys(data))}`);
}

/** The option that says how much each row counts. */
export const scaleName = (family: Family): 'sigma' | 'trials' => (hasTrials(family) ? 'trials' : 'sigma');

/** A `sigma` or a number of trials: one for all the rows, or a column of them, whose entries are still unchecked. */
export function scaleOf(
  name: string,
  given: unknown,
  data: ColumnsByName,
  dataName = 'data',
): number | UncheckedColumn {
  if (given === undefined) return 1;
  if (typeof given === 'number') return check.positive(given, name);
  if (isList(given)) return { label: name, values: given, positive: true };
  if (typeof given !== 'string') throw wrongType(name, "a number, an array of numbers or a column's name", given);
  return { ...namedColumn(name, given, data, dataName), positive: true };
}

export const scaleIn = (options: Options, data: ColumnsByName): number | UncheckedColumn =>
  scaleOf(scaleName(options.family), options[scaleName(options.family)], data);

/** An option's value for each response. It is one for all, or an object by response. */
export function forEachResponse(name: string, given: unknown, responses: readonly string[]): unknown[] {
  if (!isRecord(given)) return responses.map(() => given);
  const stray = Object.keys(given).find((key) => !responses.includes(key));
  if (stray !== undefined)
    throw new TypeError(`${name} names ${describe(stray)}, which is not a response${hinted(stray, responses)}`);
  return responses.map((response) => {
    if (Object.hasOwn(given, response) && given[response] !== undefined) return given[response];
    throw new TypeError(`${name} has nothing for the response ${describe(response)}`);
  });
}

/** The `sigma` or the trials of each response. */
export function scalesIn(
  options: Options,
  data: ColumnsByName,
  responses: readonly string[],
): (number | UncheckedColumn)[] {
  const name = scaleName(options.family);
  return forEachResponse(name, options[name], responses).map((given, k) =>
    scaleOf(isRecord(options[name]) ? `${name}.${responses[k]}` : name, given, data),
  );
}
