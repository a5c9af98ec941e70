import { basename } from 'node:path';
import { messageOf } from '../../arguments/errors.js';
import { namesOf } from '../../curve/formula/expression.js';
import { namesIn, parseFormula } from '../../curve/formula/formula.js';
import { curveFit } from '../../curve/index.js';
import type { CurveOptions, CurveResult } from '../../curve/index.js';
import { checkNames, hintsFor } from '../../curve/names.js';
import { formulaCurve, predict } from '../../curve/predict.js';
import { savedCurve } from '../../curve/saved.js';
import type { SavedCurve } from '../../curve/saved.js';
import { toParameters } from '../../search/space/parameters.js';
import type { NamedStart } from '../../search/space/types.js';
import type { Table } from '../../table/types.js';
import { readTable } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { UsageError } from '../errors.js';
import { interruption } from '../interrupt.js';
import { columnsOf } from '../loss/data.js';
import { publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, rounded, whole } from '../output/words.js';
import { curveSections } from '../report/curve.js';
import type { Report } from '../report/report.js';

type Passed = Pick<CurveOptions, 'absoluteSigma' | 'robust' | 'robustScale' | 'global' | 'seed' | 'maxTime'>;

export interface CurveFlags extends CsvFlags, OutputFlags, Passed {
  model: string;
  param?: NamedStart;
  sigma?: string;
}

/** The library's words for a user who counts rows from 1, and has flags for options. */
function reworded(message: string): string {
  const row = (index: string): string => ` in row ${whole(Number(index) + 1)} of those used`;
  return message
    .replace(
      /^(?:data\.(\S+)|data\[(.*)\])\[(\d+)\]/,
      (_, plain: string | undefined, quoted: string, index: string) => (plain ?? quoted) + row(index),
    )
    .replace(/ at index (\d+)/, (_, index: string) => row(index))
    .replace('name it among the parameters', 'give it a --param');
}

/** What the library refuses came from the user. */
function blameUser(error: unknown): never {
  const isRefusal = [SyntaxError, TypeError, RangeError].some((Kind) => error instanceof Kind);
  throw isRefusal ? new UsageError(reworded(messageOf(error))) : error;
}

function checked<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    return blameUser(error);
  }
}

function factsOf(result: CurveResult, flags: CurveFlags, rows: number): Report['facts'] {
  const { fun, dof, r2, robustScale } = result;
  const facts: Report['facts'] = [
    ['Model', flags.model],
    ['Rows', whole(rows)],
    ['Degrees of freedom', whole(dof)],
  ];
  if (flags.robust) {
    facts.push(
      ['Robust loss', `${flags.robust}, at a scale of ${rounded(robustScale ?? NaN, 4)}`],
      ['Its sum', rounded(fun)],
    );
  } else if (flags.sigma === undefined) {
    facts.push(
      ['Sum of squares', rounded(fun)],
      ['Residual deviation', dof > 0 ? rounded(Math.sqrt(fun / dof), 4) : 'none'],
    );
  } else {
    facts.push(['χ²', rounded(fun)], ['Reduced χ²', dof > 0 ? rounded(fun / dof, 4) : 'none']);
  }
  return [...facts, ['R²', Number.isNaN(r2) ? 'none' : rounded(r2)]];
}

/** Resolves to what --save keeps, if the fit succeeded. */
export async function curveCommand(
  terminal: Terminal,
  file: string,
  flags: CurveFlags,
): Promise<{ curve: SavedCurve; table: Table } | undefined> {
  const { model, param = {}, absoluteSigma, robust, robustScale, global, seed, maxTime } = flags;
  if (robustScale !== undefined && !robust) throw new UsageError('--robust-scale needs --robust');
  if (absoluteSigma && flags.sigma === undefined) throw new UsageError('--absolute-sigma needs --sigma');
  const ifPresent = checked(() => namesIn(model));
  const table = await readTable(terminal, file, flags, {
    ifPresent,
    numbers: flags.sigma === undefined ? [] : [flags.sigma],
  });
  const header = [...new Set([...table.header, ...table.names])];
  const formula = parseFormula(model, (name) => header.includes(name));
  checked(() => checkNames(formula, header, Object.keys(param)));
  const columns = columnsOf(table);
  const sigma = flags.sigma === undefined ? undefined : table.names[0];

  const [signal, began] = [interruption(), performance.now()];
  const options = { sigma, absoluteSigma, robust, robustScale, global, seed, maxTime, signal };
  const result = await terminal.showing(
    () => `fitting ${counted(table.rows, 'row')}, ${duration(performance.now() - began)}`,
    () => curveFit(model, columns, param, options).catch(blameUser),
  );
  const { params, stderr, fun, dof, r2, success, reason, undetermined, atBound } = result;
  const message = [
    reworded(result.message),
    ...hintsFor(
      undetermined,
      header.filter((name) => !table.names.includes(name)),
    ).filter((hint) => !result.message.includes(hint)),
  ].join(' ');
  const remarkable = !success || undetermined.length > 0 || atBound.length > 0 || dof === 0;

  const inputs = Object.fromEntries(namesOf('column', formula.right).map((name) => [name, columns[name]]));
  const sections = curveSections({
    result,
    target: formula.target,
    observed: predict(formulaCurve(formula.left, [], new Float64Array(0)), columns),
    inputs,
    predicted: result.predict(columns),
    sigma: sigma === undefined ? undefined : columns[sigma],
    dates: table.sources.flatMap(({ name, type }) => (type === 'date' ? [name] : [])),
    fixed: toParameters(param).flatMap(({ name, min, max }) => (min === max ? [name] : [])),
  });
  const title = `${formula.target}, fitted from ${file === '-' ? 'standard input' : basename(file)}`;
  const report = {
    title,
    facts: factsOf(result, flags, table.rows),
    notes: [...table.notes, ...(remarkable ? [message] : [])],
    sections,
  };
  const json = { params, stderr, fun, dof, rows: table.rows, r2, success, reason, message, undetermined, atBound };
  const { covariance, minima } = result;
  publish(terminal, flags, report, {
    ...json,
    intervals: result.intervals(),
    covariance,
    robustScale: result.robustScale,
    minima,
  });
  if (remarkable) terminal.note(message);
  if (success) return { curve: savedCurve(model, params, table.names), table };
  process.exitCode = signal.aborted ? Number(signal.reason) : 1;
  return undefined;
}
