// The short way through a large file: native/table/rows.h reads the rows that need no judgement, and leaves the rest.
import { addon } from '../kernels/addon.js';
import type { Block } from './block.js';
import type { NumberReader } from './decimal.js';
import type { Layout } from './layout.js';
import type { RowSplitter } from './rows.js';

/** Rows of one line each. Cells are numbered row by row. */
export interface PlainRun {
  rows: number;
  firstLine: number;
  /** NaN for a cell that is not a plain number. */
  values: Float64Array;
  cell: (at: number) => string;
}

const LF = 10;

/** Cells in a run, unless a row has more. */
const MOST_CELLS = 2 ** 15;

/** From a row that is not plain, the splitter gets this many bytes, since its parser is slow to start. */
const DETOUR = 4096;

export class PlainReader {
  readonly #layout: Layout;
  readonly #numbers: NumberReader;
  readonly #splitter: RowSplitter;
  readonly #block: Block;
  readonly #values: Float64Array;
  /** Where each cell starts and ends. */
  readonly #spans: Int32Array;
  #bytes = Buffer.alloc(0);

  constructor(layout: Layout, numbers: NumberReader, splitter: RowSplitter, block: Block) {
    this.#layout = layout;
    this.#numbers = numbers;
    this.#splitter = splitter;
    this.#block = block;
    this.#values = new Float64Array(Math.max(MOST_CELLS, layout.names.length));
    this.#spans = new Int32Array(2 * this.#values.length);
  }

  /** Has the same effect as the splitter's `write`. */
  write(block: string): void {
    if (this.#bytes.length < 3 * block.length) this.#bytes = Buffer.alloc(4 * block.length);
    let rest = this.#bytes.subarray(0, this.#bytes.write(block));
    while (rest.length > 0) {
      const taken = (this.#splitter.idle && this.#takeRun(rest)) || this.#detour(rest);
      rest = rest.subarray(taken);
    }
  }

  #detour(bytes: Buffer): number {
    const end = bytes.indexOf(LF, Math.min(DETOUR, bytes.length - 1)) + 1;
    this.#splitter.write(bytes.toString('utf8', 0, end));
    return end;
  }

  /** Returns how many bytes the run took. */
  #takeRun(bytes: Buffer): number {
    const { delimiter, names } = this.#layout;
    const [values, spans, width] = [this.#values, this.#spans, names.length];
    const mark = this.#numbers.mark?.charCodeAt(0) ?? 0;
    const rows = addon().scanRows(bytes, delimiter.charCodeAt(0), mark, width, values, spans);
    if (rows === 0) return 0;
    const cell = (at: number): string => bytes.toString('utf8', spans[2 * at], spans[2 * at + 1]);
    const firstLine = this.#splitter.line + 1;
    this.#splitter.line += rows;
    const block = this.#block;
    for (let from = 0; from < rows; from++) {
      // The last row could be one of totals, so it is judged as any other.
      let to = from;
      while (block.isUnbroken && to < rows - 1 && (block.key < 0 || !Number.isNaN(values[to * width + block.key])))
        to++;
      const skipped = from * width;
      if (to > from)
        block.addPlain({
          rows: to - from,
          firstLine: firstLine + from,
          values: values.subarray(skipped),
          cell: (at) => cell(skipped + at),
        });
      block.add({ cells: names.map((_, j) => cell(to * width + j)), firstLine: firstLine + to, line: firstLine + to });
      from = to;
    }
    return bytes.indexOf(LF, spans[2 * rows * width - 1]) + 1;
  }
}
