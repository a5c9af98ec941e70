import { basename } from 'node:path';
import { fitSource } from '../../fit/fit.js';
import type { LinearModel } from '../../fit/index.js';
import type { FitInput } from '../../fit/input.js';
import { errorsOf } from '../../fit/model.js';
import { fitOptions } from '../../fit/options.js';
import { linearReport } from '../../report/linear.js';
import type { Table } from '../../table/types.js';
import { datesIn, readTable } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { asUsage, UsageError } from '../errors.js';
import type { SavedLinear } from '../model/linear.js';
import { publish, wantsPictures } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, quoted } from '../output/words.js';

export interface LinearFlags extends CsvFlags, OutputFlags {
  target: string;
  weights?: string;
  l1?: number | 'auto';
  folds?: number;
  l2?: number;
  intercept: boolean;
}

function jsonOf(model: LinearModel, names: string[], rows: number): object {
  const { coefficients, intercept, stderr, interceptStderr, dof, r2, rmse, l1, path } = model;
  const byName = (values: ArrayLike<unknown>): object => Object.fromEntries(names.map((name, j) => [name, values[j]]));
  const errors = stderr && {
    stderr: byName(stderr),
    interceptStderr,
    intervals: byName(model.intervals()),
    interceptInterval: model.interceptInterval(),
    dof,
  };
  const undetermined = model.undetermined.map((j) => names[j]);
  return { coefficients: byName(coefficients), intercept, rows, r2, rmse, ...errors, undetermined, l1, path };
}

function predictions(model: LinearModel, A: FitInput): Float64Array {
  const predicted = new Float64Array(A.rows);
  let at = 0;
  for (const data of A.pieces()) {
    const rows = data.length / A.cols;
    predicted.set(model.predict({ data, rows, cols: A.cols }), at);
    at += rows;
  }
  return predicted;
}

export async function linearCommand(
  terminal: Terminal,
  file: string,
  flags: LinearFlags,
): Promise<{ saved: SavedLinear; table: Table }> {
  const { l1, folds, l2 } = flags;
  if (folds !== undefined && l1 !== 'auto') throw new UsageError('--folds needs --l1 auto');
  const table = await readTable(terminal, file, flags, { numbers: [flags.target], weights: flags.weights });
  const first = flags.weights === undefined ? 1 : 2;
  const [[target, weightName], names] = [table.names.slice(0, first), table.names.slice(first)];
  if (names.length === 0) throw new UsageError(`${file} has no column of numbers to predict ${quoted(target)} from`);
  const { rows } = table;
  const observed = table.take(0);
  const weights = flags.weights === undefined ? undefined : table.take(1);
  // Only the charts read the table again, so without them it can go as the fit's copy grows.
  const keep = wantsPictures(flags);
  const A = { rows, cols: names.length, pieces: () => table.tiles(first, keep), nameOf: String };
  const settings = fitOptions({ l1, folds, l2, intercept: flags.intercept, weights });

  const began = performance.now();
  const model = await terminal.showing(
    () => `fitting ${counted(rows, 'row')} of ${counted(A.cols, 'column')}, ${duration(performance.now() - began)}`,
    () => fitSource(A, observed, settings).catch(asUsage),
  );

  // Taking a column from the table empties it.
  let predicted: Float64Array | undefined;
  const columns: Float64Array[] = [];
  const report = linearReport({
    ...{ model, target, names, rows, observed, l2: settings.l2, weights: weights && weightName },
    penalties: '--l1 or --l2',
    predicted: () => (predicted ??= predictions(model, A)),
    column: (j) => (names.length === 1 ? (columns[j] ??= table.take(first)) : table.take(first + j)),
    dates: datesIn(table),
  });
  for (const note of report.notes) terminal.note(note);
  const title = `${target}, fitted from ${file === '-' ? 'standard input' : basename(file)}`;
  await publish(
    terminal,
    flags,
    { ...report, title, notes: [...table.notes, ...report.notes] },
    jsonOf(model, names, rows),
  );
  if (!model.converged) throw new Error(`the fit did not converge in ${counted(model.iterations, 'iteration')}`);
  const coefficients = Object.fromEntries(names.map((name, j) => [name, model.coefficients[j]]));
  const known = errorsOf(model);
  const errors = known && Number.isFinite(known.deviation) ? { columns: names, ...known } : undefined;
  const rest = { weights: weights && weightName, errors };
  return { saved: { kind: 'linear', target, intercept: model.intercept, coefficients, ...rest }, table };
}
