import { difference, range, unit, vector } from '../../linalg/dense.js';
import { contradicted } from '../derivatives/gradient.js';
import { measureNoise } from '../derivatives/noise.js';
import type { Setting } from '../domain.js';
import { isFeasible, violationOf } from '../feasibility.js';
import type { Feasibility } from '../feasibility.js';
import { admit } from '../methods/sqp/cheap.js';
import { sqp } from '../methods/sqp/index.js';
import type { Descent } from '../methods/sqp/index.js';
import type { SqpSetting } from '../methods/sqp/problem.js';
import { remark, sample } from '../protocol.js';
import type { Sample, Search, Value } from '../protocol.js';
import { Resumable } from '../resumable.js';
import { descend } from './descent.js';
import { CLEAR_GAIN, localSearch } from './local.js';

export interface ConstrainedFinding {
  best: Sample;
  /** `'drowned'`: noise hides any gain on the start. */
  verdict: 'minimum' | 'rough' | 'drowned' | 'infeasible' | 'unbounded';
  undetermined: number[];
}

/** How far from an answer the descent that checks it begins, relative to the parameters' sizes. */
const DISPLACEMENT = 0.1;

/** The violation may have local minima. Before the constraints are called infeasible, descents begin this far off. */
const FAR_DISPLACEMENTS = [DISPLACEMENT, 1, 1, 3];

/** Two descents agree if their losses differ by this share of what the displacement changed. */
const AGREEMENT = 1e-6;

/** Points that differ by less than this share of the parameters' sizes are one minimum. */
const SAME_PLACE = 1e-4;

/** A parameter that ends below this share of its start was differenced too coarsely. */
const SHRUNK = 1e-3;

/** A parameter that is still this far off, in its sizes, has not come back even half way from its displacement. */
const NOT_BACK = DISPLACEMENT / 4;

/** A descent copes with a size that is a million times too small, so these factors leave no gap. */
const ENLARGEMENTS = [1e5, 1e10];

/** A parameter takes part in a flat direction if it has this share of the largest move along it. */
const PART_OF_FLAT = 0.01;

/** The reaches of implicit filtering (Kelley, 2011), which sees through noise, rounding and small kinks. */
const STENCILS = [0.1, 0.01, 1e-3, 1e-4, 1e-5];

/** Noise below this share of the loss is rounding, which does not upset forward differences. */
const AUDIBLE = 1e-12;

/** The same search, which is told each point's merit in place of its loss and constraints. */
function* judgedBy<Result>(merit: Descent['merit'], search: Search<Result>): Search<Result> {
  const judge = (value: Value): Value => ({ f: value.f < Infinity ? merit(value) : Infinity });
  let next = search.next();
  while (!next.done) {
    const answer = yield next.value;
    next = search.next(next.value.kind === 'values' ? (answer as Value[]).map(judge) : answer);
  }
  return next.value;
}

class Plan {
  #resized = false;

  constructor(public setting: Setting & Feasibility) {}

  feasible(at: Sample): boolean {
    return isFeasible(at, this.setting.tolerance);
  }

  distance(from: Sample, to: Sample): number {
    return this.setting.domain.extent(from.x, difference(to.x, from.x));
  }

  /** Whether `a` is better than `b` by more than `margin` in the loss, or a like share of the violation. */
  beats(a: Sample, b: Sample, margin = 0): boolean {
    if (this.feasible(b)) return this.feasible(a) && a.f < b.f - margin;
    return this.feasible(a) || violationOf(a) < (1 - AGREEMENT) * violationOf(b);
  }

