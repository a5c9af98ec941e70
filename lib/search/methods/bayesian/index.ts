import { lowest, range } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Random } from '../../../support/random.js';
import type { Work } from '../../../support/work.js';
import type { Sample } from '../../protocol.js';
import { expectedImprovement, remoteness } from './acquisition.js';
import type { Acquisition } from './acquisition.js';
import { Candidates, keyOf } from './candidates.js';
import type { Candidate } from './candidates.js';
import { cheapViolation, hasFailed, observe, ranked } from './problem.js';
import type { BayesianProblem, Observation } from './problem.js';
import { lossModel, MOST_SITES, surrogateOf } from './surrogate.js';
import type { Surrogate } from './surrogate.js';
import { trustRegion } from './trust-region.js';

/** The first trials only fill the space. The priors make a model of use after this few, whatever the dimension. */
const DESIGN = { trials: 8, results: 3 };

/** Each of those is the furthest from the rest among this many draws (Mitchell, 1991). More would crowd the corners. */
const DESIGN_DRAWS = 3;

/** The best trials, near which most candidates are drawn. */
const LEADERS = 5;

/**
 * Every fourth trial may measure a contender again, if that is worth half as much as the best new point. A new point
 * nearby tells of the contender too, so more repeats would be a waste.
 */
const REPEAT = { every: 4, share: 0.5 };

/** The log of the Bayes factor at which scatter is taken for noise, though no point has been measured twice. */
const EVIDENCE = { decisive: 5, withNothingLeft: 0.5 };

/** The best trial, with the loss to expect there. */
export interface Leader {
  /** Its place among the samples. */
  index: number;
  /** Every loss that was measured at its point. */
  repeats: number[];
  expected: number;
  stderr: number;
  noisy: boolean;
}

/**
 * Bayesian optimization (Frazier, 2018), from some evaluations. It keeps nothing from one set of them to the next, so
 * any process that has the same set proposes the same point.
 */
export class Bayesian {
  readonly #observations: readonly Observation[];
  readonly #lossesBySite = new Map<string, number[]>();
  /** What the user or the repeated points say of noise, if they say anything. */
  readonly #noisy: boolean | undefined;
  #surrogate?: Surrogate;
  #evidenceOfNoise?: number;

