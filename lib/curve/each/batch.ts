// A call whose fits are made side by side in the addon.
import { BatchProblem } from '../../fitting/batch/problem.js';
import type { BatchModel } from '../../fitting/batch/problem.js';
import { batchProgramsOf } from '../../fitting/batch/programs.js';
import { BatchSolver } from '../../fitting/batch/solver.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { NativeRows } from '../../fitting/native/rows.js';
import { sampleOf } from '../../fitting/native/sample.js';
import type { Turn } from '../../kernels/turns.js';
import { Random } from '../../support/random.js';
import type { Work } from '../../support/work.js';
import type { FormulaCall } from '../formula-call.js';
import { fitFormula } from '../formula-fit.js';
import type { CurveSolution } from '../result.js';
import { ScalarFormula } from '../starts/scalar-formula.js';
import { SAMPLED, STRETCHES } from '../strategy.js';
import type { EachCall } from './call.js';
import type { GroupedData } from './data.js';

/** Some groups whose rows are in the addon. Its problem and its tables number them by their places in `groups`. */
export interface Chunk {
  groups: readonly number[];
  problem: BatchProblem;
}

export class Batch {
  /** For each parameter: its start in each fit, or else in all. */
  readonly #starts: (Float64Array | number)[];

  private constructor(
    readonly call: EachCall,
    readonly typical: FormulaCall,
    readonly data: GroupedData,
    readonly common: BatchModel,
  ) {
    this.#starts = call.names.map((name, j) => call.starts.lists.get(name) ?? typical.starts[j]);
  }

  /** Undefined if each fit needs a run to itself. */
  static *of(call: EachCall, data: GroupedData): Work<Batch | undefined> {
    const { typical, options } = call;
    if (!typical || options.global || typical.start.space.discrete.length > 0) return undefined;
    const { model, parameters, start } = typical;
    if (parameters.some(({ choices }) => choices)) return undefined;
    const { robust, robustScale, target = -1, maxEvaluations = Infinity, maxIterations = Infinity } = options;
    // A logarithm's range ends a little above 0.
    const [lower, upper] = (['lower', 'upper'] as const).map((side, k) =>
      start.space.outward(Float64Array.from(start.box?.[side] ?? parameters.map(() => (k - 0.5) * Infinity))),
    );
    const evaluations = Math.min(maxEvaluations, maxIterations + 1);
    const programs = yield* batchProgramsOf(model, robust);
    const common = { model, programs, box: { lower, upper }, evaluations, target, robust, robustScale };
    return new Batch(call, typical, data, common);
  }

  /** A group's rows, counted once for each response. */
  rowsOf(group: number): number {
    return this.data.rowsOf(group) * this.common.model.formula.equations.length;
  }

  /** NaN if none was given. */
  startOf(group: number, j: number): number {
    const start = this.#starts[j];
    return typeof start === 'number' ? start : start[group];
  }

  /** Sets these parameters of some fits to their starts, and the others to NaN. */
  setStarts({ groups }: Chunk, table: FitTable, isKept: (j: number) => boolean = () => true): void {
    for (let k = 0; k < table.length; k++) {
      const group = groups[table.group(k)];
      for (let j = 0; j < table.size; j++) table.setValue(k, j, isKept(j) ? this.startOf(group, j) : NaN);
    }
  }

  /** Copies some groups' rows to the addon for as long as the work takes. With no turn, it is all done on this thread. */
  *withChunk<T>(groups: readonly number[], turn: Turn | undefined, work: (chunk: Chunk) => Work<T>): Work<T> {
    const { call, data, common } = this;
    const solver = new BatchSolver(...data.select(call.parts, groups), turn);
    try {
      return yield* work({ groups, problem: new BatchProblem(common, solver, groups.length) });
    } finally {
      solver.close();
    }
  }

  /** The formula on a sample of one group's rows. */
  *scalarOn(group: number): Work<ScalarFormula> {
    const { model, sources, rows: count, options } = this.call.formulaCallFor(this.data, group);
    const rows = new NativeRows(count, sources.length);
    try {
      yield* rows.fill(sources);
      return new ScalarFormula(model, yield* sampleOf(model, rows, SAMPLED, STRETCHES, new Random(options.seed ?? 0)));
    } finally {
      rows.close();
    }
  }

  /** The whole result of one group, from the point that the batch has found. */
  async finish(group: number, found: Float64Array, signal?: AbortSignal): Promise<CurveSolution> {
    return fitFormula({ ...this.call.formulaCallFor(this.data, group, signal), found });
  }
}
