import { basename } from 'node:path';
import { fit } from '../../fit/index.js';
import { readTable } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { UsageError } from '../errors.js';
import { checkReportFile, publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, quoted, rounded, whole } from '../output/words.js';
import { linearSections, rootMeanSquare, standardDeviation } from '../report/linear.js';
import type { Report } from '../report/report.js';

export interface FitFlags extends CsvFlags, OutputFlags {
  target: string;
  l1?: number;
  l2?: number;
  intercept: boolean;
}

function modelName({ l1 = 0, l2 = 0 }: FitFlags): string {
  if (l1 > 0) return l2 > 0 ? `elastic net, l1 ${l1}, l2 ${l2}` : `lasso, l1 ${l1}`;
  return l2 > 0 ? `ridge, l2 ${l2}` : 'least squares';
}

export async function fitCommand(terminal: Terminal, file: string, flags: FitFlags): Promise<void> {
  checkReportFile(flags.report);
  const table = await readTable(terminal, file, flags, { numbers: [flags.target] });
  const [target, ...names] = table.names;
  if (names.length === 0) throw new UsageError(`${file} has no column of numbers to predict ${quoted(target)} from`);
  const { rows } = table;
  const observed = table.take(0, 1);
  const A = { data: table.take(1), rows, cols: names.length };

  const began = performance.now();
  const { l1, l2 } = flags;
  const model = await terminal.showing(
    () => `fitting ${counted(rows, 'row')} of ${counted(A.cols, 'column')}, ${duration(performance.now() - began)}`,
    () => fit(A, observed, { l1, l2, intercept: flags.intercept }),
  );
  const { coefficients, intercept, converged } = model;
  const predicted = model.predict(A);
  const error = rootMeanSquare(rows, (i) => observed[i] - predicted[i]);
  const spread = standardDeviation(rows, (i) => observed[i]);
  const r2 = spread > 0 ? 1 - (error / spread) ** 2 : NaN;

  const notes = [...table.notes];
  if (!l1 && !l2 && rows < A.cols + Number(flags.intercept)) {
    notes.push('There are fewer rows than coefficients, so many fits are as good as this one. Consider --l1 or --l2.');
    terminal.note(notes[notes.length - 1]);
  }
  const report: Report = {
    title: `${target}, fitted from ${file === '-' ? 'standard input' : basename(file)}`,
    facts: [
      ['Model', `${modelName(flags)}${converged ? '' : ', not converged'}`],
      ['Rows', whole(rows)],
      ['R²', spread > 0 ? rounded(r2) : 'none, since the target is constant'],
      ['RMS error', rounded(error)],
    ],
    notes,
    sections: linearSections({ target, names, A, observed, predicted, coefficients, intercept }),
  };
  const byName = Object.fromEntries(names.map((name, j) => [name, coefficients[j]]));
  publish(terminal, flags, report, { coefficients: byName, intercept, rows, r2 });
  if (!converged) throw new Error(`the fit did not converge in ${counted(model.iterations, 'iteration')}`);
}
