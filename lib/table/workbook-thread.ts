// Turns each sheet of a workbook into lines of text, one for each of its rows.
import { parentPort, workerData } from 'node:worker_threads';
import { strFromU8, unzipSync } from 'fflate';
import type { UnzipFileInfo } from 'fflate';
import { messageOf } from '../arguments/errors.js';
import { counted, printable } from '../support/words.js';
import { TableError } from './errors.js';
import { checkUnpacked, LIMITS, pastLimit } from './limits.js';
import { cellOf, inBlocks } from './sheets.js';
import type { WorkbookReply, WorkbookRequest } from './workbook.js';

const { bytes, decimal } = workerData as WorkbookRequest;

/** A time with no date is stored as one just after the workbook's day 0, which is one of these. */
const EPOCHS = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
const LONGEST_ELAPSED = 366 * 86_400_000;

function textOfDate(date: Date): string {
  // The library rounds down to a millisecond, which leaves many a whole second one short.
  const time = (date.getTime() + 1) % 1000 === 0 ? date.getTime() + 1 : date.getTime();
  if (Number.isNaN(time)) return '#NUM!';
  const text = new Date(time).toISOString();
  const epoch = EPOCHS.find((start) => time >= start && time < start + LONGEST_ELAPSED);
  if (epoch !== undefined) return `${Math.floor((time - epoch) / 3_600_000)}${text.slice(13, -1).replace('.000', '')}`;
  return text.replace(/T00:00:00\.000Z|\.000(?=Z)/, '');
}

function textOf(value: unknown): string {
  if (typeof value === 'number') return String(value).replace('.', decimal);
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (value instanceof Date) return textOfDate(value);
  return typeof value === 'string' ? value : '';
}

function* linesOf(rows: unknown[][]): Generator<string> {
  // A table need not begin in column A.
  const margin = rows.reduce((least, row) => {
    const first = row.findIndex((value) => value !== null);
    return first < 0 ? least : Math.min(least, first);
  }, Infinity);
  for (const row of rows)
    yield row
      .slice(margin)
      .map((value) => cellOf(textOf(value)))
      .join();
}

/** The archive's directory has each part's size, and no more than that is ever unpacked. */
function checkArchive(): void {
  const parts: UnzipFileInfo[] = [];
  unzipSync(bytes, { filter: (part) => parts.push(part) < 0 });
  if (!parts.some(({ name }) => name === 'xl/workbook.xml')) {
    throw new TableError('it is a zip archive, but no .xlsx workbook: unpack it, or save it as .xlsx or CSV');
  }
  const size = parts.reduce(
    (sum, { name, originalSize }) => sum + (/\.(?:xml|rels)$/.test(name) ? originalSize : 0),
    0,
  );
  checkUnpacked(size, bytes.length, LIMITS.workbookBytes);
}

/** The library fills a sheet out to a rectangle, which one far cell can make vast. */
function checkExtent(xml: string): void {
  let [rows, width] = [0, 0];
  for (const [, letters, row] of xml.matchAll(/<c r="([A-Z]{1,3})(\d+)"[^<>/]*>/g)) {
    rows = Math.max(rows, Number(row));
    width = Math.max(
      width,
      Array.from(letters).reduce((place, letter) => 26 * place + parseInt(letter, 36) - 9, 0),
    );
  }
  const extent = `a sheet of ${counted(rows, 'row')} and ${counted(width, 'column')}`;
  if (rows * width > LIMITS.numbers) throw pastLimit(extent, counted(LIMITS.numbers, 'cell'));
}

/** A formula of a number with no value after it, as programs that cannot calculate write it. */
const UNCALCULATED = /<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>/;

async function read(): Promise<WorkbookReply> {
  checkArchive();
  const parts = Object.values(unzipSync(bytes, { filter: ({ name }) => /^xl\/worksheets\/[^/]+\.xml$/.test(name) }));
  let uncalculated = false;
  for (const part of parts.splice(0)) {
    const xml = strFromU8(part);
    checkExtent(xml);
    uncalculated ||= UNCALCULATED.test(xml);
  }
  const { default: readXlsxFile } = await import('read-excel-file/universal');
  // A sheet that is a chart has no data, whatever the library's types say.
  const sheets: { sheet: string; data?: unknown[][] }[] = await readXlsxFile(bytes.slice().buffer);
  return {
    sheets: sheets.map(({ sheet, data = [] }) => ({ name: sheet, blocks: [...inBlocks(linesOf(data))] })),
    uncalculated,
  };
}

const faultOf = (error: unknown): WorkbookReply => ({
  fault: error instanceof TableError ? error.message : `its workbook is damaged: ${printable(messageOf(error))}`,
});

void read()
  .catch(faultOf)
  .then((message) => parentPort?.postMessage(message));
