// Which fits of a formula are made, and why.
import { localFit } from '../fitting/local-fit.js';
import { CREEPING, LOST } from '../fitting/native/problem.js';
import type { NativeProblem } from '../fitting/native/problem.js';
import { sampleOf } from '../fitting/native/sample.js';
import { pastObstacles } from '../fitting/obstacles.js';
import { isLower } from '../fitting/problem.js';
import type { LocalFit } from '../fitting/problem.js';
import { NODE_COST } from '../formula/expression.js';
import { assess } from '../inference/assessment.js';
import type { Assessment } from '../inference/assessment.js';
import { awaitTurn } from '../kernels/background.js';
import type { Domain } from '../search/domain.js';
import type { Search } from '../search/protocol.js';
import { defaultBudget } from '../search/run/budget.js';
import type { Control } from '../search/run/control.js';
import { tally } from '../search/run/global.js';
import { caveatOn, coordinatesWith, Stopped } from '../search/run/termination.js';
import type { Caveat } from '../search/run/termination.js';
import { driftOf, PACE } from '../search/strategies/drift.js';
import { traced } from '../search/trace.js';
import { Random } from '../support/random.js';
import { pause } from '../support/work.js';
import { exhaustedAmplitude } from './failures.js';
import type { FormulaCall } from './formula-call.js';
import type { Options } from './options.js';
import { StartDistribution } from './starts/distribution.js';
import { bestGap } from './starts/gaps.js';
import { DistinctMinima } from './starts/minima.js';
import { Multistart } from './starts/multistart.js';
import { ScalarFormula } from './starts/scalar-formula.js';
import { Shooting } from './starts/shooting.js';
import { Timeline } from './starts/timeline.js';
import { Conventions } from './twins/conventions.js';
import { exchanged, Twins } from './twins/twins.js';

/** The rows that starts are tried on, and the stretches whose extremes join them. */
export const [SAMPLED, STRETCHES] = [1000, 32];

/** How many of the sample's minima are tried on all the rows, if their sums are within so many times the best. */
const [FINALISTS, CONTENDING] = [3, 1.5];

/** `global` with no limit multiplies the search's patience by this. */
const GLOBAL_EFFORT = 4;

/** A fit that leaves more than this share of the variation unexplained may be a poor one. */
const UNEXPLAINED = 0.15;

export const RESCUED = 'The given start led to no clear minimum, so others were tried, and one fitted better.';

const isLimited = ({ maxEvaluations, maxIterations, maxTime }: Options): boolean =>
  (maxEvaluations ?? maxIterations ?? maxTime) !== undefined;

/** Goes on with a fit that was taken to be lost, as nothing better has turned up, until its gains die away. */
export function* toTheEnd(
  { budget }: Control,
  options: Options,
  domain: Domain,
  fit: LocalFit,
  onward: (fit: LocalFit) => Search<LocalFit>,
): Search<LocalFit> {
  const most = isLimited(options) ? Infinity : defaultBudget(fit.x.length);
  for (const last = budget.nfev + most; fit.status === 'running';) {
    if (budget.nfev >= last)
      throw new Stopped('maxEvaluations', `The fit had not converged after ${most} evaluations.`);
    const next = yield* onward(fit);
    const drifting = driftOf(domain, fit, next, domain.sizes(next.x), PACE.negligible);
    fit = drifting && next.status === 'running' ? { ...next, status: 'converged', drifting } : next;
  }
  return fit;
}

export class FormulaStrategy {
  #assessed: { fit: LocalFit; assessment: Assessment } | undefined;
  #scalar: ScalarFormula | undefined;
  #multistart: Multistart | Shooting | undefined;
  /** The minima of the search that led to the answer: on the sample, and on all the rows. */
  #found: { sampled: DistinctMinima; finalists: LocalFit[] } | undefined;

  constructor(
    readonly problem: NativeProblem,
    readonly call: FormulaCall,
    /** The cost of the best constant for each response. */
    readonly nullCost: number,
  ) {}

  *run(): Search<Assessment> {
    const { problem, call } = this;
    const found = yield* this.#inBestGaps(yield* this.#toTheEnd(yield* this.#first()));
    const { fit, caveats } = yield* traced('twins', found, this.#amongTwins(found));
    if (call.options.global) this.#listMinima(fit);
    const exhausted = yield* exhaustedAmplitude(problem, fit);
    if (exhausted) return exhausted;
    const assessment = yield* this.#assess(fit);
    return caveats.length > 0 ? { ...assessment, caveats: [...(assessment.caveats ?? []), ...caveats] } : assessment;
  }

  /** The assessment of a fit, which is worked out once. */
  *#assess(fit: LocalFit): Search<Assessment> {
    if (this.#assessed?.fit !== fit)
      this.#assessed = { fit, assessment: yield* assess(this.problem, fit, this.call.options.absoluteSigma) };
    return this.#assessed.assessment;
  }

  *#undetermined(fit: LocalFit): Search<number[]> {
    return coordinatesWith('undetermined', yield* this.#assess(fit));
  }

  /** The nearest minimum to some values that are close to one, under the loss that is in force. */
  *#polish(values: Float64Array): Search<LocalFit> {
    const { problem } = this;
    return yield* pastObstacles(
      problem,
      yield* traced('polish', undefined, problem.refit(problem.space.inward(values))),
    );
  }

