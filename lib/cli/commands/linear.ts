import { basename } from 'node:path';
import { fitSource } from '../../fit/fit.js';
import type { LinearModel } from '../../fit/index.js';
import type { FitInput } from '../../fit/input.js';
import { errorsOf } from '../../fit/model.js';
import { fitOptions } from '../../fit/options.js';
import type { Table } from '../../table/types.js';
import { readTable } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { asUsage, UsageError } from '../errors.js';
import type { SavedLinear } from '../model/linear.js';
import { publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, listed, quoted, rounded, whole } from '../output/words.js';
import { linearSections } from '../report/linear.js';
import type { Report } from '../report/report.js';

export interface LinearFlags extends CsvFlags, OutputFlags {
  target: string;
  weights?: string;
  l1?: number | 'auto';
  folds?: number;
  l2?: number;
  intercept: boolean;
}

function modelName({ l1, path, converged }: LinearModel, l2 = 0, weights?: string): string {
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
function cautions({ undetermined, dof, path, l1 }: LinearModel, names: string[], spareRows: number): string[] {
  const notes = [];
  if (dof !== undefined && spareRows < 0) {
    notes.push('There are fewer rows than coefficients, so many fits are as good as this one. Consider --l1 or --l2.');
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
  const keep = flags.report !== undefined;
  const A = { rows, cols: names.length, pieces: () => table.tiles(first, keep), nameOf: String };
  const settings = fitOptions({ l1, folds, l2, intercept: flags.intercept, weights });

  const began = performance.now();
  const model = await terminal.showing(
    () => `fitting ${counted(rows, 'row')} of ${counted(A.cols, 'column')}, ${duration(performance.now() - began)}`,
    () => fitSource(A, observed, settings).catch(asUsage),
  );

  const notes = cautions(model, names, rows - A.cols - Number(flags.intercept));
  for (const note of notes) terminal.note(note);
  const report: Report = {
    title: `${target}, fitted from ${file === '-' ? 'standard input' : basename(file)}`,
    facts: [
      ['Model', modelName(model, l2, weightName)],
      ['Rows', whole(rows)],
      ['R²', Number.isNaN(model.r2) ? 'none, since the target is constant' : rounded(model.r2)],
      ['RMS error', rounded(model.rmse)],
    ],
    notes: [...table.notes, ...notes],
    sections: linearSections({
      target,
      names,
      model,
      observed,
      predict: () => predictions(model, A),
      column: (j) => table.take(first + j),
    }),
  };
  await publish(terminal, flags, report, jsonOf(model, names, rows));
  if (!model.converged) throw new Error(`the fit did not converge in ${counted(model.iterations, 'iteration')}`);
  const coefficients = Object.fromEntries(names.map((name, j) => [name, model.coefficients[j]]));
  const known = errorsOf(model);
  const errors = known && Number.isFinite(known.deviation) ? { columns: names, ...known } : undefined;
  const rest = { weights: weights && weightName, errors };
  return { saved: { kind: 'linear', target, intercept: model.intercept, coefficients, ...rest }, table };
}