  /** One descent, and the best point that it passed. That stands in for its end if only it is feasible. */
  *#once(start: Sample, changes?: Partial<SqpSetting>): Search<Descent & { passed: Sample }> {
    const search = new Resumable(sqp({ ...this.setting, ...changes }, start), start, this.setting.tolerance);
    const found = yield* search.finish();
    const passed = search.best;
    return { ...found, passed, best: this.feasible(passed) && !this.feasible(found.best) ? passed : found.best };
  }

  /** One more descent, whose end replaces `found` unless that is better. */
  *#retry(found: Descent, changes: Partial<SqpSetting>, from = found.best): Search<Descent> {
    const again = yield* this.#once(from, changes);
    return this.beats(found.best, again.best) ? found : again;
  }

  #shrunk(x: Float64Array): number[] {
    const { domain } = this.setting;
    return domain.free.filter((i) => Math.abs(x[i]) < SHRUNK * domain.size(x, i));
  }

  /** A descent, followed up wherever its end gives cause. */
  *descend(start: Sample): Search<Descent> {
    const { domain } = this.setting;
    const { passed, ...first } = yield* this.#once(start);
    if (first.unbounded) return first;
    const passedBetter =
      this.feasible(passed) && this.beats(passed, first.best) && this.distance(first.best, passed) > DISPLACEMENT;
    const found = passedBetter ? yield* this.#retry(first, {}, passed) : first;

    const { x } = found.best;
    const shrunk = this.#shrunk(x).filter((i) => x[i] !== 0);
    const typical = domain.typical.map((size, i) => (shrunk.includes(i) ? Math.abs(x[i]) : size));
    return shrunk.length > 0 ? yield* this.#retry(found, { domain: domain.withTypical(typical) }) : found;
  }

  /** Implicit filtering: descents on central differences, from coarse to fine. */
  *filter(found: Descent): Search<Descent> {
    for (const stencil of STENCILS) found = yield* this.#retry(found, { stencil });
    return found;
  }

  /** No gradient leads along a kink or off a plateau, but the search without constraints can, in the merit. */
  *searchMerit(found: Descent, domain = this.setting.domain): Search<Descent> {
    const { best, merit } = found;
    const search = localSearch({ ...this.setting, domain, differentiable: false }, { x: best.x, f: merit(best) });
    const [end] = yield* sample([(yield* judgedBy(merit, search)).best.x]);
    return yield* this.#retry(found, {}, end);
  }

  /** A random move of about this share of each parameter's size, which turns back from a bound. */
  scatter({ x }: Sample, share: number): Float64Array {
    const { domain, random } = this.setting;
    return vector(domain.n, (i) => {
      const step = share * domain.size(x, i) * random.sign() * (0.5 + random.uniform() / 2);
      return x[i] + step < domain.lower[i] || x[i] + step > domain.upper[i] ? -step : step;
    });
  }

  /** A descent from a displaced point, and the least difference in the loss that means anything on that scale. */
  *restart(from: Sample, move: Float64Array): Search<(Descent & { margin: number }) | undefined> {
    const aim = this.setting.domain.moved(from.x, move);
    const [start] = yield* sample([admit(this.setting, aim) ?? aim]);
    if (start.f === Infinity) return undefined;
    const margin = AGREEMENT * Math.abs(start.f - from.f) + 100 * this.setting.domain.epsilon * Math.abs(from.f);
    return { ...(yield* this.descend(start)), margin };
  }

  /**
   * A parameter that has shrunk may be small by nature, so that its displacement swamps the others' and any two descents
   * seem to agree. It then gets, once, the size at which it does no more than they do. Tells whether any did.
   */
  *#resize(best: Sample): Search<boolean> {
    const { domain } = this.setting;
    const shrunk = this.#shrunk(best.x);
    if (this.#resized || shrunk.length === 0) return false;
    const move = this.scatter(best, DISPLACEMENT);
    const probes = yield* sample(range(domain.n).map((i) => domain.moved(best.x, unit(domain.n, i, move[i]))));
    const effects = probes.map(({ f }) => (f < Infinity ? Math.abs(f - best.f) : 0));
    const usual = Math.max(DISPLACEMENT * Math.abs(best.f), ...effects.filter((_, i) => !shrunk.includes(i)));
    const swamping = shrunk.filter((i) => usual > 0 && SHRUNK * effects[i] > usual);
    const typical = domain.typical.slice();
    for (const i of swamping) typical[i] = domain.size(best.x, i) * Math.sqrt(usual / effects[i]);
    this.setting = { ...this.setting, domain: domain.withTypical(typical) };
    this.#resized = swamping.length > 0;
    return this.#resized;
  }

  /** Two descents ended equally low in different places. If a third, from further along, stays there, the way is flat. */
  *undetermined(best: Sample, other: Sample): Search<number[]> {
    const { domain } = this.setting;
    const apart = this.distance(best, other);
    if (apart < SAME_PLACE) return [];
    const third = yield* this.restart(
      best,
      difference(other.x, best.x).map((entry) => (entry * DISPLACEMENT) / apart),
    );
    if (!third || this.beats(best, third.best, third.margin)) return [];
    const reach = this.distance(best, third.best);
    if (reach < DISPLACEMENT / 2) return [];
    return domain.free.filter(
      (i) => Math.abs(third.best.x[i] - best.x[i]) > PART_OF_FLAT * reach * domain.size(best.x, i),
    );
  }

  /** A parameter that a second descent did not bring back may be far too small for its differences to show a slope. */
  *enlarge(found: Descent, other: Sample, margin: number): Search<Descent> {
    const { domain } = this.setting;
    const { x } = found.best;
    const sizes = domain.sizes(x);
    const idle = domain.free.filter(
      (i) => Math.abs(other.x[i] - x[i]) > NOT_BACK * sizes[i] && sizes[i] < domain.span(i),
    );
    for (const factor of idle.length > 0 ? ENLARGEMENTS : []) {
      const typical = domain.typical.map((size, i) => (idle.includes(i) ? factor * sizes[i] : size));
      const again = yield* this.#once(found.best, { domain: domain.withTypical(typical) });
      if (this.beats(again.best, found.best, margin)) return again;
    }
    return found;
  }

  /**
   * Two descents can agree because a parameter's size is wrong, or on a plateau. This gives the point to go on from or,
   * if the answer stands, its undetermined parameters.
   */
  *challenge(found: Descent, other: Sample, margin: number): Search<Descent | number[]> {
    const { best } = found;
    if (yield* this.#resize(best)) return found;
    const enlarged = yield* this.enlarge(found, other, margin);
    if (enlarged !== found) return enlarged;
    const flat = yield* this.undetermined(best, other);
    if (flat.length === 0) return flat;
    const { domain } = this.setting;
    const held = domain.free.filter((i) => !flat.includes(i));
    const beyond = yield* this.searchMerit(found, domain.holding(best.x, held));
    return this.beats(beyond.best, best, margin) ? beyond : flat;
  }

  /** Descends on the violation alone, by a method that finds out how large the parameters must be to change it. */
  *approach(found: Descent): Search<Descent> {
    const squared = (value: Value): number => violationOf(value) ** 2;
    const search = descend({ ...this.setting, differentiable: false }, { x: found.best.x, f: squared(found.best) });
    const [end] = yield* sample([(yield* judgedBy(squared, search)).at.x]);
    return this.beats(end, found.best) ? yield* this.descend(end) : found;
  }

  /** Looks for a feasible point by other means and further afield. Failing that, it finds the least infeasible one. */
  *restore(start: Sample, found: Descent): Search<Descent> {
    found = yield* this.filter(found);
    if (!this.beats(found.best, start)) found = yield* this.approach(found);
    for (const share of FAR_DISPLACEMENTS) {
      if (this.feasible(found.best)) return found;
      const again = yield* this.restart(found.best, this.scatter(found.best, share));
      if (again && share === DISPLACEMENT) found = yield* this.enlarge(found, again.best, 0);
      if (again && this.beats(again.best, found.best)) found = again;
    }
    return this.feasible(found.best) ? found : yield* this.#retry(found, { unscaled: true });
  }

  /** Goes on where fine differences mislead: by coarse ones if the cause is noise, and by none if it is a kink. */
  *roughly(start: Sample, found: Descent): Search<Descent & { drowned?: boolean }> {
    found = yield* this.filter(found);
    const { noise, level } = yield* measureNoise(this.setting, found.best);
    if (!noise.stepped && noise.size <= AUDIBLE * Math.abs(level)) return yield* this.searchMerit(found);
    // The least of many noisy losses is low by luck, so the gain is judged on fresh ones.
    const random = !noise.stepped && noise.size > AGREEMENT * Math.abs(level);
    return { ...found, drowned: random && this.feasible(start) && start.f - level < CLEAR_GAIN * noise.size };
  }
}

