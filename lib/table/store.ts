/// <reference lib="es2024.arraybuffer" />

/** Rows in a block. A long column grows by blocks, so it is never copied. */
export const BLOCK = 2 ** 16;

type Block = Float64Array<ArrayBuffer>;

const NONE: Block = new Float64Array(0);

function blockOf(length: number): Block {
  // Shrinking a resizable buffer frees it at once. The garbage collector would come after the fit has made its copy.
  const buffer = new ArrayBuffer(8 * length, length === BLOCK ? { maxByteLength: 8 * length } : undefined);
  return new Float64Array(buffer, 0, length).fill(NaN);
}

/** One column's numbers, NaN where a row has none. A block with no number in it is never allocated. */
export class Store {
  count = 0;
  readonly #blocks: (Block | undefined)[] = [];
  #last = NONE;
  /** The rows that the last block spans. */
  #start = 0;
  #end = 0;

  /** Rows come in rising order. */
  set(row: number, value: number): void {
    if (row >= this.#end) this.#reach(row);
    this.#last[row - this.#start] = value;
    this.count++;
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

  /** It may be short, or empty: the rows beyond its end have no number. */
  block(index: number): Block {
    return this.#blocks[index] ?? NONE;
  }

  get(row: number): number {
    return this.block(Math.floor(row / BLOCK)).at(row % BLOCK) ?? NaN;
  }

  release(index: number): void {
    const { buffer } = this.block(index);
    if (buffer.resizable) buffer.resize(0);
    this.#blocks[index] = undefined;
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
}

/** So many rows of the result stay in cache while each column is written across them. */
const TILE = 256;

function copyTile(
  from: Block,
  rows: Int32Array,
  level: number | undefined,
  to: Float64Array,
  at: number,
  stride: number,
): void {
  for (let k = 0; k < rows.length; k++, at += stride) {
    to[at] = level === undefined ? from[rows[k]] : Number(from[rows[k]] === level);
  }
}

/** Writes the rows that are not flagged to `target` in row-major order, and lets the stores go as it does. */
export function interleave(outputs: Output[], gaps: Uint8Array, target: Float64Array): void {
  const kept = new Int32Array(Math.min(BLOCK, gaps.length));
  for (let index = 0, at = 0; index * BLOCK < gaps.length; index++) {
    const flags = gaps.subarray(index * BLOCK, (index + 1) * BLOCK);
    let count = 0;
    for (let row = 0; row < flags.length; row++) if (!flags[row]) kept[count++] = row;
    for (let first = 0; first < count; first += TILE) {
      const rows = kept.subarray(first, Math.min(first + TILE, count));
      outputs.forEach(({ store, level }, j) =>
        copyTile(store.block(index), rows, level, target, at + j, outputs.length),
      );
      at += rows.length * outputs.length;
    }
    // The other levels of a category may be taken later.
    for (const { store, level } of outputs) if (level === undefined) store.release(index);
  }
}
