import type { Json } from '../evaluators/extra.js';
import { pointAt, Probes } from '../evaluators/points.js';
import { pause, STRETCH } from '../support/work.js';
import type { WorkRequest } from '../support/work.js';

/** What one evaluation tells a method. Lower is always better. */
export interface Value {
  /** The loss. A method gets Infinity for any that is not finite. */
  f: number;
  residuals?: Float64Array;
  atMostZero?: Float64Array;
  zero?: Float64Array;
  /** The user's own, for the result. */
  extra?: Json;
}

/** A point and its value. Nobody writes into either. */
export interface Sample extends Value {
  x: Float64Array;
}

/** What is worth telling the user however the run ends. */
export type Remark = 'wrongGradient' | 'wrongJacobian';

/** What a search may ask of any run. */
export type ControlRequest =
  | WorkRequest
  | { kind: 'iteration' }
  | { kind: 'remark'; remark: Remark }
  /** Reports evaluations that the addon has made, each with its derivatives. */
  | { kind: 'evaluated'; count: number; iterations: number; lowest?: Sample };

export type Request =
  | ControlRequest
  | { kind: 'values'; points: readonly Float64Array[] | Probes }
  | { kind: 'derivative'; x: Float64Array };

/**
 * A computation that asks for points and is told their values. It knows no evaluator, budget or journal: whoever drives
 * it simply stops answering. Searches call each other with `yield*`.
 */
export type Search<Result> = Generator<Request, Result, unknown>;

/** One round of evaluations. */
export function* values(points: readonly Float64Array[] | Probes): Search<Value[]> {
  return points.length === 0 ? [] : ((yield { kind: 'values', points }) as Value[]);
}

/** One round of evaluations, each with its point. */
export function* sample(points: readonly Float64Array[]): Search<Sample[]> {
  return (yield* values(points)).map((value, j) => ({ ...value, x: points[j] }));
}

/** The user's gradient, or Jacobian by rows. It may hold NaN or infinities. */
export function* derivative(x: Float64Array): Search<Float64Array> {
  return (yield { kind: 'derivative', x }) as Float64Array;
}

/** Ends an iteration. */
export function* iteration(): Search<void> {
  yield { kind: 'iteration' };
}

export function* remark(remark: Remark): Search<void> {
  yield { kind: 'remark', remark };
}

/** The lowest sample; the first, if several tie. */
export const bestOf = <S extends Value>(samples: readonly S[]): S =>
  samples.reduce((best, next) => (next.f < best.f ? next : best));

export const spelledOut = (points: readonly Float64Array[] | Probes): readonly Float64Array[] =>
  points instanceof Probes ? Array.from(points.indices, (_, j) => new Float64Array(pointAt(points, j))) : points;

/** Several lists as one. Probes of one base stay compact. */
function joined(lists: (readonly Float64Array[] | Probes)[]): readonly Float64Array[] | Probes {
  const [first] = lists;
  if (!(first instanceof Probes) || !lists.every((list) => list instanceof Probes && list.base === first.base)) {
    return lists.flatMap(spelledOut);
  }
  const all = lists as Probes[];
  const indices = Int32Array.from(all.flatMap((probes) => [...probes.indices]));
  return new Probes(first.base, indices, Float64Array.from(all.flatMap((probes) => [...probes.values])));
}

/** About how many numbers a search has handled, to take in these values and ask for those points. */
const numbersIn = (told: Value[], asked: readonly Float64Array[] | Probes = []): number =>
  told.length * (told.at(0)?.residuals?.length ?? 0) +
  asked.length * (asked instanceof Probes ? 1 : (asked.at(0)?.length ?? 0));

/** Runs searches side by side. Their points share rounds, so that a wide evaluator is filled. */
export function* together<Result>(searches: readonly Search<Result>[]): Search<Result[]> {
  const results: Result[] = [];
  let running = searches.map((search, k) => ({ search, k, told: [] as Value[] }));
  while (running.length > 0) {
    const waiting = [];
    let numbers = 0;
    for (const { search, k, told } of running) {
      let next = search.next(told);
      while (!next.done && next.value.kind !== 'values') next = search.next(yield next.value);
      if (next.done) results[k] = next.value;
      else if (next.value.kind === 'values') waiting.push({ search, k, points: next.value.points });
      numbers += numbersIn(told, waiting.at(-1)?.points);
      if (numbers < STRETCH) continue;
      numbers = 0;
      yield* pause();
    }
    const round = yield* values(joined(waiting.map(({ points }) => points)));
    let end = 0;
    running = waiting.map(({ search, k, points }) => ({ search, k, told: round.slice(end, (end += points.length)) }));
  }
  return results;
}

/** Two searches of different kinds, side by side. */
export const both = <A, B>(a: Search<A>, b: Search<B>): Search<[A, B]> => together<A | B>([a, b]) as Search<[A, B]>;

/** The same search, with its rounds answered by another. */
export function* intercepted<Result>(
  search: Search<Result>,
  answer: (points: readonly Float64Array[] | Probes) => Search<Value[]>,
): Search<Result> {
  try {
    let next = search.next();
    while (!next.done)
      next = search.next(next.value.kind === 'values' ? yield* answer(next.value.points) : yield next.value);
    return next.value;
  } finally {
    search.return(undefined as Result);
  }
}

/** The same search, which is told each point's merit in place of its loss, its residuals and its constraints. */
export function judgedBy<Result>(merit: (value: Value) => number, search: Search<Result>): Search<Result> {
  return intercepted(search, function* (points) {
    return (yield* values(points)).map((value) => ({ f: value.f < Infinity ? merit(value) : Infinity }));
  });
}