/**
 * The nearest minimum under constraints. An answer stands only if a second descent, from a point nearby, comes back to
 * it: one that ends lower has left a saddle, and one that ends higher shows that fine differences cannot be trusted.
 */
export function* constrainedSearch(setting: Setting & Feasibility, start: Sample): Search<ConstrainedFinding> {
  const plan = new Plan(setting);
  const finding = (
    best: Sample,
    verdict: ConstrainedFinding['verdict'],
    undetermined: number[] = [],
  ): ConstrainedFinding => ({ best, verdict, undetermined });
  let found = yield* plan.descend(start);
  if (!found.unbounded && !plan.feasible(found.best)) found = yield* plan.restore(start, found);
  while (!found.unbounded) {
    const { best } = found;
    if (!plan.feasible(best)) return finding(best, 'infeasible');
    const again = yield* plan.restart(best, plan.scatter(best, DISPLACEMENT));
    if (again && plan.beats(again.best, best, again.margin)) {
      found = again;
    } else if (again && !plan.beats(best, again.best, again.margin)) {
      const outcome = yield* plan.challenge(found, again.best, again.margin);
      if (Array.isArray(outcome)) return finding(best, 'minimum', outcome);
      found = outcome;
    } else if (setting.differentiable && (yield* contradicted(setting, start))) {
      yield* remark('wrongGradient');
      return yield* constrainedSearch({ ...setting, differentiable: false }, best);
    } else {
      const rough = yield* plan.roughly(start, found);
      if (!plan.beats(rough.best, best, again?.margin)) return finding(rough.best, rough.drowned ? 'drowned' : 'rough');
      found = rough;
    }
  }
  return finding(found.best, 'unbounded');
}
