import { isUtf8 } from 'node:buffer';
import { OPENING_BYTES } from './bytes.js';
import type { Chunks } from './bytes.js';
import { TableError } from './errors.js';
import { mebibytes, pastLimit } from './limits.js';
import type { TextOptions } from './types.js';

const [CR, LF] = [13, 10];

const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

const OTHER_FORMATS = {
  d0cf11e0: 'an .xls workbook, or one with a password: save it as a plain .xlsx or as CSV',
  fd377a58: 'compressed with xz: unpack it first',
  '28b52ffd': 'compressed with Zstandard: unpack it first',
  fffe0000: 'in UTF-32: save it as UTF-8',
  '0000feff': 'in UTF-32: save it as UTF-8',
};

function encodingOf(opening: Buffer, stated?: string): string {
  const start = opening.toString('hex', 0, 4);
  const match = (table: Record<string, string>): string | undefined =>
    Object.entries(table).find(([mark]) => start.startsWith(mark))?.[1];
  const format = match(OTHER_FORMATS);
  if (format) throw new TableError(`it is ${format}`);
  const known = match(BYTE_ORDER_MARKS) ?? stated;
  if (known) return known;
  // Digits and delimiters in UTF-16 have a zero in every other byte.
  const sample = opening.subarray(0, OPENING_BYTES);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (Math.max(even, odd) <= sample.length / 4) return 'utf-8';
  if (Math.min(even, odd) > sample.length / 8) throw new TableError('it is not a text file');
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Decodes the next bytes, or, given none, whatever it has held back. */
type Decoder = (bytes?: Buffer) => string;

function decoderFor(encoding: string): Decoder {
  const decoder = new TextDecoder(encoding);
  // Only when it streams does Node 20 tell Windows-1252 from Latin-1.
  return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
}

/** Takes a line that is not valid UTF-8 as Windows-1252, which also suits a file that was edited in both. */
function lenientUtf8(): Decoder {
  const windows = decoderFor('windows-1252');
  const decodeLine = (line: Buffer): string => (isUtf8(line) ? line.toString() : windows(line));
  let held: Buffer[] = [];
  return (bytes) => {
    const end = bytes ? bytes.lastIndexOf(LF) + 1 || bytes.lastIndexOf(CR) + 1 : 0;
    if (bytes && end === 0) {
      held.push(bytes);
      return '';
    }
    const lines = Buffer.concat(bytes ? [...held, bytes.subarray(0, end)] : held);
    held = bytes ? [bytes.subarray(end)] : [];
    if (isUtf8(lines)) return lines.toString();
    const split = lines.toString('latin1').split(/(?<=[\r\n]|^\xef\xbb\xbf)/);
    return split.map((line) => decodeLine(Buffer.from(line, 'latin1'))).join('');
  };
}

/** The first characters of a file, to tell its format by. */
export const openingText = (opening: Buffer, encoding?: string): string =>
  new TextDecoder(encodingOf(opening, encoding)).decode(opening.subarray(0, OPENING_BYTES));

/** Bytes as blocks of whole lines that each end in LF. */
export async function* decodeLines(
  chunks: Chunks,
  options: TextOptions,
  longest: number,
): AsyncGenerator<string, void> {
  let decode: Decoder | undefined;
  let held = '';
  let lineBytes = 0;
  let started = false;
  const tidy = (text: string): string => {
    const unmarked = started ? text : text.replace(/^\ufeff+/, '');
    started = true;
    // A search is much faster than a replacement that finds nothing.
    return unmarked.includes('\r') ? unmarked.replace(/\r\n?/g, '\n') : unmarked;
  };
  for await (const bytes of chunks) {
    if (!decode) {
      const { encoding } = new TextDecoder(encodingOf(bytes, options.encoding));
      decode = encoding === 'utf-8' ? lenientUtf8() : decoderFor(encoding);
    }
    const text = decode(bytes);
    // A CR at the very end may be half of a CRLF.
    const end = text.lastIndexOf('\n') + 1 || text.slice(0, -1).lastIndexOf('\r') + 1;
    lineBytes = end > 0 ? 0 : lineBytes + bytes.length;
    if (lineBytes > longest) throw pastLimit('the length of a line', mebibytes(longest));
    if (end > 0) yield tidy(held + text.slice(0, end));
    held = end > 0 ? text.slice(end) : held + text;
  }
  const last = tidy(held + (decode?.() ?? ''));
  if (last) yield last.endsWith('\n') ? last : `${last}\n`;
}

/** Where the first `count` lines end, or all of them if there are fewer. */
export function endOfLines(text: string, count: number): number {
  let end = 0;
  for (let line = 0; line < count && end < text.length; line++) end = text.indexOf('\n', end) + 1;
  return end;
}
