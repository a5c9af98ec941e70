import { addon } from '../../kernels/addon.js';
import type { NativeColumns } from '../../kernels/curve-types.js';
import { range } from '../../linalg/dense.js';
import { checkEntries, numbersOf } from '../../arguments/columns.js';
import type { UncheckedColumn } from '../../arguments/columns.js';
import type { Program } from '../../formula/compile.js';
import { pause } from '../../support/work.js';
import type { Work } from '../../support/work.js';

/** A millisecond or two, in a program's cost times rows. More than this is split, or sent to a thread. */
export const SHORT_WORK = 4e7;

/** The addon evaluates so many rows at a time: `blockRows` in native/kernels/curve_table.h. */
const BLOCK = 256;

/** One thread's share of the rows: `pieceRows` in native/formula/pass.h. */
export const PIECE = 2 ** 13;

/** The rows of a column that are copied at a time: two of the addon's segments, so that threads can share them. */
const COPIED = 2 ** 19;

/** Up to this many numbers are copied before `curveFit` returns, as `fit` does. */
export const COPIED_AT_ONCE = 100_000;

/** The most numbers in a scan's buffer. */
const BUFFERED = 2 ** 17;

/** The addon's copy of some columns. */
export class NativeRows {
  readonly native: NativeColumns;

  constructor(
    readonly count: number,
    width: number,
  ) {
    this.native = new (addon().Columns)(count, width);
  }

  /** Takes the numbers as they are, finite or not. */
  static of(columns: readonly Float64Array[], count = columns[0].length): NativeRows {
    const rows = new NativeRows(count, columns.length);
    columns.forEach((values, j) => rows.native.append(j, values));
    return rows;
  }

  /** A program's outputs for some columns, which are copied for just that long. */
  static outputsOf(
    program: Program,
    columns: readonly Float64Array[],
    x: Float64Array = new Float64Array(0),
    count = columns[0].length,
  ): Float64Array[] {
    const rows = NativeRows.of(columns, count);
    try {
      return rows.evaluate(program, x);
    } finally {
      rows.close();
    }
  }

  /** Copies and checks the columns, over several turns of the event loop if they are long. */
  *fill(sources: readonly UncheckedColumn[]): Work<void> {
    for (const [j, source] of sources.entries()) {
      for (let begin = 0; begin < this.count; begin += COPIED) {
        const numbers = numbersOf(source, begin, Math.min(this.count, begin + COPIED));
        if (!this.native.append(j, numbers) || source.positive) checkEntries(source, numbers, begin);
        if (this.count * sources.length > COPIED_AT_ONCE) yield* pause();
      }
    }
  }

  /** Each of the program's outputs, for a stretch of rows. */
  evaluate(
    { code, outputs }: Program,
    x: Float64Array,
    begin = 0,
    out = new Float64Array(this.count * outputs),
  ): Float64Array[] {
    this.native.evaluate(code, x, begin, out);
    const length = out.length / outputs;
    return range(outputs).map((j) => out.subarray(j * length, (j + 1) * length));
  }

  /** Shows `visit` the program's outputs, a stretch at a time, in a buffer that is used again. */
  *scan(program: Program, x: Float64Array, visit: (outputs: Float64Array[], begin: number) => void): Work<void> {
    const stretch = Math.min(stretchOf(program, BUFFERED), this.count);
    const buffer = new Float64Array(stretch * program.outputs);
    for (let begin = 0; begin < this.count; begin += stretch) {
      const out = buffer.subarray(0, Math.min(stretch, this.count - begin) * program.outputs);
      visit(this.evaluate(program, x, begin, out), begin);
      yield* pause(this.count * program.cost);
    }
  }

  /** The first row in which the program's first output passes the test, with all its outputs there. */
  *find(
    program: Program,
    x: Float64Array,
    test: (value: number) => boolean,
  ): Work<{ row: number; values: number[] } | undefined> {
    let found: { row: number; values: number[] } | undefined;
    yield* this.scan(program, x, (outputs, begin) => {
      const i = found ? -1 : outputs[0].findIndex(test);
      if (i >= 0) found = { row: begin + i, values: outputs.map((values) => values[i]) };
    });
    return found;
  }

  /** All of the program's outputs for the first row, then all for the second, and so on. */
  *byRows(program: Program, x: Float64Array): Work<Float64Array> {
    const all = new Float64Array(this.count * program.outputs);
    yield* this.scan(program, x, (outputs, begin) => {
      outputs.forEach((values, j) => {
        for (let i = 0; i < values.length; i++) all[(begin + i) * outputs.length + j] = values[i];
      });
    });
    return all;
  }

  /**
   * A program's one output for every row, or NaN for those that are left when it is too late. The copy is freed as it
   * goes, so that the two never add up.
   */
  *drain(program: Program, x: Float64Array, isLate: () => boolean): Work<{ values: Float64Array; whole: boolean }> {
    const [values, stretch] = [new Float64Array(this.count), stretchOf(program, 2 * COPIED)];
    for (let begin = 0; ; begin += stretch) {
      const end = Math.min(this.count, begin + stretch);
      this.native.evaluate(program.code, x, begin, values.subarray(begin, end));
      this.native.release(end);
      if (end === this.count || isLate()) return { values: values.fill(NaN, end), whole: end === this.count };
      yield* pause();
    }
  }

  close(): void {
    this.native.release(this.count);
  }
}

/** Whole blocks of rows that are short work, and have no more than so many numbers to show. */
function stretchOf({ cost, outputs }: Program, numbers: number): number {
  return BLOCK * Math.ceil(Math.min(SHORT_WORK / cost, numbers / outputs) / BLOCK);
}
