// Works through the groups of a call, a chunk at a time.
import type { BatchSolver } from '../../fitting/batch/solver.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { runtime } from '../../kernels/runtime.js';
import { TaskQueue } from '../../kernels/task-queue.js';
import type { Interruption } from '../../search/run/interruption.js';
import { complete, pause, waitFor } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { CurveSolution } from '../result.js';
import { Alignment } from './alignment.js';
import type { Batch, Chunk } from './batch.js';
import type { EachCall } from './call.js';
import type { GroupedData } from './data.js';
import { attempt } from './outcomes.js';
import type { Outcomes } from './outcomes.js';
import { EachSearch } from './search.js';

/** A chunk after the first descent of each fit that can be made. */
interface BegunChunk {
  chunk: Chunk;
  table: FitTable;
  /** The places of the fits that lacked a start, and the groups that cannot be fitted here. */
  open: number[];
  unusable: number[];
}

export class EachRun {
  readonly search: EachSearch | undefined;
  #alignment: Alignment | undefined;
  readonly #spent: FitTable[] = [];

  constructor(
    readonly call: EachCall,
    readonly data: GroupedData,
    readonly batch: Batch | undefined,
    readonly outcomes: Outcomes,
    readonly interruption: Interruption,
  ) {
    this.search = batch && new EachSearch(batch);
  }

  async run(): Promise<void> {
    const { batch, data, search, interruption } = this;
    await complete(pause(), interruption);
    if (search) await this.#fitSideBySide(search);
    for (let group = 0; group < data.keys.length; group++) {
      if (!batch?.takes(group)) await complete(this.#alone(group), interruption);
    }
  }

  /** Where there are threads to keep busy, the next chunk is begun while this one's JavaScript runs. */
  async #fitSideBySide(search: EachSearch): Promise<void> {
    const [{ interruption }, queue] = [this, new TaskQueue()];
    const [solvers, begun] = [new Array<BatchSolver>(), new Array<Promise<BegunChunk>>()];
    const endUntil = async (left: number): Promise<void> => {
      for (const next of begun.splice(0, begun.length - left))
        await complete(this.#end(search, await next), interruption);
    };
    try {
      for (const some of search.batch.chunksOf((group) => search.batch.takes(group))) {
        const chunk = search.batch.open(some, queue);
        const beginning = complete(this.#begin(search, chunk), interruption);
        begun.push(beginning);
        // Its failure is met when its turn comes, unless an earlier one has ended the run.
        beginning.catch(() => undefined);
        await endUntil(solvers.push(chunk.problem.solver) > 1 && runtime().threads > 1 ? 1 : 0);
      }
      await endUntil(0);
    } finally {
      queue.close();
      for (const solver of solvers) solver.close();
    }
  }

  /** Only that of the first chunk changes anything that another reads, so the results do not depend on the overlap. */
  *#begin(search: EachSearch, chunk: Chunk): Work<BegunChunk> {
    const { problem, groups } = chunk;
    const all = yield* problem.observe(this.#spent.pop());
    const unusable = all.where(
      (k) => !(all.magnitude(k) < Infinity) || problem.dof(all, k) <= 0 || search.batch.lacksValue(groups[k]),
    );
    const table = unusable.length > 0 ? all.pick(all.without(unusable)) : all;
    return { chunk, table, open: yield* search.begin(chunk, table), unusable: unusable.map((k) => groups[k]) };
  }

  *#end(search: EachSearch, { chunk, table, open, unusable }: BegunChunk): Work<void> {
    yield* search.improve(chunk, table, open);
    const doubtful = yield* this.#recordClean(search, chunk, table);
    if (doubtful.length > 0) {
      const rescued = yield* search.rescue(chunk, table, doubtful);
      for (const k of yield* this.#recordClean(search, chunk, rescued)) {
        const group = chunk.groups[rescued.group(k)];
        yield* this.#single(group, (signal) => search.batch.finish(group, rescued.x(k).slice(), signal));
      }
    }
    chunk.problem.solver.close();
    this.#spent.push(table);
    for (const group of unusable) yield* this.#alone(group);
  }

  /** Records the fits that are clean, and gives the places of the others. */
  *#recordClean({ batch, exemplar }: EachSearch, chunk: Chunk, table: FitTable): Work<number[]> {
    const { problem } = chunk;
    this.#alignment ??= yield* Alignment.of(batch, chunk, table, exemplar?.estimate.x);
    if (this.#alignment) yield* this.#alignment.align(chunk, table);
    const errors = yield* problem.errorsOf(table);
    const doubtful = yield* problem.doubtful(table, errors);
    this.outcomes.recordClean(chunk, table, errors, table.without(doubtful));
    if (doubtful.length < table.length) yield* this.#report();
    return doubtful;
  }

  *#single(group: number, fit: (signal?: AbortSignal) => Promise<CurveSolution>): Work<void> {
    this.outcomes.recordSingle(group, yield* attempt(fit));
    yield* this.#report();
  }

  #alone(group: number): Work<void> {
    return this.#single(group, (signal) => this.call.fitAlone(this.data, group, signal));
  }

  *#report(): Work<void> {
    const [{ interruption }, { done, count: total }] = [this, this.outcomes];
    const told = this.call.limits.onProgress?.({ done, total, elapsed: interruption.elapsed });
    if (told !== undefined) yield* waitFor(() => interruption.wait(told).then(() => undefined));
    if (done < total) yield* pause();
  }
}
