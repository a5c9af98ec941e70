import { scaled } from '../../../linalg/dense.js';
import { DiagonalCovariance } from '../../methods/cma-es/covariance.js';
import { Evolution, uncorrelated } from '../../methods/cma-es/index.js';
import { EvolutionStrategy, usualPopulation } from '../../methods/cma-es/strategy.js';
import { iteration, sample, values } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import type { LocalSearches } from './local-searches.js';
import type { Minima } from './minima.js';
import type { SearchRegion } from './region.js';

/** Above this many parameters a diagonal covariance goes first, since a whole one takes some n² evaluations to learn. */
export const DIAGONAL_ABOVE = 30;

/**
 * The first deviations, as a share of the window, and the first population, in usual ones. Among few parameters, the
 * local search has already done what the usual population is good at. Among many, the usual fifth is a very long step.
 */
const FIRST = { few: { deviation: 0.2, population: 2 }, many: { deviation: 0.1, population: 1 } };

/** After this many runs, populations are small again. */
const CYCLE = 8;

/** A run is given up once it is above the best minimum by this many times the spread of its generation. */
const OUTCLASSED = 100;

/** A generation's spread is resolved to this share of the least difference that tells two minima apart. */
const RESOLUTION = 0.01;

/**
 * IPOP-CMA-ES (Auger and Hansen, 2005): each run has twice the population of the last. Its points are asked for one by
 * one, and a generation is whichever come back first, so that none waits for a slow one (Glasmachers, 2013).
 */
export class IpopRestarts {
  #runs = 0;
  #current?: Evolution;
  #generation: Sample[] = [];

  constructor(
    readonly region: SearchRegion,
    readonly minima: Minima,
    readonly descents: LocalSearches,
  ) {}

  /** The search of one more point. No more than a generation is under way, or most points would be stale. */
  next(running: number): Search<void> | undefined {
    const evolution = (this.#current ??= this.#begin(this.#runs++));
    return running < evolution.strategy.population ? this.#offspring(evolution) : undefined;
  }

  #begin(turn: number): Evolution {
    const { region, minima } = this;
    const { setting, start } = region;
    const { domain } = setting;
    const diagonal = domain.free.length > DIAGONAL_ABOVE && turn % 2 === 0;
    const first = diagonal ? FIRST.many : FIRST.few;
    const deviations = scaled(region.window(start, turn).widths, first.deviation);
    const covariance = diagonal ? new DiagonalCovariance(domain, deviations) : uncorrelated(domain, deviations);
    const population = first.population * usualPopulation(domain.free.length) * 2 ** (turn % CYCLE);
    return new Evolution(
      new EvolutionStrategy(setting, turn === 0 ? start : region.draw(turn), covariance, population),
      {
        negligible: (f) => RESOLUTION * minima.margin(f),
        hopeless: ({ f }, ranked) => f - (minima.best?.f ?? f) > OUTCLASSED * (ranked[population >> 1].f - f),
      },
    );
  }

  /** The strategy learns from the points that it drew, by the merits of the nearest ones that may be evaluated. */
  *#offspring(evolution: Evolution): Search<void> {
    const { region, minima } = this;
    const x = evolution.strategy.draw();
    const [value] = yield* values([region.admit(x)]);
    if (evolution !== this.#current) return;
    if (this.#generation.push({ ...value, x }) < evolution.strategy.population) return;
    const over = evolution.learn(this.#generation.splice(0).map((told) => ({ x: told.x, f: minima.merit(told) })));
    if (over) this.#current = undefined;
    yield* iteration();
    if (over) yield* this.descents.from((yield* sample([region.admit(evolution.best.x)]))[0], true);
  }
}
