import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { types } from 'node:util';
import { writeAtomically } from '../../support/atomic-write.js';
import { systemReason, UsageError } from '../errors.js';
import { pageOf } from '../report/page.js';
import type { Report } from '../report/report.js';
import type { Terminal } from './terminal.js';
import { printable } from './words.js';

export interface OutputFlags {
  json?: boolean;
  report?: string;
}

/** Finds out before a long run, not after it, that its report cannot be written or would replace someone's data. */
export function checkReportFile(file: string | undefined): void {
  if (file === undefined) return;
  let existing;
  try {
    existing = statSync(file, { throwIfNoEntry: false });
    if (existing) accessSync(file, constants.W_OK);
    if (!existing || existing.isFile())
      accessSync(dirname(existing ? realpathSync(file) : resolve(file)), constants.W_OK);
  } catch (error) {
    throw new UsageError(`cannot write the report ${file}: ${systemReason(error)}`);
  }
  if (existing?.isDirectory() || !/[^/\\]$/.test(file))
    throw new UsageError(`--report needs a file's name, got "${file}"`);
  if (existing?.isFile() && existing.size > 0 && !/\.html?$/i.test(file)) {
    throw new UsageError(`--report would replace ${file}, which is not an HTML file`);
  }
}

/** The first column to the left, and the others to the right if they hold numbers. A last one of remarks is not padded. */
export function aligned(table: string[][], numbers: boolean, endsInRemark = false): string {
  const rows = table.map((cells) => cells.map(printable));
  const widths = rows[0].map((_, j) => rows.reduce((most, cells) => Math.max(most, cells[j].length), 0));
  if (endsInRemark) widths[widths.length - 1] = 0;
  const pad = (cell: string, j: number): string =>
    j > 0 && numbers ? cell.padStart(widths[j]) : cell.padEnd(widths[j]);
  return rows.map((cells) => `${cells.map(pad).join('  ').trimEnd()}\n`).join('');
}

/** A replacer, since JSON has no typed arrays. */
export const withLists = (_: string, entry: unknown): unknown =>
  types.isFloat64Array(entry) ? Array.from(entry) : entry;

/** JSON leaves some control characters as they are. */
export const jsonLine = (value: object): string => `${printable(JSON.stringify(value, withLists))}\n`;

/** Prints the results, and only then writes the page, so that a full disk loses none of them. */
export async function publish(terminal: Terminal, flags: OutputFlags, report: Report, json: object): Promise<void> {
  const tables = report.sections.flatMap(({ table, pageOnly }) => (table && !pageOnly ? [aligned(table, true)] : []));
  terminal.result(flags.json ? jsonLine(json) : [...tables, aligned(report.facts, false)].join('\n'));
  if (flags.report !== undefined) await writeReport(terminal, flags.report, report);
}

export async function writeReport(terminal: Terminal, path: string, report: Report): Promise<void> {
  const page = pageOf(report);
  try {
    // A device or a pipe cannot be replaced, and has nothing to lose.
    const isSpecial = statSync(path, { throwIfNoEntry: false })?.isFile() === false;
    await (isSpecial ? writeFile(path, page) : writeAtomically(path, (file) => file.writeFile(page)));
  } catch (error) {
    throw new Error(`cannot write the report ${path}: ${systemReason(error)}`, { cause: error });
  }
  terminal.announce(`Wrote ${path}`);
}
