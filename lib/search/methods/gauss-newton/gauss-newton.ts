import { difference } from '../../../linalg/dense.js';
import type { Work } from '../../../support/work.js';
import type { Domain } from '../../domain.js';
import { bestOf, iteration } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import { SecondOrderTerm } from './curvature.js';
import { forwardProbes } from './differences.js';
import { withHiddenConstraints } from './hidden-constraints.js';
import { coarseIntervals, Jacobian } from './jacobian.js';
import { ResidualModel } from './model.js';
import type { Proposal } from './model.js';
import { ResidualNoise } from './noise.js';
import { evaluate, isUsable, toPoint } from './problem.js';
import type { ResidualSample, ResidualSetting } from './problem.js';
import { TrustRegion } from './region.js';
import { tryStep } from './trial.js';

/** How the Jacobian at the center came about: by updates on the way there, by forward differences, or accurately. */
type JacobianSource = 'secant' | 'forward' | 'accurate';

/** Gains, as shares of the cost. */
export const GAIN = {
  /** A secant estimate cannot be trusted to find less. */
  secant: 1e-4,
  /** Enough to tell one minimum from another. */
  rough: 1e-6,
  /** From here on the error of forward differences matters. */
  fine: 1e-9,
  /** The cost's own rounding. It moves a parameter by well under a millionth of its standard error. */
  final: 1e-16,
};

/** Radii, in scales. A first step may change a parameter by half its size, unless there is cause for care. */
export const RADIUS = {
  bold: 0.5,
  careful: 0.1,
  /** A step this short that meets NaN has not overshot, but is at an edge. */
  edge: 0.03,
  /** A region this small suggests wrong scales or unseen jumps, rather than curvature. */
  collapsed: 1e-3,
};

/** A cost this many times the center's is from too far away to say anything of the slopes here. */
const WILD = 100;

/** Costs that differ by more than this many tolerances do so by more than luck. */
const LUCK = 5;

/** A collapse is looked into again only once the cost has fallen by this factor. */
const REVIEW_AFTER = 10;

/**
 * The Gauss-Newton method in a trust region (Moré, 1978). As in DFO-LS (Cartis, Fiala, Marteau and Roberts, 2019), the
 * first Jacobian interpolates points far enough apart to see through noise, and each step updates it at no cost. It is
 * taken afresh, by differences that suit the noise, only when it fails.
 */
export class GaussNewton {
  center: ResidualSample;
  readonly jacobian: Jacobian;
  readonly noise: ResidualNoise;
  readonly #curvature = new SecondOrderTerm();
  readonly #region: TrustRegion;
  #source: JacobianSource = 'secant';
  /** Whether differences are now central. */
  #fine = false;
  /** What the last two fresh Jacobians promised, the latest first, if the region did not limit them. */
  #promises: number[] = [];
  /** The cost at the last review. */
  #reviewedAt = Infinity;

  private constructor(
    readonly problem: ResidualSetting,
    readonly start: ResidualSample,
    radius: number,
  ) {
    this.jacobian = new Jacobian(problem, start.residuals.length);
    this.noise = new ResidualNoise(this.jacobian);
    this.#region = new TrustRegion(radius);
    this.center = start;
  }

  /** The method at a start with finite residuals, once it has its first Jacobian. */
  static *from(problem: ResidualSetting, start: ResidualSample, radius = RADIUS.bold): Search<GaussNewton> {
    const method = new GaussNewton({ ...problem }, start, radius);
    if (problem.differentiable) yield* method.#refresh();
    else yield* method.jacobian.forward(start, 0, coarseIntervals(problem.domain, start.x));
    return method;
  }

  get isNoisy(): boolean {
    return this.noise.isSignificant(this.center);
  }

  model(): Work<ResidualModel> {
    // Under noise even a faint direction is worth a try, and the trust region limits the harm.
    const ignoresErrors = this.isNoisy;
    return ResidualModel.of(this.problem, this.center, this.jacobian, {
      curvature: this.#curvature.rows,
      ignoresErrors,
    });
  }

  /** The least gain that counts: `share` of the cost, or its noise if that is more. */
  tolerance(share = GAIN.final): number {
    return Math.max(share * this.center.f, this.noise.inCost(this.center));
  }

  /** Whether parameters and residuals are all closing in on 0, where no relative tolerance is ever met. */
  vanishes({ x }: Proposal): boolean {
    const { center, problem } = this;
    const { epsilon } = problem.domain;
    return (
      center.f <= epsilon ** 4 * this.start.f && problem.domain.extent(center.x, difference(x, center.x)) <= epsilon
    );
  }

  /** Goes on with another robust scale or domain, or without the user's Jacobian. */
  amend(changes: Partial<ResidualSetting>): void {
    Object.assign(this.problem, changes);
    this.center = toPoint(this.center, this.problem.robust);
    this.#promises = [];
  }

  /** Stands at another point, with what it has learnt of the scales and the noise. */
  jumpTo(point: ResidualSample, domain: Domain): void {
    this.amend({ domain });
    this.#moveTo(point);
  }

  /** Forgets what failed steps have taught, since noise or a wrong Jacobian may have caused them. */
  *restart(): Search<void> {
    this.#region.radius = RADIUS.bold;
    this.#promises = [];
    yield* this.#refresh();
  }

