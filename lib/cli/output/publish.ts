import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { types } from 'node:util';
import type { Report } from '../../report/types.js';
import { writeAtomically } from '../../support/atomic-write.js';
import { systemReason, UsageError } from '../errors.js';
import type { Terminal } from './terminal.js';
import { printable, whole } from './words.js';

export interface OutputFlags {
  json?: boolean;
  report?: string;
  figure?: string;
}

/** By flag. The code that draws is loaded only when it is wanted. */
const PICTURES = {
  report: { kind: 'HTML', ending: /\.html?$/i, renderer: async () => (await import('../../report/page.js')).pageOf },
  figure: { kind: 'SVG', ending: /\.svg$/i, renderer: async () => (await import('../../report/figure.js')).figureOf },
};

type Picture = keyof typeof PICTURES;

const wantedBy = (flags: OutputFlags): [Picture, file: string][] =>
  (['report', 'figure'] as const).flatMap((flag) => (flags[flag] === undefined ? [] : [[flag, flags[flag]]]));

export const wantsPictures = (flags: OutputFlags): boolean => wantedBy(flags).length > 0;

function checkPictureFile(flag: Picture, file: string): void {
  const { kind, ending } = PICTURES[flag];
  let existing;
  try {
    existing = statSync(file, { throwIfNoEntry: false });
    if (existing) accessSync(file, constants.W_OK);
    if (!existing || existing.isFile())
      accessSync(dirname(existing ? realpathSync(file) : resolve(file)), constants.W_OK);
  } catch (error) {
    throw new UsageError(`cannot write the ${flag} ${file}: ${systemReason(error)}`);
  }
  if (existing?.isDirectory() || !/[^/\\]$/.test(file))
    throw new UsageError(`--${flag} needs a file's name, got "${file}"`);
  if (existing?.isFile() && existing.size > 0 && !ending.test(file)) {
    throw new UsageError(`--${flag} would replace ${file}, which is not an ${kind} file`);
  }
  if (/\.(png|pdf|eps|jpe?g|tiff?)$/i.test(file))
    throw new UsageError(`--${flag} writes ${kind}, and cannot write ${file}`);
}

/**
 * Finds out before a long run, not after it, that its pictures cannot be written or would replace someone's data.
 * @param others - The other files that the command writes, by what they are called.
 */
export function checkPictureFiles(flags: OutputFlags, others: Record<string, string | undefined> = {}): void {
  const taken = Object.entries(others);
  for (const [flag, file] of wantedBy(flags)) {
    const same = taken.find(([, other]) => other !== undefined && resolve(other) === resolve(file));
    if (same) throw new UsageError(`--${flag} would replace ${same.join(' ')}: give each a file of its own`);
    checkPictureFile(flag, file);
    taken.push([`the ${flag}`, file]);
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

/** A report's tables and facts, for a terminal. */
export function printed({ sections, facts }: Report): string {
  const tables = sections.flatMap(({ table, total = 0, pageOnly, endsInRemark }) => {
    if (!table || pageOnly) return [];
    return [
      aligned(table, true, endsInRemark) +
        (total >= table.length ? `and ${whole(total - table.length + 1)} more\n` : ''),
    ];
  });
  return [...tables, aligned(facts, false)].join('\n');
}

/** Prints the results, and only then writes the pictures, so that a full disk loses none of them. */
export async function publish(terminal: Terminal, flags: OutputFlags, report: Report, json: object): Promise<void> {
  terminal.result(flags.json ? jsonLine(json) : printed(report));
  await writePictures(terminal, flags, report);
}

export async function writePictures(terminal: Terminal, flags: OutputFlags, report: Report): Promise<void> {
  for (const [flag, path] of wantedBy(flags)) {
    try {
      const text = (await PICTURES[flag].renderer())(report);
      // A device or a pipe cannot be replaced, and has nothing to lose.
      const isSpecial = statSync(path, { throwIfNoEntry: false })?.isFile() === false;
      await (isSpecial ? writeFile(path, text) : writeAtomically(path, (file) => file.writeFile(text)));
    } catch (error) {
      throw new Error(`cannot write the ${flag} ${path}: ${systemReason(error)}`, { cause: error });
    }
    terminal.announce(`Wrote ${path}`);
  }
}
