import { median, unit } from '../../../linalg/dense.js';
import type { Domain } from '../../domain.js';
import { iteration, sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { runaway } from '../../tolerance.js';
import { DiagonalCovariance, FullCovariance } from './covariance.js';
import type { Covariance } from './covariance.js';
import type { Strategy } from './strategy.js';

/** Up to this many parameters a whole matrix is learnt in a bearable number of evaluations. */
const FULL_UP_TO = 100;

/** A distribution with these standard deviations and no correlation. */
export function uncorrelated(domain: Domain, deviations: Float64Array): Covariance {
  if (domain.free.length > FULL_UP_TO) return new DiagonalCovariance(domain, deviations);
  return new FullCovariance(domain, domain.free.map((i) => unit(domain.n, i, deviations[i])));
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

/**
 * The covariance matrix adaptation evolution strategy. It only ranks losses, so kinks, steps and walls do not mislead
 * it. It stops by the tutorial's TolFun, TolX and Stagnation, and returns the best point that it evaluated.
 */
export function* cmaEs(strategy: Strategy, stopping: Stopping): Search<Sample> {
  const { domain } = strategy.setting;
  const patience = Math.min(10 + Math.ceil((20 * domain.free.length) / strategy.population), LONGEST_PATIENCE);
  const medians: number[] = [];
  const medianAt = (age: number): number => median(medians.slice(-age - patience, medians.length - age));
  let best: Sample = { x: strategy.mean, f: Infinity };
  for (let level = 0; level < LEVEL_GENERATIONS; ) {
    const ranked = (yield* sample(strategy.ask())).sort((a, b) => a.f - b.f || 0);
    yield* iteration();
    const [least, middle] = [ranked[0].f, ranked[ranked.length >> 1].f];
    if (least < best.f) [best] = ranked;
    medians.push(middle);
    strategy.tell(ranked);
    if (least === middle && least < Infinity) strategy.sigma *= PLATEAU_GROWTH;
    const negligible = best.f < Infinity ? stopping.negligible(best.f) : 0;
    level = middle - least <= negligible ? level + 1 : 0;
    const stagnant = medians.length >= 3 * patience && !(medianAt(0) < medianAt(2 * patience) - negligible);
    if (stagnant || !(strategy.extent > 100 * domain.epsilon) || runaway(domain, best) || stopping.hopeless?.(best, ranked)) break;
  }
  return best;
}