  /** Takes the Jacobian afresh. Forward differences use `intervals` if given, whose probes have been paid for. */
  *#refresh(intervals?: Float64Array, central = this.#fine): Search<void> {
    const { jacobian, noise, center } = this;
    const supplied = this.problem.differentiable && (yield* jacobian.supplied(center));
    const unaware = !noise.isSignificant(center);
    yield* noise.update(center);
    // The steps so far may have failed through noise alone.
    if (unaware && noise.isSignificant(center)) this.#region.radius = Math.max(this.#region.radius, RADIUS.bold);
    let lowest = center;
    if (!supplied && central) lowest = bestOf([center, ...(yield* jacobian.central(center, noise.level(center)))]);
    else if (!supplied) yield* jacobian.forward(center, noise.level(center), intervals);
    this.#source = supplied || central ? 'accurate' : 'forward';
    this.#region.forgetFailures();
    // The search for an interval may have reached off a plateau.
    if (lowest.f < center.f - LUCK * this.tolerance(GAIN.secant)) this.#moveTo(lowest);
    else yield* this.#learn();
  }

  /** What a fresh Jacobian tells of the curvature, and of how near the end is. */
  *#learn(): Work<void> {
    yield* this.#curvature.learn(this.center, this.jacobian, this.problem.robust);
    const { gain, limited } = yield* (yield* this.model()).step(this.#region.radius);
    this.#promises = limited ? [] : [gain, ...this.#promises.slice(0, 1)];
    this.#fine ||= this.#nextPromise <= GAIN.fine * this.center.f;
  }

  /** What the next fresh Jacobian will promise, if convergence is linear. */
  get #nextPromise(): number {
    const [latest = Infinity, before = 0] = this.#promises;
    return latest * Math.min(1, latest / before);
  }

  #moveTo(point: ResidualSample): void {
    [this.center, this.#source] = [point, 'secant'];
  }

  /** Finds the cause of a collapse: central differences measure the scales, and a longer line finds jumps. */
  *#review(): Search<void> {
    this.#reviewedAt = this.center.f;
    yield* this.noise.measureRoughness(this.center);
    this.#region.radius = RADIUS.careful;
    yield* this.#refresh(undefined, true);
  }

  /** Puts bounds on the edge that stopped a step, so that the next can slide along it. */
  *#boundEdge(model: ResidualModel, step: Proposal): Search<void> {
    const domain = yield* withHiddenConstraints(model, step);
    if (!domain) return;
    this.amend({ domain });
    this.#region.radius = RADIUS.careful;
  }

  /** Tries a step, and learns from it. */
  *#advance(model: ResidualModel, step: Proposal): Search<void> {
    const { problem, jacobian, noise, center } = this;
    const { width, differentiable, domain } = problem;
    const fresh = this.#source !== 'secant';
    // Where a round has room, each trial brings the probes for its own Jacobian.
    const speculates = width > domain.free.length && !differentiable && !this.#fine && noise.isAbsent;
    const intervals = speculates ? jacobian.intervals(center, noise.level(center), 1) : undefined;
    const trial = yield* tryStep(model, step, fresh, (x) => (intervals ? forwardProbes(domain, x, intervals) : []));

    this.#region.resize(trial, center.f, fresh);
    this.#curvature.judge(trial);
    if (trial.point.f < (fresh ? 1 : WILD) * center.f)
      yield* jacobian.update(center, trial.point, model.scales, noise.excess);
    if (trial.point.f < center.f) {
      this.#moveTo(trial.point);
      yield* iteration();
    }

    const collapsed = step.limited && this.#region.radius < RADIUS.collapsed && !this.isNoisy;
    const cheap = differentiable || width >= Math.max(2, domain.free.length);
    if (fresh && !isUsable(trial.point) && trial.length < RADIUS.edge) yield* this.#boundEdge(model, step);
    else if (collapsed && this.center.f < this.#reviewedAt / REVIEW_AFTER) yield* this.#review();
    else if (this.#source === 'secant' && (cheap || this.#region.needsFreshJacobian)) yield* this.#refresh(intervals);
  }

  /** Steps until a fresh Jacobian promises less than `share` of the cost, and gives that step, or for `most` steps. */
  *#run(share: number, most: number, goal = -Infinity): Search<Proposal | undefined> {
    for (let steps = 0; steps < most && this.center.f > goal; steps++) {
      const [model, { center }] = [yield* this.model(), this];
      const step = yield* model.step(this.#region.reach);
      const spent = step.gain <= this.tolerance(this.#source === 'secant' ? GAIN.secant : share) || this.vanishes(step);
      const last =
        this.#source === 'accurate' && step.gain <= GAIN.fine * center.f && this.#nextPromise <= share * center.f;
      if (!spent && !last) yield* this.#advance(model, step);
      else if (this.#source === 'secant') yield* this.#refresh();
      else if (this.#source === 'accurate' || share > GAIN.fine) return step;
      else {
        this.#fine = true;
        yield* this.#refresh();
      }
    }
    return undefined;
  }

  /** Goes near enough to a minimum to tell it from others, in at most so many steps. */
  *descend(most = Infinity): Search<void> {
    yield* this.#run(GAIN.rough, most);
  }

  /** Makes the Jacobian accurate at the center, which stays where it is. */
  *sharpen(): Search<void> {
    if (this.#source === 'accurate') return;
    const { jacobian, noise, center, problem } = this;
    const supplied = problem.differentiable && (yield* jacobian.supplied(center));
    if (!supplied) yield* jacobian.central(center, noise.level(center));
    this.#source = 'accurate';
  }

  /**
   * Goes as near as rounding or noise allow, and leaves an accurate Jacobian. It says whether it did, or else stopped
   * after `most` steps or at `goal`.
   */
  *converge(most: number, goal?: number): Search<boolean> {
    const step = yield* this.#run(GAIN.final, most, goal);
    if (step && step.gain > 0) {
      // So short a step leaves the Jacobian as good as it was, and knows better than the cost's last digits do.
      const [point] = yield* evaluate(this.problem, [step.x]);
      if (point.f <= this.center.f + LUCK * this.tolerance()) this.center = point;
    }
    return step !== undefined;
  }
}
