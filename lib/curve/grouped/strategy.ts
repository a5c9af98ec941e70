// Which fits of a formula with grouped parameters are made, and why.
import type { GroupedEnd } from '../../fitting/grouped/job.js';
import type { GroupedProblem } from '../../fitting/grouped/problem.js';
import { SharedProblem } from '../../fitting/grouped/shared-problem.js';
import { localFit } from '../../fitting/local-fit.js';
import type { LossChoice } from '../../fitting/local-fit.js';
import { pastObstacles } from '../../fitting/obstacles.js';
import type { LocalFit } from '../../fitting/problem.js';
import { anglesIn } from '../../formula/structure.js';
import type { Assessment } from '../../inference/assessment.js';
import { assessGrouped, doubtfulLevels, heldIn } from '../../inference/grouped.js';
import { clamp, range } from '../../linalg/dense.js';
import type { Search } from '../../search/protocol.js';
import { caveatOn, coordinatesWith } from '../../search/run/termination.js';
import { traced } from '../../search/trace.js';
import { mapPaced } from '../../support/work.js';
import type { CurveSolution } from '../result.js';
import { areAlike } from '../starts/minima.js';
import { RESCUED, toTheEnd } from '../strategy.js';
import { POINT_COST } from '../twins/analogy.js';
import type { GroupedCall } from './call.js';
import { PartFits } from './parts.js';
import { twinOf, twinStarts } from './twins.js';

/** The levels and the shared parameters are fitted in turn at most so many times. Two or three nearly always do. */
const MOST_ROUNDS = 6;

/** A gain below this share of a residual's variance is a move of under 1% of an error. */
const SLIGHT = 1e-4;

/** The shared parameters may be in a wrong basin if a level that has them to itself cuts its cost to this share. */
const MUCH_LOWER = 0.5;

/** A fit of the shared parameters, with that of the levels there. */
interface JointFit extends LocalFit {
  end: GroupedEnd;
}

export class GroupedStrategy {
  readonly #shared: SharedProblem;
  readonly #parts: PartFits;
  #pooled: CurveSolution | undefined;

  constructor(
    readonly problem: GroupedProblem,
    readonly call: GroupedCall,
  ) {
    const values = problem.space.outward(new Float64Array(call.start.x0));
    const parameters = call.parameters.map((parameter, i) => ({ ...parameter, start: values[i] }));
    this.#shared = new SharedProblem(problem, parameters, values);
    this.#parts = new PartFits(problem, call);
  }

  *run(): Search<Assessment> {
    const { starts, options } = this.call;
    if (starts.some(Number.isNaN) || options.global) return yield* this.#finished(yield* this.#search());
    const fit = yield* this.#improved(yield* this.#joint(starts, options), options);
    const assessment = yield* this.#finished(fit);
    // A start that leads nowhere is as good as none. Those of the levels have been judged already.
    const flat = new Set(coordinatesWith('undetermined', assessment));
    const { layout } = this.call;
    const isDoubtful = assessment.reason !== 'converged' || layout.placesOf(layout.shared).some((i) => flat.has(i));
    return (isDoubtful ? yield* this.#rescue(fit) : undefined) ?? assessment;
  }

  *#rescue({ end }: JointFit): Search<Assessment | undefined> {
    const { problem } = this;
    const loss = problem.robust;
    const found = yield* this.#search();
    if (this.#gains(found, yield* problem.fitLevels(end.x))) {
      problem.control.remarks.add(RESCUED);
      return yield* this.#finished(found);
    }
    this.#shared.robust = loss;
    return undefined;
  }

