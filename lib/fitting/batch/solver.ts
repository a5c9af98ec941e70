import type { Program } from '../../formula/compile.js';
import { addon } from '../../kernels/addon.js';
import type { AddonBatch, AddonTask } from '../../kernels/batch-types.js';
import type { TaskQueue } from '../../kernels/task-queue.js';
import { pause } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { Programs } from '../native/compiled-formula.js';
import { PROJECTIONS, workOf } from '../native/jobs.js';
import type { SolverSettings } from '../native/jobs.js';
import { NativeRows, SHORT_WORK } from '../native/rows.js';
import type { FitTable } from './table.js';

/** `mostLaneRows` in native/batch/lanes.h, which says why. */
export const MOST_ROWS = 2 ** 13;

/** One column of some groups, in pieces. Each group reads a shared one from its start. */
export interface GroupColumn {
  isShared: boolean;
  pieces: Iterable<Float64Array>;
}

export interface DescentSettings extends SolverSettings {
  evaluations: number;
  /** A parameter whose bounds are equal is held where each fit has it. */
  box: { lower: Float64Array; upper: Float64Array };
}

/** The triangular factors of a program's outputs, one for each of some fits. */
export class Factors {
  constructor(
    readonly numbers: Float64Array,
    readonly size: number,
  ) {}

  /** The rows that have no missing value. */
  rows(k: number): number {
    return this.numbers[k * (1 + this.size ** 2)];
  }

  at(k: number, row: number, column: number): number {
    const { size } = this;
    return this.numbers[k * (1 + size * size) + 1 + row * size + column];
  }

  /** The sum over the rows of the product of two outputs, of which `a` is not the later. */
  product(k: number, a: number, b: number): number {
    let sum = 0;
    for (let i = 0; i <= a; i++) sum += this.at(k, i, a) * this.at(k, i, b);
    return sum;
  }
}

/** The addon's copy of some groups' rows, and its tasks on them. Each task has a fit in each SIMD lane, on all threads. */
export class BatchSolver {
  readonly #native: AddonBatch;
  readonly #meanRows: number;

  /**
   * @param edges - Where each group's rows begin, and then where the last one's end.
   * @param queue - Without one, all the work is done on this thread, and never waits.
   */
  constructor(
    columns: readonly GroupColumn[],
    edges: Float64Array,
    readonly queue?: TaskQueue,
  ) {
    const [own, shared] = [false, true].map((kind) => columns.filter(({ isShared }) => isShared === kind));
    const copies = [new NativeRows(edges[edges.length - 1], own.length), new NativeRows(edges[1], shared.length)];
    try {
      [own, shared].forEach((kind, k) =>
        kind.forEach(({ pieces }, j) => {
          for (const piece of pieces) copies[k].native.append(j, piece);
        }),
      );
      const places = Float64Array.from(columns, (column) => [...own, ...shared].indexOf(column));
      this.#native = new (addon().Batch)(copies[0].native, copies[1].native, places, edges);
    } finally {
      for (const copy of copies) copy.close();
    }
    this.#meanRows = copies[0].count / (edges.length - 1);
  }

  /** @param passes - At most so many are made over each fit's rows, with this program. */
  *#run(
    table: FitTable,
    program: Program,
    passes: number,
    out: Float64Array,
    make: (...common: Parameters<AddonBatch['factors']>) => AddonTask,
  ): Work<Float64Array> {
    if (table.length === 0) return out;
    const task = make(table.records, table.pointSize, program.code);
    if (this.queue && passes * table.length * workOf(program, this.#meanRows) > SHORT_WORK) {
      yield* this.queue.run(task);
    } else {
      task.run();
    }
    yield* pause();
    task.take(out);
    return out;
  }

  /** Takes each fit from its point to a minimum. */
  *descend(table: FitTable, { full, partial, linear }: Programs, settings: DescentSettings): Work<void> {
    const { projection, tolerance, target, evaluations, box } = settings;
    const numbers = Float64Array.of(PROJECTIONS.indexOf(projection), tolerance, target, evaluations);
    yield* this.#run(table, full, evaluations, table.records, (...common) =>
      this.#native.descend(...common, partial.code, linear, numbers, box.lower, box.upper),
    );
  }

  /**
   * For each fit, the indices of the `kept` candidates that leave it the least sum once its linear parameters are solved
   * for, or -1 where too few are finite. Their values stand in for those of its own that are NaN.
   */
  screen(
    table: FitTable,
    { partial }: Programs,
    candidates: readonly Float64Array[],
    kept: number,
  ): Work<Float64Array> {
    const packed = new Float64Array(candidates.length * table.size);
    candidates.forEach((x, k) => packed.set(x, k * table.size));
    return this.#run(table, partial, candidates.length, new Float64Array(table.length * kept), (...common) =>
      this.#native.screen(...common, packed, kept),
    );
  }

  *factors(table: FitTable, program: Program): Work<Factors> {
    const out = new Float64Array(table.length * (1 + program.outputs ** 2));
    yield* this.#run(table, program, 1, out, (...common) => this.#native.factors(...common));
    return new Factors(out, program.outputs);
  }

  /** For each fit, the median and then the largest of the sizes of an output, without so many of the smallest. */
  medians(table: FitTable, program: Program, skipped: number): Work<Float64Array> {
    return this.#run(table, program, 1, new Float64Array(2 * table.length), (...common) =>
      this.#native.medians(...common, skipped),
    );
  }

  close(): void {
    this.#native.close();
  }
}
