// Long computations are generators, which say where the event loop may turn and where they may be stopped. They do so by
// counting their work, and never by the clock, so that a run always takes the same course.
import { turnIfDue } from './pace.js';

/** What can end work early. Its signal may be made only when asked for. */
export interface Stoppable {
  readonly signal: AbortSignal;
  /** Throws if the work is to stop. */
  check(): void;
}

export type WorkRequest = { kind: 'pause' } | { kind: 'wait'; start(signal?: AbortSignal): Promise<void> };

export type Work<Result> = Generator<WorkRequest, Result, unknown>;

/** The arithmetic operations between two pauses: a fraction of a millisecond, and more than a small problem ever does. */
export const STRETCH = 2 ** 17;

/** Pauses, unless only so few operations have been done. */
export function* pause(operations = Infinity): Work<void> {
  if (operations >= STRETCH) yield { kind: 'pause' };
}

/** `items.map(each)`, with pauses, where each call takes about so many operations. */
export function* mapPaced<Item, Result>(
  items: readonly Item[],
  operations: number,
  each: (item: Item, index: number) => Result,
): Work<Result[]> {
  const [results, between] = [new Array<Result>(), Math.ceil(STRETCH / operations)];
  for (let k = 0; k < items.length; k++) {
    if (results.push(each(items[k], k)) % between === 0) yield* pause();
  }
  return results;
}

/** The same for each index below a count, with no results. */
export function* forPaced(count: number, operations: number, each: (index: number) => unknown): Work<void> {
  for (let begin = 0, between = Math.ceil(STRETCH / operations); begin < count; begin += between) {
    for (let i = begin; i < Math.min(count, begin + between); i++) each(i);
    yield* pause(count * operations);
  }
}

/** Waits for what is done elsewhere. If the run is stopped, the signal tells that to end soon. */
export function* waitFor(start: (signal?: AbortSignal) => Promise<void>): Work<void> {
  yield { kind: 'wait', start };
}

export const answerWork = (request: WorkRequest, run?: Stoppable): unknown =>
  request.kind === 'wait' ? request.start(run?.signal) : run?.check();

/** Runs a generator to its end, with turns for the event loop. If an answer throws, its `finally` blocks still run. */
export async function drive<Request, Result>(
  generator: Generator<Request, Result, unknown>,
  answer: (request: Request) => unknown,
): Promise<Result> {
  try {
    let next = generator.next();
    while (!next.done) {
      const [told, turn] = [await answer(next.value), turnIfDue()];
      if (turn) await turn;
      next = generator.next(told);
    }
    return next.value;
  } finally {
    generator.return(undefined as Result);
  }
}

/** Does work that never waits, with no turn for the event loop. */
export function atOnce<Result>(work: Work<Result>): Result {
  for (let next = work.next(); ; next = work.next()) if (next.done) return next.value;
}

/** Does work that is no part of a search. */
export const complete = <Result>(work: Work<Result>, run?: Stoppable): Promise<Result> =>
  drive(work, (request) => answerWork(request, run));
