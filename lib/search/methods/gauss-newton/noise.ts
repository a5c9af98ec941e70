import { clamp, median } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import { evenlySpaced, noiseIn } from '../../derivatives/noise.js';
import type { Search } from '../../protocol.js';
import type { Jacobian } from './jacobian.js';
import { evaluate, isUsable } from './problem.js';
import type { ResidualSample } from './problem.js';

/** The shortest move that exact residuals are sure to follow, in units in the last place. */
const SHORTEST_MOVE = 16;

/** The spacing of the points, in scales, grows by `factor` until rounded residuals respond, but not past `widest`. */
const SPACING = { factor: 30, widest: 0.2 };

/** So many residuals in all measure the noise well enough, and come from this many points. */
const SAMPLES = { wanted: 40, fewest: 2, most: 6 };

/** A measurement must be this many times what was known, to show anything new. */
const CLEARLY = 10;

/** Noise often shrinks with the residuals, so it is measured again once the cost has fallen by this factor. */
const OUTDATED = 10;

/**
 * Jumps are sought at this spacing, in scales. Differences of this order leave less than `floor` of the residuals'
 * magnitude if they are smooth.
 */
const ROUGHNESS = { spacing: 1e-3, points: 8, order: 5, floor: 1e-10 };

/** Noise above this share of the residuals' magnitude costs them half their digits. */
const SIGNIFICANT = Math.sqrt(Number.EPSILON);

const scatter = (points: ResidualSample[], order: number): Float64Array =>
  noiseIn(
    points.map(({ residuals }) => residuals),
    order,
  );

/** Whether most of a move's expected effect is in residuals that did change. Rounded ones may not. */
const responds = (from: ResidualSample, to: ResidualSample, effect: Float64Array): boolean =>
  safeNorm(effect.filter((_, i) => to.residuals[i] === from.residuals[i])) <= safeNorm(effect) / 2;

/** What is known of the noise in the residuals, and when to measure it again. */
export class ResidualNoise {
  /** Each residual's standard deviation, if there is more than rounding. */
  #deviations: Float64Array | undefined;
  /** The cost at which it was last measured. */
  #measuredAt: number | undefined;

  /** Whether it comes of rounding or of jumps, and so is the same each time that a point is evaluated. */
  stepped = false;

  constructor(readonly jacobian: Jacobian) {}

  /** Whether it has been measured, and found to be no more than rounding. */
  get isAbsent(): boolean {
    return this.#measuredAt !== undefined && !this.#deviations;
  }

  /** The length of the noise beyond rounding. */
  get excess(): number {
    return this.#deviations ? safeNorm(this.#deviations) : 0;
  }

  #rounding(center: ResidualSample): number {
    return this.jacobian.problem.domain.epsilon * this.jacobian.magnitude(center);
  }

  /** The length of the noise, or of rounding. */
  level(center: ResidualSample): number {
    return Math.max(this.#rounding(center), this.excess);
  }

  /** Whether it is the noise, and not any tolerance, that limits the answer. */
  isSignificant(center: ResidualSample): boolean {
    return this.excess > 0 && this.excess > SIGNIFICANT * this.jacobian.magnitude(center);
  }

  /** The standard deviation that noise or rounding gives the cost. */
  inCost(center: ResidualSample): number {
    const { residuals, f } = center;
    const rounding = this.#rounding(center);
    const measured = this.#deviations ? 2 * safeNorm(this.#deviations.map((size, i) => size * residuals[i])) : 0;
    return Math.max(measured, rounding * (rounding + 2 * Math.sqrt(f / residuals.length)));
  }

  #line(center: ResidualSample, move: Float64Array, count: number, spacing = 1): Search<ResidualSample[]> {
    const { problem } = this.jacobian;
    return evaluate(problem, evenlySpaced(problem.domain, center.x, move, count, spacing));
  }

  /** Measures it, unless what is known still holds. With no slope, rounded residuals would pass for exact ones. */
  *update(center: ResidualSample): Search<void> {
    if (this.jacobian.isZero || this.isAbsent || center.f >= (this.#measuredAt ?? Infinity) / OUTDATED) return;
    this.#measuredAt = center.f;
    this.#deviations =
      !this.#deviations && (yield* this.#isOnlyRounding(center)) ? undefined : yield* this.#measure(center);
  }

  /** Measures it again from more points, since the errors of the answer rest on it. */
  *refine(center: ResidualSample): Search<void> {
    const deviations = yield* this.#measure(center, SAMPLES.most);
    // Jumps do not show from so close.
    if (deviations && safeNorm(deviations) > this.excess / CLEARLY) this.#deviations = deviations;
  }

  /** Every residual is a sample, so one move of a few units in the last place can tell that there is only rounding. */
  *#isOnlyRounding(center: ResidualSample): Search<boolean> {
    const { jacobian } = this;
    const move = jacobian.randomMove(center, SHORTEST_MOVE * jacobian.problem.domain.epsilon);
    const [near] = yield* this.#line(center, move, 1);
    const effect = yield* jacobian.times(move);
    if (!isUsable(near) || !responds(center, near, effect)) return false;
    return safeNorm(yield* jacobian.defect(center, near)) <= safeNorm(effect) + CLEARLY * this.#rounding(center);
  }

  *#measure(center: ResidualSample, fewest = SAMPLES.fewest): Search<Float64Array | undefined> {
    const { jacobian } = this;
    // Over this spacing, curvature is far below rounding.
    const finest = Math.sqrt(jacobian.problem.domain.epsilon) / 100;
    const move = jacobian.randomMove(center, finest);
    const effect = yield* jacobian.times(move);
    for (let spacing = 1; spacing * finest <= SPACING.widest; spacing *= SPACING.factor) {
      const near = yield* this.#line(center, move, SAMPLES.fewest, spacing);
      if (!near.every(isUsable) || !responds(center, near[1], effect)) continue;
      const first = scatter([center, ...near], 2);
      if (safeNorm(first) <= CLEARLY * this.#rounding(center)) return undefined;
      this.stepped = spacing > 1;
      const count = clamp(Math.ceil(SAMPLES.wanted / center.residuals.length), fewest, SAMPLES.most);
      const all = yield* this.#line(center, move, count, spacing);
      return all.every(isUsable) ? scatter([center, ...all], 2) : first;
    }
    return undefined;
  }

  /**
   * Looks for noise that is smooth from close up, such as the jumps of a solver that adapts its steps, and says whether
   * it found any. A kink does not count: the center is left out, and most residuals must show the noise.
   */
  *measureRoughness(center: ResidualSample): Search<boolean> {
    const points = yield* this.#line(center, this.jacobian.randomMove(center, ROUGHNESS.spacing), ROUGHNESS.points);
    if (!points.every(isUsable)) return false;
    const deviations = scatter(points, ROUGHNESS.order);
    const known = Math.max(CLEARLY * this.level(center), ROUGHNESS.floor * this.jacobian.magnitude(center));
    if (!(median(deviations) * Math.sqrt(deviations.length) > known)) return false;
    [this.#deviations, this.#measuredAt, this.stepped] = [deviations, center.f, true];
    return true;
  }
}