  *#first(): Search<LocalFit> {
    const { problem, call } = this;
    const { parameters, options, starts, start } = call;
    if (call.found) return yield* localFit(problem, problem.space.inward(call.found), options);
    const guessed = !starts.some(Number.isNaN);
    const anywhere = starts.map((_, j) => (parameters[j].min === parameters[j].max ? parameters[j].min : NaN));
    if (options.global)
      return yield* this.#search(anywhere, guessed ? [starts] : [], isLimited(options) ? Infinity : GLOBAL_EFFORT);
    const fit = guessed
      ? yield* localFit(problem, new Float64Array(start.x0), options)
      : yield* this.#search(starts, []);
    if (!parameters.some(({ start, min, max }) => start !== undefined && min < max)) return fit;
    // A start that leads nowhere is as good as none.
    const doubtful = fit.status !== 'converged' || (yield* this.#undetermined(fit)).length > 0;
    return doubtful || (yield* this.#isOutOfStep(fit)) ? yield* this.#rescue(fit, anywhere) : fit;
  }

  /** A trajectory that has slipped out of step with the data rests in a clear minimum, but fits poorly. */
  *#isOutOfStep({ x, f }: LocalFit): Search<boolean> {
    const timeline = f > UNEXPLAINED * this.nullCost ? yield* this.#timeline() : undefined;
    return timeline?.missesTrend(this.problem.space.outward(x)) ?? false;
  }

  *#rescue(fit: LocalFit, anywhere: Float64Array): Search<LocalFit> {
    const { problem } = this;
    const [loss, before] = [problem.robust, this.#found];
    const found = yield* this.#inBestGaps(yield* this.#search(anywhere, []));
    const [{ f }] = problem.robust === loss ? [fit] : yield* problem.evaluate([fit.x]);
    const worst = found.f + (found.f < f ? (yield* problem.linearize(found.x)).costError : 0);
    if (worst < f && !this.#noMinima().alike(f, worst)) {
      problem.control.remarks.add(RESCUED);
      return found;
    }
    [problem.robust, this.#found] = [loss, before];
    return fit;
  }

  #toTheEnd(fit: LocalFit): Search<LocalFit> {
    const { control, domain, space } = this.problem;
    return toTheEnd(control, this.call.options, domain, fit, ({ x }) => this.#polish(space.outward(x)));
  }

  #noMinima(): DistinctMinima<LocalFit> {
    return new DistinctMinima(this.problem.rows.count, this.problem.solver.magnitude);
  }

