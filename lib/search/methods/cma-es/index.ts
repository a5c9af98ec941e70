import { median, unit } from '../../../linalg/dense.js';
import type { Domain } from '../../domain.js';
import { iteration, sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { runaway } from '../../tolerance.js';
import { DiagonalCovariance, FullCovariance } from './covariance.js';
import type { Covariance } from './covariance.js';
import type { EvolutionStrategy } from './strategy.js';

/** Up to this many parameters a whole matrix is learnt in a bearable number of evaluations. */
const FULL_UP_TO = 100;

/** A distribution with these standard deviations and no correlation. */
export function uncorrelated(domain: Domain, deviations: Float64Array): Covariance {
  if (domain.free.length > FULL_UP_TO) return new DiagonalCovariance(domain, deviations);
  return new FullCovariance(
    domain,
    domain.free.map((i) => unit(domain.n, i, deviations[i])),
  );
}

/** How many generations in a row must be level before the search ends. One or two may be so by chance. */
const LEVEL_GENERATIONS = 5;

/** The factor by which the step size grows when half a generation ties, to find the edge of the plateau. */
const PLATEAU_GROWTH = 1.5;

/** Stagnation is judged over this many generations at most. */
const LONGEST_PATIENCE = 100;

export interface Stopping {
  /** A spread of losses around `f` that is not worth resolving. */
  negligible(f: number): number;
  /** Whether to give up, given the best sample so far and the last generation, best first. */
  hopeless?(best: Sample, ranked: readonly Sample[]): boolean;
}

/** A strategy's generations, until the tutorial's TolFun, TolX or Stagnation ends them. */
export class Evolution {
  best: Sample;
  readonly #medians: number[] = [];
  #level = 0;

  constructor(
    readonly strategy: EvolutionStrategy,
    readonly stopping: Stopping,
  ) {
    this.best = { x: strategy.mean, f: Infinity };
  }

  #stagnates(negligible: number): boolean {
    const { setting, population } = this.strategy;
    const medians = this.#medians;
    const patience = Math.min(10 + Math.ceil((20 * setting.domain.free.length) / population), LONGEST_PATIENCE);
    const medianAt = (age: number): number => median(medians.slice(-age - patience, medians.length - age));
    return medians.length >= 3 * patience && !(medianAt(0) < medianAt(2 * patience) - negligible);
  }

  /** Learns from a generation, and tells whether it was the last. */
  learn(generation: readonly Sample[]): boolean {
    const { strategy, stopping } = this;
    const { domain } = strategy.setting;
    const ranked = generation.toSorted((a, b) => a.f - b.f || 0);
    const [least, middle] = [ranked[0].f, ranked[ranked.length >> 1].f];
    if (least < this.best.f) [this.best] = ranked;
    this.#medians.push(middle);
    strategy.tell(ranked);
    if (least === middle && least < Infinity) strategy.sigma *= PLATEAU_GROWTH;

    const { best } = this;
    const negligible = best.f < Infinity ? stopping.negligible(best.f) : 0;
    this.#level = middle - least <= negligible ? this.#level + 1 : 0;
    const settled = this.#level >= LEVEL_GENERATIONS || !(strategy.extent > 100 * domain.epsilon);
    return (
      settled || this.#stagnates(negligible) || runaway(domain, best) || Boolean(stopping.hopeless?.(best, ranked))
    );
  }
}

/**
 * The covariance matrix adaptation evolution strategy. It only ranks losses, so kinks, steps and walls do not mislead
 * it. It returns the best point that it evaluated.
 */
export function* cmaEs(strategy: EvolutionStrategy, stopping: Stopping): Search<Sample> {
  const evolution = new Evolution(strategy, stopping);
  for (;;) {
    const generation = yield* sample(strategy.ask());
    yield* iteration();
    if (evolution.learn(generation)) return evolution.best;
  }
}