  #gains(next: Pick<LocalFit, 'f' | 'costError'>, last: Pick<LocalFit, 'f'>): boolean {
    return next.f * (1 + SLIGHT / this.call.rows) + 2 * next.costError < last.f;
  }

  /** The nearest minimum in all the parameters. */
  *#joint(values: Float64Array, loss: LossChoice): Search<JointFit> {
    const shared = this.#shared;
    const onward = function* ({ x }: LocalFit): Search<LocalFit> {
      return yield* pastObstacles(shared, yield* shared.refit(x));
    };
    const first = yield* localFit(shared, shared.moveTo(values), loss);
    const fit = yield* toTheEnd(this.problem.control, this.call.options, shared.domain, first, onward);
    const end = yield* shared.endAt(fit.x);
    shared.moveTo(end.x);
    return { ...fit, end };
  }

  /** Each level takes the answer of its search, unless that is higher. */
  *#withLevelsSearched(end: GroupedEnd): Search<Float64Array> {
    const { problem, call } = this;
    const [{ layout }, values] = [call, end.x.slice()];
    if (problem.solver.spare === 0 || this.#shared.domain.free.length === problem.domain.free.length) return values;
    const found = yield* problem.fitLevels(yield* this.#parts.each(end.x));
    yield* mapPaced(range(layout.levels), POINT_COST, (level) => {
      const [before, after, rows] = [end.levels.cost(level), found.levels.cost(level), layout.counts[level]];
      if (after <= before || areAlike(before, after, rows, problem.solver.magnitude * Math.sqrt(rows / call.rows)))
        layout.put(values, level, layout.pointOf(found.x, level));
    });
    return values;
  }

  /** Searches the levels and fits the whole, in turn, for as long as that gains. */
  *#improved(first: JointFit, loss: LossChoice): Search<JointFit> {
    for (let [round, fit] = [1, first]; ; round++) {
      const searched = yield* this.problem.fitLevels(
        yield* traced('levels', undefined, this.#withLevelsSearched(fit.end)),
      );
      const gained = this.#gains(searched, fit);
      fit = yield* this.#joint(searched.x, loss);
      if (!gained || round === MOST_ROUNDS) return fit;
    }
  }

  /** Every level at one point of the pooled model. A start that was given for one level stands. */
  #valuesLike(point: Float64Array): Float64Array {
    const [{ starts, pooled, pooledPlaces }, { lower, upper }] = [this.call, this.problem.solver];
    return starts.map((start, i) => {
      const j = pooledPlaces[i];
      return Number.isNaN(start) || start === pooled.starts[j] ? clamp(point[j], lower[i], upper[i]) : start;
    });
  }

  /** The best plain fit that these values lead to. */
  *#from(values: Float64Array): Search<JointFit> {
    return yield* this.#improved(yield* this.#joint(values, {}), {});
  }

  /** The level that a fit suits worst, and a middling one. */
  #witnesses({ end }: JointFit): Set<number> {
    const { counts, levels } = this.call.layout;
    const meanCost = (level: number): number => end.levels.cost(level) / counts[level];
    const telling = range(levels).filter((level) => counts[level] > this.call.pooled.parameters.length);
    telling.sort((a, b) => meanCost(b) - meanCost(a));
    return new Set([telling.at(0), telling.at(telling.length / 2)].filter((level) => level !== undefined));
  }

  /**
   * The pooled fit gives the first starts. It can mislead, as when each level has a narrow peak in another place, so the
   * fits of single levels may give others. A robust loss has no scale until there is a plain fit, so it comes second.
   */
  *#search(): Search<JointFit> {
    const { problem, call } = this;
    const shared = this.#shared;
    [shared.robust, shared.held, shared.known] = [undefined, [], []];
    const pooled = (this.#pooled = yield* this.#parts.pooled());
    let best = yield* this.#from(this.#valuesLike(pooled.estimate.x));
    for (const point of yield* twinStarts(call, pooled)) {
      const rival = problem.solver.spare > 0 ? yield* this.#from(this.#valuesLike(point)) : best;
      if (this.#gains(rival, best)) best = rival;
    }
    // Waves out of phase cancel when they are pooled, so a level alone tells better which alias is meant.
    const hasWaves = anglesIn(call.model.formula.right).length > 0;
    for (const level of shared.domain.free.length > 0 ? this.#witnesses(best) : []) {
      const alone = problem.solver.spare > 0 ? yield* this.#parts.alone(level) : undefined;
      if (!alone || !(hasWaves || alone.result.fun < MUCH_LOWER * best.end.levels.cost(level))) continue;
      // Its own values suit no other level, which would draw the shared ones away.
      const rival = yield* this.#from(
        yield* this.#withLevelsSearched(yield* problem.fitLevels(this.#valuesLike(alone.estimate.x))),
      );
      if (hasWaves ? !this.#gains(best, rival) : this.#gains(rival, best)) best = rival;
    }
    const fit = yield* this.#joint(best.end.x, call.options);
    return call.options.robust ? yield* this.#improved(fit, call.options) : fit;
  }

  /** Of a clean fit and its twin, the one that is meant, with a warning if that is in doubt. */
  *#amongTwins(fit: JointFit, assessment: Assessment): Search<Assessment> {
    const { problem, call } = this;
    const twin = this.#pooled && (yield* twinOf(problem, call, this.#pooled, fit.end));
    if (!twin || twin.preference > 0) return assessment;
    if (twin.preference < 0) {
      this.#pooled = undefined;
      return yield* this.#finished(yield* this.#joint(twin.values, call.options));
    }
    const caveats = caveatOn('twin', twin.differing, { other: problem.space.inward(twin.values) });
    return { ...assessment, caveats: [...(assessment.caveats ?? []), ...caveats] };
  }

  /**
   * A level that has not ended cleanly is fitted and assessed as any model is, with the shared parameters held. Whatever
   * stops it, such as a kink, is then held while they are fitted again.
   */
  *#finished(first: JointFit): Search<Assessment> {
    const [shared, { layout, options }, verdicts] = [this.#shared, this.call, new Map<number, Assessment>()];
    let fit = first;
    for (let round = 1, gained = fit.status !== 'notFinite'; gained && round <= MOST_ROUNDS; round++) {
      const values = fit.end.x.slice();
      for (const level of new Set([...verdicts.keys(), ...(yield* doubtfulLevels(shared, fit.x))])) {
        const { estimate, assessment } = yield* this.#parts.nearest(values, level);
        layout.put(values, level, estimate.x);
        verdicts.set(level, assessment);
      }
      if (verdicts.size === 0) break;
      Object.assign(shared, heldIn(layout, verdicts));
      const next = yield* this.#joint(values, { robust: options.robust, robustScale: shared.robust?.scale });
      [gained, fit] = [this.#gains(next, fit), next];
    }
    const assessment = yield* assessGrouped(shared, fit, verdicts, options.absoluteSigma);
    const isClean = assessment.reason === 'converged' && assessment.uncertainty?.undetermined.length === 0;
    return isClean ? yield* this.#amongTwins(fit, assessment) : assessment;
  }
}
