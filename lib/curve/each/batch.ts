// A call whose fits are made side by side in the addon.
import { BatchProblem } from '../../fitting/batch/problem.js';
import type { BatchModel } from '../../fitting/batch/problem.js';
import { batchProgramsOf } from '../../fitting/batch/programs.js';
import { BatchSolver, MOST_ROWS } from '../../fitting/batch/solver.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { workOf } from '../../fitting/native/jobs.js';
import { NativeRows } from '../../fitting/native/rows.js';
import { onePerStretch, sampleOf } from '../../fitting/native/sample.js';
import type { TaskQueue } from '../../kernels/task-queue.js';
import { clamp } from '../../linalg/dense.js';
import { isDiscrete } from '../../search/space/parameters.js';
import { Random } from '../../support/random.js';
import { pause } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { FormulaCall } from '../formula-call.js';
import { fitFormula } from '../formula-fit.js';
import type { CurveSolution } from '../result.js';
import { ScalarFormula } from '../starts/scalar-formula.js';
import { SAMPLED, STRETCHES } from '../strategy.js';
import type { EachCall } from './call.js';
import type { GroupedData } from './data.js';

/** A chunk has this much work in one evaluation of each fit: enough for many threads, and little for an abort to lose. */
const CHUNK_WORK = 1e8;

/** It has enough groups to fill the lanes of a few threads, and few enough for its JavaScript not to stall the loop. */
const CHUNK_GROUPS = { least: 32, most: 4096 };

/** The groups in the first chunk. A failure that one in a hundred has is likely to show among them. */
const SAMPLE = 256;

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
    if (!typical || typical.model.formula.system || options.global || typical.parameters.some(isDiscrete))
      return undefined;
    const { model, parameters, start } = typical;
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

  /** Whether a parameter is fixed at a start that this group lacks. */
  lacksValue(group: number): boolean {
    const { lower, upper } = this.common.box;
    for (let j = 0; j < lower.length; j++)
      if (lower[j] === upper[j] && Number.isNaN(this.startOf(group, j))) return true;
    return false;
  }

  /** Sets some fits' parameters to their starts, and gives the places of those that are left with NaN. */
  setStarts({ groups }: Chunk, table: FitTable): number[] {
    const open = [];
    for (let k = 0; k < table.length; k++) {
      const group = groups[table.group(k)];
      let isOpen = false;
      for (let j = 0; j < table.size; j++) {
        const start = this.startOf(group, j);
        table.setValue(k, j, start);
        isOpen ||= Number.isNaN(start);
      }
      if (isOpen) open.push(k);
    }
    return open;
  }

  /** The groups that pass a test, in chunks. The first has one at random from each of some equal stretches. */
  *chunksOf(isWanted: (group: number) => boolean): Iterable<number[]> {
    const { data, common, call } = this;
    const count = data.keys.length;
    const meanRows = (data.edges[count] * common.model.formula.equations.length) / count;
    const fitting = Math.ceil(CHUNK_WORK / workOf(common.programs.cost.full, meanRows));
    const size = clamp(fitting, CHUNK_GROUPS.least, CHUNK_GROUPS.most);
    const sample = onePerStretch(count, Math.min(SAMPLE, size), new Random(call.options.seed ?? 0)).filter(isWanted);
    if (sample.length > 0) yield sample;

    let [group, sampled] = [0, 0];
    const nextChunk = (): number[] => {
      const chunk = [];
      for (; group < count && chunk.length < size; group++) {
        if (sampled < sample.length && group === sample[sampled]) sampled++;
        else if (isWanted(group)) chunk.push(group);
      }
      return chunk;
    };
    for (let chunk = nextChunk(); chunk.length > 0; chunk = nextChunk()) yield chunk;
  }

  /** Whether a group is short enough for a lane. */
  takes(group: number): boolean {
    return this.rowsOf(group) <= MOST_ROWS;
  }

  /** Copies some groups' rows to the addon, until the chunk's solver is closed. */
  open(groups: readonly number[], queue?: TaskQueue): Chunk {
    const solver = new BatchSolver(...this.data.select(this.call.parts, groups), queue);
    return { groups, problem: new BatchProblem(this.common, solver, groups.length) };
  }

  /** The formula on a sample of one group's rows. */
  *scalarOn(group: number): Work<ScalarFormula> {
    const { model, sources, rows: count, options } = this.call.formulaCallFor(this.data, group);
    yield* pause();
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
