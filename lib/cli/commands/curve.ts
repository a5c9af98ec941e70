import { basename } from 'node:path';
import { messageOf } from '../../arguments/errors.js';
import { namesOf } from '../../curve/formula/expression.js';
import { namesIn, parseFormula } from '../../curve/formula/formula.js';
import type { Formula } from '../../curve/formula/formula.js';
import { CONVERGED } from '../../curve/formula-fit.js';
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
import { counted, duration, whole } from '../output/words.js';
import { curveFacts, curveSections } from '../report/curve.js';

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

/** Reads the columns that the formula names. Its mistakes are found before the file is, and its names after. */
async function readFor(
  terminal: Terminal,
  file: string,
  flags: CurveFlags,
): Promise<{ table: Table; formula: Formula }> {
  const { model, param = {}, sigma } = flags;
  const ifPresent = checked(() => namesIn(model));
  const table = await readTable(terminal, file, flags, { ifPresent, numbers: sigma === undefined ? [] : [sigma] });
  const header = [...new Set([...table.header, ...table.names])];
  const formula = parseFormula(model, (name) => header.includes(name));
  checked(() => checkNames(formula, header, Object.keys(param)));
  return { table, formula };
}

/** The result's message, with hints about the columns that the library never saw. */
function messageFor({ message, undetermined }: CurveResult, { header, names }: Table): string {
  const unread = header.filter((name) => !names.includes(name));
  return [reworded(message), ...hintsFor(undetermined, unread).filter((hint) => !message.includes(hint))].join(' ');
}

function jsonOf(result: CurveResult, rows: number, message: string): object {
  const { params, stderr, fun, dof, r2, success, reason, undetermined, atBound, covariance, robustScale, minima } =
    result;
  const errors = { undetermined, atBound, intervals: result.intervals(), covariance };
  return { params, stderr, fun, dof, rows, r2, success, reason, message, ...errors, robustScale, minima };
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
  const { table, formula } = await readFor(terminal, file, flags);
  const columns = columnsOf(table);
  const sigma = flags.sigma === undefined ? undefined : table.names[0];

  const [signal, began] = [interruption(), performance.now()];
  const options = { sigma, absoluteSigma, robust, robustScale, global, seed, maxTime, signal };
  const result = await terminal.showing(
    () => `fitting ${counted(table.rows, 'row')}, ${duration(performance.now() - began)}`,
    () => curveFit(model, columns, param, options).catch(blameUser),
  );

  const message = messageFor(result, table);
  const remarks = message === CONVERGED ? [] : [message];
  const view = {
    result,
    formula,
    robust,
    parameters: toParameters(param),
    observed: predict(formulaCurve(formula.left, [], new Float64Array(0)), columns),
    inputs: Object.fromEntries(namesOf('column', formula.right).map((name) => [name, columns[name]])),
    predicted: result.predict(columns),
    sigma: sigma === undefined ? undefined : columns[sigma],
    dates: table.sources.flatMap(({ name, type }) => (type === 'date' ? [name] : [])),
  };
  const title = `${formula.target}, fitted from ${file === '-' ? 'standard input' : basename(file)}`;
  const report = { title, facts: curveFacts(view), notes: [...table.notes, ...remarks], sections: curveSections(view) };
  publish(terminal, flags, report, jsonOf(result, table.rows, message));
  for (const remark of remarks) terminal.note(remark);
  if (result.success) return { curve: savedCurve(model, result.params, table.names), table };
  process.exitCode = signal.aborted ? Number(signal.reason) : 1;
  return undefined;
}
