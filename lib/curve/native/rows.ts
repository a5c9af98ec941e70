import { addon } from '../../kernels/addon.js';
import type { NativeColumns } from '../../kernels/curve-types.js';
import { range } from '../../linalg/dense.js';
import { checkEntries, numbersOf } from '../data.js';
import type { Source } from '../data.js';
import type { Program } from '../formula/compile.js';
import { paced, SHORT_WORK } from './pace.js';

/** The addon's unit of work: `pieceRows` in native/curve/pass.h. */
export const PIECE = 2 ** 13;

/** The rows of a column that are copied at a time: two of the addon's segments, so that threads can share them. */
const COPIED = 2 ** 19;

/** Up to this many numbers are copied before `curveFit` returns, as `fit` does. */
const COPIED_AT_ONCE = 100_000;

/** The most numbers in a scan's buffer. */
const BUFFERED = 2 ** 17;

/** The addon's copy of some columns. */
export class Rows {
  readonly native: NativeColumns;

  constructor(
    readonly count: number,
    width: number,
  ) {
    this.native = new (addon().Columns)(count, width);
  }

  /** Takes the numbers as they are, finite or not. */
  static of(columns: readonly Float64Array[], count = columns[0].length): Rows {
    const rows = new Rows(count, columns.length);
    columns.forEach((values, j) => rows.native.append(j, values));
    return rows;
  }

  /** Copies and checks the columns, over several turns of the event loop if they are long. */
  async fill(sources: readonly Source[]): Promise<void> {
    for (const [j, source] of sources.entries()) {
      for (let begin = 0; begin < this.count; begin += COPIED) {
        const copy = (): void => {
          const numbers = numbersOf(source, begin, Math.min(this.count, begin + COPIED));
          if (!this.native.append(j, numbers) || source.positive) checkEntries(source, numbers, begin);
        };
        if (this.count * sources.length <= COPIED_AT_ONCE) copy();
        else await paced(copy);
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
  async scan(
    program: Program,
    x: Float64Array,
    visit: (outputs: Float64Array[], begin: number) => void,
  ): Promise<void> {
    const stretch = Math.min(stretchOf(program, BUFFERED), this.count);
    const buffer = new Float64Array(stretch * program.outputs);
    for (let begin = 0; begin < this.count; begin += stretch) {
      const out = buffer.subarray(0, Math.min(stretch, this.count - begin) * program.outputs);
      await paced(() => visit(this.evaluate(program, x, begin, out), begin));
    }
  }

  /** A program's one output for every row. The copy is freed as it goes, so that the two never add up. */
  async drain(program: Program, x: Float64Array): Promise<Float64Array> {
    const [out, stretch] = [new Float64Array(this.count), stretchOf(program, 2 * COPIED)];
    for (let begin = 0; begin < this.count; begin += stretch) {
      const end = Math.min(this.count, begin + stretch);
      await paced(() => this.native.evaluate(program.code, x, begin, out.subarray(begin, end)));
      this.native.release(end);
    }
    return out;
  }

  close(): void {
    this.native.release(this.count);
  }
}

/** Whole pieces of rows that are short work, and have no more than so many numbers to show. */
function stretchOf({ length, outputs }: Program, numbers: number): number {
  return PIECE * Math.ceil(Math.min(SHORT_WORK / length, numbers / outputs) / PIECE);
}
