/// <reference lib="es2024.arraybuffer" />
import { isMissing, looksNumeric } from './cells.js';

/** Blocks double up to this length, so that neither a wide file nor a long one wastes memory or is copied to grow. */
const LONGEST_BLOCK = 2 ** 16;

interface Block {
  /** The row of its first value. */
  start: number;
  values: Float64Array<ArrayBuffer>;
}

function blockFrom(start: number): Block {
  const length = Math.min(start + 16, LONGEST_BLOCK);
  // Shrinking a resizable buffer frees it at once. The garbage collector would come after the fit has made its copy.
  const buffer = new ArrayBuffer(8 * length, length === LONGEST_BLOCK ? { maxByteLength: 8 * length } : undefined);
  return { start, values: new Float64Array(buffer, 0, length).fill(NaN) };
}

/** One column's numbers, NaN where a row has none, and what else was seen in it. */
export class Column {
  /** The first cell that is neither a number nor a missing value. */
  stray?: { cell: string; line: number };
  #numbers = 0;
  #words = 0;
  /** A block with no number in it is never allocated, so a column of text costs nothing. */
  #blocks: Block[] = [];
  #last: Block = { start: 0, values: new Float64Array(0) };

  constructor(
    readonly name: string,
    /** Its place in the file, from 0. */
    readonly index: number,
  ) {}

  /** By the majority of its cells. */
  get kind(): 'numbers' | 'text' | 'empty' {
    if (this.#words > this.#numbers) return 'text';
    return this.#numbers > 0 ? 'numbers' : 'empty';
  }

  /** Rows come in rising order. */
  setNumber(row: number, value: number): void {
    if (row >= this.#last.start + this.#last.values.length) {
      this.#last = blockFrom(row);
      this.#blocks.push(this.#last);
    }
    this.#last.values[row - this.#last.start] = value;
    this.#numbers++;
  }

  setOther(cell: string, line: number): void {
    if (isMissing(cell)) return;
    this.stray ??= { cell, line };
    if (looksNumeric(cell)) this.#numbers++;
    else this.#words++;
  }

  /** Flags the rows that have no number here, and says whether there were any. */
  flagGaps(gaps: Uint8Array): boolean {
    if (this.#numbers === gaps.length) return false;
    let next = 0;
    for (const { start, values } of this.#blocks) {
      gaps.fill(1, next, start);
      next = Math.min(start + values.length, gaps.length);
      for (let row = start; row < next; row++) if (Number.isNaN(values[row - start])) gaps[row] = 1;
    }
    gaps.fill(1, next);
    return true;
  }

  /** Hands the rows that are not flagged to `target`, at every `stride`th place from `at`, and lets its memory go. */
  moveInto(target: Float64Array, at: number, stride: number, gaps: Uint8Array): void {
    for (const { start, values } of this.#blocks.splice(0)) {
      const end = Math.min(start + values.length, gaps.length);
      for (let row = start; row < end; row++) {
        if (gaps[row]) continue;
        target[at] = values[row - start];
        at += stride;
      }
      if (values.buffer.resizable) values.buffer.resize(0);
    }
  }
}