  /** The loss of an evaluation that failed is not finite. */
  constructor(
    readonly problem: BayesianProblem,
    samples: readonly Sample[],
  ) {
    this.#observations = samples.map((sample) => observe(problem, sample));
    for (const { site, f } of this.#observations) {
      const losses = this.#lossesBySite.get(keyOf(site)) ?? [];
      this.#lossesBySite.set(keyOf(site), Number.isFinite(f) ? [...losses, f] : losses);
    }
    const repeated = [...this.#lossesBySite.values()].filter((losses) => losses.length > 1);
    this.#noisy =
      problem.noisy ?? (repeated.length > 0 ? repeated.some((losses) => new Set(losses).size > 1) : undefined);
  }

  /** There is none until the results are enough, and differ. */
  *surrogate(): Work<Surrogate | undefined> {
    const results = this.#observations.map((one) => hasFailed(one) || [one.f, one.atMostZero, one.zero].join());
    if (results.length < DESIGN.results || new Set(results).size < 2) return undefined;
    return (this.#surrogate ??= yield* surrogateOf(this.problem, this.#observations, this.#noisy === true));
  }

  *#isNoisy({ loss, sample }: Surrogate, needed = EVIDENCE.decisive): Work<boolean> {
    if (this.#noisy !== undefined) return this.#noisy;
    this.#evidenceOfNoise ??= loss.evidence - (yield* lossModel(this.problem.cube, sample, 'none')).evidence;
    return this.#evidenceOfNoise > needed;
  }

  /** The contender that is worth measuring again, in place of the best new point, if there is one. */
  *#repeat(
    surrogate: Surrogate,
    acquisition: Acquisition,
    rival: Candidate | undefined,
    turn: number,
  ): Work<Float64Array | undefined> {
    const contenders = surrogate.contenders.slice(0, MOST_SITES);
    if (this.#noisy === false || contenders.length === 0 || (rival && (turn + 1) % REPEAT.every > 0)) return undefined;
    const worths = acquisition(contenders.map(({ site }) => site));
    const j = lowest(worths.map((worth) => -worth));
    if (rival && !(worths[j] > rival.worth + Math.log(REPEAT.share))) return undefined;
    return (yield* this.#isNoisy(surrogate, rival ? EVIDENCE.decisive : EVIDENCE.withNothingLeft))
      ? contenders[j].x
      : undefined;
  }

  #isTried(site: Float64Array, awaited: Rows): boolean {
    return (
      this.#lossesBySite.has(keyOf(site)) || awaited.some((other) => this.problem.cube.distance(site, other) === 0)
    );
  }

  /** The best point by the model or, until there is one, by its distance from the others. */
  *#choose(pending: Rows, random: Random): Work<Float64Array | undefined> {
    const { problem } = this;
    const { cube } = problem;
    const awaited = pending.map((x) => cube.siteOf(x));
    const tried = [...this.#observations.map(({ site }) => site), ...awaited];
    const surrogate = tried.length >= DESIGN.trials ? yield* this.surrogate() : undefined;
    const acquisition = surrogate ? expectedImprovement(surrogate, awaited) : remoteness(cube, tried);
    const candidates = new Candidates(problem, acquisition, (site) => this.#isTried(site, awaited), random);
    if (surrogate) yield* candidates.search(surrogate.ranking.slice(0, LEADERS).map(({ site }) => site));
    else yield* candidates.offer(range(DESIGN_DRAWS).map(() => cube.draw(random)));
    yield* candidates.insist();
    const { best } = candidates;
    return (surrogate && (yield* this.#repeat(surrogate, acquisition, best, tried.length))) ?? best?.x;
  }

  /** Every other trial is chosen in a trust region, unless noise hides the detail that it would find. */
  *#chooseNearby(pending: Rows, random: Random): Work<Float64Array | undefined> {
    if (this.#noisy || (this.#observations.length + pending.length) % 2 === 1) return undefined;
    const region = trustRegion(this.problem, this.#observations);
    if (!region) return undefined;
    const local = new Bayesian({ ...this.problem, cube: region.cube, noisy: false }, region.neighbours);
    return yield* local.#choose(pending, random);
  }

  /**
   * The point to evaluate next, while those are pending. That is `first`, if it is new and allowed. There is none if all
   * that are allowed have been tried, and the loss is not noisy.
   */
  *propose(pending: Rows, random: Random, first?: Float64Array): Work<Float64Array | undefined> {
    const { problem } = this;
    const { cube } = problem;
    const isNew = (x: Float64Array): boolean =>
      !this.#isTried(
        cube.siteOf(x),
        pending.map((other) => cube.siteOf(other)),
      );
    if (first && isNew(first) && cheapViolation(problem, first) === 0) return first;
    const nearby = yield* this.#chooseNearby(pending, random);
    const x = nearby && isNew(nearby) ? nearby : yield* this.#choose(pending, random);
    if (x ?? !this.#noisy) return x;
    const known = [...this.#observations.filter(({ allowed }) => allowed).map((one) => one.x), ...pending];
    return known.at(random.below(known.length));
  }

  /** Without noise, that is the lowest by Deb's rules. Under noise it is the one with the lowest mean in the model. */
  *leader(): Work<Leader | undefined> {
    const order = ranked(this.#observations, this.problem.tolerance);
    if (order.length === 0) return undefined;
    const placeOf = (one: Observation): Pick<Leader, 'index' | 'repeats'> => ({
      index: this.#observations.indexOf(one),
      repeats: this.#lossesBySite.get(keyOf(one.site)) ?? [],
    });
    const surrogate = this.#noisy === false ? undefined : yield* this.surrogate();
    if (!surrogate?.contenders.length || !(yield* this.#isNoisy(surrogate))) {
      return { ...placeOf(order[0]), expected: order[0].f, stderr: 0, noisy: this.#noisy ?? false };
    }
    const { process, warp } = surrogate.loss;
    const { means, deviations } = process.predict(surrogate.contenders.map(({ site }) => site));
    const j = lowest(means);
    // The warp bends the noise, so the mean is taken over that, by the three-point rule of Gauss and Hermite.
    const node = Math.sqrt(3) * process.noise;
    const meanAt = (z: number): number =>
      warp.inverse(z - node) / 6 + warp.inverse(z) / 1.5 + warp.inverse(z + node) / 6;
    const stderr = meanAt(means[j] + deviations[j]) / 2 - meanAt(means[j] - deviations[j]) / 2;
    return { ...placeOf(surrogate.contenders[j]), expected: meanAt(means[j]), stderr, noisy: true };
  }
}