  *#sampled(): Search<ScalarFormula> {
    const { model, rows } = this.problem;
    const { robust, seed = 0 } = this.call.options;
    // To a robust fit, the extremes are the outliers.
    return (this.#scalar ??= new ScalarFormula(
      model,
      yield* sampleOf(model, rows, SAMPLED, robust ? 0 : STRETCHES, new Random(seed)),
    ));
  }

  /** Only differential equations have one. */
  *#timeline(): Search<Timeline | undefined> {
    const { system } = this.problem.model.formula;
    return system && new Timeline(yield* this.#sampled(), system);
  }

  /** The best of many starts. A robust loss has no scale until there is a plain fit, and a deviance is not finite at most starts, so either is searched second. */
  *#search(kept: Float64Array, seeds: Float64Array[], effort = 1): Search<LocalFit> {
    const { problem } = this;
    const { options } = this.call;
    const isPlain = !options.robust && problem.model.response.isGaussian;
    yield* awaitTurn(problem.solver.turn);
    [problem.robust, problem.plain] = [undefined, true];
    const plain = yield* this.#bestOfMany(kept, seeds, isPlain ? effort : 1);
    problem.plain = false;
    if (isPlain || plain.status === 'notFinite') return plain;
    const rough = yield* localFit(problem, plain.x, options);
    const best = yield* this.#bestOfMany(kept, [problem.space.outward(rough.x), ...seeds], effort, rough);
    return yield* localFit(problem, best.x, options);
  }

  *#bestOfMany(kept: Float64Array, seeds: Float64Array[], effort: number, rival?: LocalFit): Search<LocalFit> {
    const { problem, call } = this;
    const { solver, control, space } = problem;
    const programs = yield* problem.programs();
    const scalar = yield* this.#sampled();
    yield* pause(NODE_COST * programs.full.length);
    const [timeline, random] = [yield* this.#timeline(), new StartDistribution(call.options.seed ?? 0, 1)];
    this.#multistart ??= timeline
      ? new Shooting(solver, timeline, call.parameters, random)
      : new Multistart(solver, scalar, call.parameters, random);
    const sampled = yield* traced(
      'many starts',
      undefined,
      this.#multistart.explore({ programs, kept, seeds, effort }),
    );
    const { list } = sampled;
    const finalists = call.options.global
      ? list
      : list.slice(0, FINALISTS).filter(({ f }) => f <= CONTENDING * list[0].f);

    if (scalar.sample.rows.count < problem.rows.count) control.forgetBest();
    const minima = this.#noMinima();
    if (rival) minima.offer(rival);
    for (const [k, { x }] of finalists.entries()) {
      if (k === 0 || solver.spare >= LOST) minima.offer(yield* this.#polish(x));
    }
    this.#found = { sampled, finalists: minima.list };
    return minima.list.at(0) ?? (yield* this.#polish(space.outward(Float64Array.from(call.start.x0))));
  }

  /** Moves each jump to the gap between rows where it fits best, until none gains. */
  *#inBestGaps(fit: LocalFit): Search<LocalFit> {
    const { problem } = this;
    if (fit.status === 'running' || !problem.model.piecewise) return fit;
    for (const j of yield* this.#undetermined(fit)) {
      const gap = yield* traced('gaps between rows', fit, bestGap(problem, problem.space.outward(fit.x), j));
      const moved = gap && gap.f <= fit.f + fit.costError ? yield* this.#polish(gap.x) : undefined;
      if (moved && isLower(moved, fit)) return yield* this.#inBestGaps(moved);
      if (moved && !isLower(fit, moved)) fit = moved;
    }
    return fit;
  }

  /** Whether a fit from the user's starts may have passed from their twin to another on its way. */
  #hasStrayed(x: Float64Array): boolean {
    const { starts } = this.call;
    const { model, control } = this.problem;
    const reversed = x.some((value, j) => value * starts[j] < 0 && !model.linear.includes(j));
    return reversed || control.budget.nfev > CREEPING || exchanged(x, starts) !== undefined;
  }

  /** Of the points that draw this fit's curve, the one that is meant, with a warning if that is in doubt. */
  *#amongTwins(found: LocalFit): Search<{ fit: LocalFit; caveats: Caveat[] }> {
    const { problem, call } = this;
    const { space } = problem;
    const unchanged = { fit: found, caveats: [] };
    if (call.found || found.status === 'notFinite') return unchanged;
    if (!(this.#found ?? this.#hasStrayed(space.outward(found.x)))) return unchanged;
    const conventions = new Conventions(problem.solver, yield* this.#sampled(), call.starts);
    const fit = yield* this.#restated(found, conventions);
    const { uncertainty } = yield* this.#assess(fit);
    if (fit.status !== 'converged' || uncertainty?.undetermined.length !== 0) return { fit, caveats: [] };

    const x = space.outward(fit.x);
    const twins = new Twins(problem, conventions, uncertainty.inUnits(space.stretches(x)));
    const all = yield* twins.of(x, this.#found?.sampled.ties.map((tie) => tie.x) ?? []);
    const rival = twins.rivalIn(all);
    const caveats = rival ? caveatOn('twin', twins.differing(all[0], rival), { other: space.inward(rival) }) : [];
    return { fit: all[0] === x ? fit : yield* this.#restated(yield* this.#polish(all[0]), conventions), caveats };
  }

  /** The same fit, at its plainest point. */
  *#restated(fit: LocalFit, conventions: Conventions): Search<LocalFit> {
    const x = this.problem.space.outward(fit.x);
    const plainest = yield* conventions.plainest(x);
    const same = plainest === x ? fit : yield* this.#polish(plainest);
    return same.status !== 'running' && (same.f < fit.f || this.#noMinima().alike(same.f, fit.f)) ? same : fit;
  }

  /** Gives the run the fit itself, and the other minima that were confirmed. */
  #listMinima(fit: LocalFit): void {
    const { control } = this.problem;
    const { sampled, finalists = [] } = this.#found ?? {};
    const others = finalists.slice(1).filter(({ status, f }) => status === 'converged' && f > fit.f);
    control.minima = fit.f < Infinity ? [fit, ...others] : [];
    if (sampled && sampled.offered > 1) control.remarks.add(tally(sampled.hits, sampled.offered));
  }
}
