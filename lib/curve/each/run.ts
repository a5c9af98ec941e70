// Works through the groups of a call, a chunk at a time.
import { MOST_ROWS } from '../../fitting/batch/solver.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { workOf } from '../../fitting/native/jobs.js';
import type { Turn } from '../../kernels/turns.js';
import { range } from '../../linalg/dense.js';
import { Random } from '../../support/random.js';
import type { Work } from '../../support/work.js';
import type { CurveSolution } from '../result.js';
import { Alignment } from './alignment.js';
import type { Batch, Chunk } from './batch.js';
import type { EachCall } from './call.js';
import type { GroupedData } from './data.js';
import { attempt } from './outcomes.js';
import type { Outcomes } from './outcomes.js';
import { EachSearch } from './search.js';

/** A chunk has this much work in one evaluation of each fit: enough for many threads, and little for an abort to lose. */
const CHUNK_WORK = 5e7;

/** It has at least enough groups to fill the lanes of a few threads, and few enough for its JavaScript not to stall. */
const CHUNK_GROUPS = { least: 32, most: 8192 };

/** The groups that the first chunk samples. A failure that one in a hundred has is likely to show among them. */
const SAMPLED = 256;

/** These groups in chunks, of which the first has one at random from each of some equal stretches. */
export function* chunksOf(batch: Batch, groups: readonly number[]): Iterable<number[]> {
  const { common, call } = batch;
  if (groups.length === 0) return;
  const meanRows = groups.reduce((sum, group) => sum + batch.rowsOf(group), 0) / groups.length;
  const fitting = Math.ceil(CHUNK_WORK / workOf(common.programs.cost.full, meanRows));
  const size = Math.min(Math.max(fitting, CHUNK_GROUPS.least), CHUNK_GROUPS.most);
  const [count, random] = [Math.min(SAMPLED, size, groups.length), new Random(call.options.seed ?? 0)];
  const edge = (k: number): number => Math.floor((k * groups.length) / count);
  const sample = range(count).map((k) => groups[edge(k) + random.below(edge(k + 1) - edge(k))]);
  yield sample;
  const chunk: number[] = [];
  let next = 0;
  for (const group of groups) {
    if (group === sample[next]) next++;
    else if (chunk.push(group) === size) yield chunk.splice(0);
  }
  if (chunk.length > 0) yield chunk;
}

export class EachRun {
  search: EachSearch | undefined;
  #alignment: Alignment | undefined;

  /** @param report - Tells the user of the progress. */
  constructor(
    readonly call: EachCall,
    readonly data: GroupedData,
    readonly batch: Batch | undefined,
    readonly outcomes: Outcomes,
    readonly report: () => Work<void>,
  ) {}

  *run(turn: Turn): Work<void> {
    const { batch, data } = this;
    const isShort = (group: number): boolean => batch !== undefined && batch.rowsOf(group) <= MOST_ROWS;
    const all = range(data.keys.length);
    if (batch) {
      const search = (this.search = new EachSearch(batch));
      for (const groups of chunksOf(batch, all.filter(isShort))) {
        yield* batch.withChunk(groups, turn, (chunk) => this.#fitChunk(batch, search, chunk));
      }
    }
    for (const group of all) if (!isShort(group)) yield* this.#alone(group);
  }

  *#single(group: number, fit: (signal?: AbortSignal) => Promise<CurveSolution>): Work<void> {
    this.outcomes.recordSingle(group, yield* attempt(fit));
    yield* this.report();
  }

  #alone(group: number): Work<void> {
    return this.#single(group, (signal) => this.call.fitAlone(this.data, group, signal));
  }

  /** The fits that can be made. For any other, curveFit says what is wrong. */
  *#usable({ problem, groups }: Chunk, batch: Batch): Work<FitTable> {
    const all = yield* problem.observe();
    const fixed = range(all.size).filter((j) => !problem.free.includes(j));
    const isUsable = (k: number): boolean =>
      all.magnitude(k) < Infinity &&
      problem.dof(all, k) > 0 &&
      !fixed.some((j) => Number.isNaN(batch.startOf(groups[k], j)));
    const unusable = all.where((k) => !isUsable(k));
    for (const k of unusable) yield* this.#alone(groups[k]);
    return unusable.length > 0 ? all.pick(all.where(isUsable)) : all;
  }

  *#fitChunk(batch: Batch, search: EachSearch, chunk: Chunk): Work<void> {
    const { problem, groups } = chunk;
    const table = yield* this.#usable(chunk, batch);
    yield* search.fit(chunk, table);
    this.#alignment ??= yield* Alignment.of(batch, chunk, table, search.exemplar?.estimate.x);
    if (this.#alignment) yield* this.#alignment.align(chunk, table);

    const errors = yield* problem.errorsOf(table);
    const doubtful = new Set(yield* problem.doubtful(table, errors));
    const clean = table.where((k) => !doubtful.has(k));
    this.outcomes.recordClean(chunk, table, errors, clean);
    yield* this.report();
    for (const k of doubtful) {
      const group = groups[table.group(k)];
      yield* this.#single(group, (signal) => batch.finish(group, table.x(k).slice(), signal));
    }
  }
}
