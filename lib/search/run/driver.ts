import { asType, vectorType } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { pointAt, Probes } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import { Random } from '../../support/random.js';
import { drive } from '../../support/work.js';
import { Domain } from '../domain.js';
import type { Setting } from '../domain.js';
import { holds } from '../feasibility.js';
import type { Feasibility } from '../feasibility.js';
import type { Request, Search, Value } from '../protocol.js';
import type { Lattice } from '../space/space.js';
import { Cache } from './cache.js';
import { keyedRound, partOf } from './round.js';
import type { Run } from './run.js';

/** More points than this in a round tell one search nothing more. */
const WIDEST = 256;

/** What a search from `start` may know of a run. */
export function settingOf({ task, concurrency, tolerance }: Run, start: Vector): Setting & Feasibility & Lattice {
  const { box, space, objective } = task;
  const { cheap } = objective;
  const domain = Domain.around(start, box);
  return {
    domain: space.naming
      ? domain.withTypical(domain.typical.map((size, i) => space.typical(i, domain.span(i)) ?? size))
      : domain,
    discrete: space.discrete,
    tolerance,
    cheap: cheap && ((x) => cheap(space.outward(asType(x, vectorType(start))))),
    width: Math.min(concurrency, WIDEST),
    random: new Random(task.seed ?? 0),
    differentiable: task.objective.derivative !== undefined,
  };
}

/**
 * Answers searches from a run, and pays for no point twice. Nor does it pay for one that breaks a cheap inequality, if
 * the start meets them all: to a search, the loss there is infinite.
 */
export class Driver {
  readonly #cache = new Cache();
  readonly #guarded: boolean;

  constructor(
    readonly run: Run,
    /** Reaches every evaluation. */
    readonly batch?: unknown,
  ) {
    this.#guarded = run.task.objective.cheap !== undefined && this.#allows(run.task.x0);
  }

  #allows(x: Vector): boolean {
    const { objective, space } = this.run.task;
    return holds(objective.cheap?.(space.outward(x)).atMostZero);
  }

  /** Whether the cheap inequalities keep the loss from this point. */
  bars(x: Vector): boolean {
    return this.#guarded && !this.#allows(x);
  }

  #typed(x: Vector): Vector {
    return asType(x, vectorType(this.run.task.x0));
  }

  async #values(asked: readonly Float64Array[] | Probes): Promise<Value[]> {
    const cache = this.#cache;
    const points: Points =
      asked instanceof Probes
        ? new Probes(this.#typed(asked.base), asked.indices, asked.values)
        : asked.map((x) => this.#typed(x));
    const whole = await keyedRound(this.run.task.space, points);
    const { keys } = whole;
    const round = new Map(keys.map((key) => [key, cache.get(key)]));
    if (this.#guarded) keys.forEach((key, j) => this.#allows(pointAt(points, j)) || round.set(key, { f: Infinity }));
    const fresh = [...new Map(keys.flatMap((key, j) => (round.get(key) ? [] : [[key, j] as const]))).values()];
    const told = await this.run.evaluateRound(partOf(whole, fresh), this.batch);
    fresh.forEach((j, k) => round.set(keys[j], cache.keep(keys[j], told[k])));
    return keys.map((key) => round.get(key) as Value);
  }

  answer(request: Request): unknown {
    switch (request.kind) {
      case 'values':
        return this.#values(request.points);
      case 'derivative':
        return this.run.derivative(this.#typed(request.x));
      default:
        return this.run.answer(request);
    }
  }

  drive<Result>(search: Search<Result>): Promise<Result> {
    return drive(search, (request) => this.answer(request));
  }
}
