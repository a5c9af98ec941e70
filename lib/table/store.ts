/// <reference lib="es2024.arraybuffer" />

/** Rows in a block. A long column grows by blocks, so it is never copied. */
const BLOCK = 2 ** 16;

type Block = Float64Array<ArrayBuffer>;

const NONE: Block = new Float64Array(0);

function blockOf(length: number): Block {
  // Shrinking a resizable buffer frees it at once. The garbage collector would come after every column has been copied.
  const buffer = new ArrayBuffer(8 * length, length === BLOCK ? { maxByteLength: 8 * length } : undefined);
  return new Float64Array(buffer, 0, length);
}

export interface Totals {
  count: number;
  sum: number;
  least: number;
  most: number;
}

/** One column's numbers, NaN where a row has none. A block with no number in it is never allocated. */
export class Store {
  count = 0;
  readonly #blocks: (Block | undefined)[] = [];
  #last = NONE;
  /** The rows that the last block spans. */
  #start = 0;
  #end = 0;
  /** Nothing is written from this row on, so the pages at a column's end stay untouched. */
  #next = 0;

  /** Rows come in rising order. */
  set(row: number, value: number): void {
    if (row !== this.#next || row === this.#end) this.#skipTo(row);
    this.#last[row - this.#start] = value;
    this.#next = row + 1;
    this.count++;
  }

  /** Sets `count` rows from `row` on, to every `stride`th of `values`. */
  setRun(row: number, count: number, values: Float64Array, stride: number): void {
    for (let done = 0; done < count;) {
      this.#skipTo(row + done);
      const [block, shift, until] = [this.#last, row - this.#start, Math.min(count, this.#end - row)];
      for (; done < until; done++) block[shift + done] = values[done * stride];
      this.#next = row + done;
    }
    this.count += count;
  }

  #skipTo(row: number): void {
    const markGap = (): unknown => this.#last.fill(NaN, Math.max(0, this.#next - this.#start), row - this.#start);
    if (row >= this.#end) {
      markGap();
      this.#reach(row);
    }
    markGap();
  }

  /** The first block doubles up to its full length, so that a wide file with few rows wastes no memory. */
  #reach(row: number): void {
    const index = Math.floor(row / BLOCK);
    const block = blockOf(index > 0 ? BLOCK : Math.min(2 * row + 16, BLOCK));
    block.set(this.block(index));
    this.#blocks[index] = this.#last = block;
    this.#start = index * BLOCK;
    this.#end = this.#start + block.length;
  }

  /** Until `keepGaps`, it is to be read only at rows that have a number. */
  block(index: number): Block {
    return this.#blocks[index] ?? NONE;
  }

  get(row: number): number {
    return row < this.#next ? (this.block(Math.floor(row / BLOCK)).at(row % BLOCK) ?? NaN) : NaN;
  }

  /** The numbers above a row, added up. */
  totalsAbove(row: number): Totals {
    const end = Math.min(row, this.#next);
    let [count, sum, least, most] = [0, 0, Infinity, -Infinity];
    for (let index = 0; index * BLOCK < end; index++) {
      const block = this.block(index).subarray(0, end - index * BLOCK);
      for (let i = 0; i < block.length; i++) {
        const value = block[i];
        if (Number.isNaN(value)) continue;
        count++;
        sum += value;
        if (value < least) least = value;
        if (value > most) most = value;
      }
    }
    return { count, sum, least, most };
  }

  release(index: number): void {
    const { buffer } = this.block(index);
    if (buffer.resizable) buffer.resize(0);
    this.#blocks[index] = undefined;
  }

  /** Writes NaN below the last number too, for a table that keeps the rows which have none. */
  keepGaps(): void {
    this.#last.fill(NaN, Math.max(0, this.#next - this.#start));
  }

  /** Flags the rows that have no number here, and says whether there were any. */
  flagGaps(gaps: Uint8Array): boolean {
    if (this.count === gaps.length) return false;
    for (let row = 0; row < gaps.length; row++) if (Number.isNaN(this.get(row))) gaps[row] = 1;
    return true;
  }
}

/** A column of the table: a store's numbers, or 1 where they equal `level` and 0 elsewhere. */
export interface Output {
  name: string;
  store: Store;
  level?: number;
  /** The text that each number stands for. */
  labels?: string[];
}

/** So many numbers stay in cache while each column is written across them. */
const TILE = 2 ** 14;

function copyColumn(
  { store, level }: Output,
  block: number,
  rows: Int32Array,
  to: Float64Array,
  at: number,
  stride: number,
): void {
  const from = store.block(block);
  for (let k = 0; k < rows.length; k++, at += stride) {
    to[at] = level === undefined ? from[rows[k]] : Number(from[rows[k]] === level);
  }
}

/** The rows that are not flagged, in row-major order, a few at a time. Each tile is overwritten by the next. */
export function* tilesOf(outputs: Output[], gaps: Uint8Array, keep: boolean): Generator<Float64Array, void> {
  const width = outputs.length;
  const rows = new Int32Array(Math.min(Math.ceil(TILE / width), gaps.length));
  const tile = new Float64Array(rows.length * width);
  for (let block = 0; block * BLOCK < gaps.length; block++) {
    const flags = gaps.subarray(block * BLOCK, (block + 1) * BLOCK);
    for (let row = 0; row < flags.length;) {
      let count = 0;
      for (; row < flags.length && count < rows.length; row++) if (!flags[row]) rows[count++] = row;
      if (count === 0) continue;
      const kept = rows.subarray(0, count);
      outputs.forEach((output, j) => copyColumn(output, block, kept, tile, j, width));
      yield tile.subarray(0, count * width);
    }
    if (!keep) for (const { store } of outputs) store.release(block);
  }
}

/** Copies a column into `target`, and lets its store go, unless that serves the other levels of a category too. */
export function moveInto(target: Float64Array, output: Output, gaps: Uint8Array): void {
  let at = 0;
  for (const tile of tilesOf([output], gaps, output.level !== undefined)) {
    target.set(tile, at);
    at += tile.length;
  }
}

/** A column's text, if it is one of labels. Rows with one label share one string. */
export function labelsOf(output: Output, gaps: Uint8Array, rows: number): string[] | undefined {
  const { labels } = output;
  if (!labels) return undefined;
  const column = new Array<string>(rows);
  let at = 0;
  for (const tile of tilesOf([output], gaps, false)) for (const code of tile) column[at++] = labels[code];
  return column;
}
