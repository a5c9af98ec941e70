import { difference } from '../../../linalg/dense.js';
import { bestOf, iteration } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import { Curvature } from './curvature.js';
import { forwardProbes } from './differences.js';
import { fenced } from './fences.js';
import { coarseIntervals, Jacobian } from './jacobian.js';
import { Model } from './model.js';
import type { Proposal } from './model.js';
import { Noise } from './noise.js';
import { evaluate, isUsable, toPoint } from './problem.js';
import type { Point, Problem } from './problem.js';
import { TrustRegion } from './region.js';
import { tryStep } from './trial.js';

/** How the Jacobian at the center came about: by updates on the way there, by forward differences, or accurately. */
type Source = 'secant' | 'forward' | 'accurate';

/** Gains, as shares of the misfit. */
export const GAIN = {
  /** A secant estimate cannot be trusted to find less. */
  secant: 1e-4,
  /** Enough to tell one minimum from another. */
  rough: 1e-6,
  /** From here on the error of forward differences matters. */
  fine: 1e-9,
  /** The misfit's own rounding. It moves a parameter by well under a millionth of its standard error. */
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

/** A misfit this many times the center's is from too far away to say anything of the slopes here. */
const WILD = 100;

/** Misfits that differ by more than this many tolerances do so by more than luck. */
const LUCK = 5;

/** A collapse is looked into again only once the misfit has fallen by this factor. */
const REVIEW_AFTER = 10;

/**
 * The Gauss-Newton method in a trust region (Moré, 1978). As in DFO-LS (Cartis, Fiala, Marteau and Roberts, 2019), the
 * first Jacobian interpolates points far enough apart to see through noise, and each step updates it at no cost. It is
 * taken afresh, by differences that suit the noise, only when it fails.
 */
export class GaussNewton {
  readonly jacobian: Jacobian;
  readonly noise: Noise;
  readonly #curvature = new Curvature();
  readonly #region: TrustRegion;
  #source: Source = 'secant';
  /** Whether differences are now central. */
  #fine = false;
  /** What the last two fresh Jacobians promised, the latest first, if the region did not limit them. */
  #promises: number[] = [];
  /** The misfit at the start, and at the last review. */
  readonly #first: number;
  #reviewedAt = Infinity;

  private constructor(
    readonly problem: Problem,
    public center: Point,
    radius: number,
  ) {
    this.jacobian = new Jacobian(problem, center.residuals.length);
    this.noise = new Noise(this.jacobian);
    this.#region = new TrustRegion(radius);
    this.#first = center.f;
  }

  /** The method at a start with finite residuals, once it has its first Jacobian. */
  static *from(problem: Problem, start: Point, radius = RADIUS.bold): Search<GaussNewton> {
    const method = new GaussNewton({ ...problem }, start, radius);
    if (problem.differentiable) yield* method.#refresh();
    else yield* method.jacobian.forward(start, 0, coarseIntervals(problem.domain, start.x));
    return method;
  }

  get isNoisy(): boolean {
    return this.noise.isLoud(this.center);
  }

  get model(): Model {
    // Under noise even a faint direction is worth a try, and the trust region limits the harm.
    const credulous = this.isNoisy;
    return new Model(this.problem, this.center, this.jacobian, { curvature: this.#curvature.rows, credulous });
  }

  /** The least gain that counts: `share` of the misfit, or its noise if that is more. */
  tolerance(share = GAIN.final): number {
    return Math.max(share * this.center.f, this.noise.inMisfit(this.center));
  }

  /** Whether parameters and residuals are all closing in on 0, where no relative tolerance is ever met. */
  vanishes({ x }: Proposal): boolean {
    const { center, problem } = this;
    const { epsilon } = problem.domain;
    return (
      center.f <= epsilon ** 4 * this.#first && problem.domain.extent(center.x, difference(x, center.x)) <= epsilon
    );
  }

  /** Goes on with another robust scale or domain, or without the user's Jacobian. */
  amend(changes: Partial<Problem>): void {
    Object.assign(this.problem, changes);
    this.center = toPoint(this.center, this.problem.robust);
    this.#promises = [];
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
    const unaware = !noise.isLoud(center);
    yield* noise.update(center);
    // The steps so far may have failed through noise alone.
    if (unaware && noise.isLoud(center)) this.#region.radius = Math.max(this.#region.radius, RADIUS.bold);
    let lowest = center;
    if (!supplied && central) lowest = bestOf([center, ...(yield* jacobian.central(center, noise.level(center)))]);
    else if (!supplied) yield* jacobian.forward(center, noise.level(center), intervals);
    this.#source = supplied || central ? 'accurate' : 'forward';
    this.#region.pardon();
    // The search for an interval may have reached off a plateau.
    if (lowest.f < center.f - LUCK * this.tolerance(GAIN.secant)) this.#moveTo(lowest);
    else this.#learn();
  }

  /** What a fresh Jacobian tells of the curvature, and of how near the end is. */
  #learn(): void {
    this.#curvature.learn(this.center, this.jacobian, this.problem.robust);
    const { gain, limited } = this.model.step(this.#region.radius);
    this.#promises = limited ? [] : [gain, ...this.#promises.slice(0, 1)];
    this.#fine ||= this.#nextPromise <= GAIN.fine * this.center.f;
  }

  /** What the next fresh Jacobian will promise, if convergence is linear. */
  get #nextPromise(): number {
    const [latest = Infinity, before = 0] = this.#promises;
    return latest * Math.min(1, latest / before);
  }

  #moveTo(point: Point): void {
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
  *#fence(model: Model, step: Proposal): Search<void> {
    const domain = yield* fenced(model, step);
    if (!domain) return;
    this.amend({ domain });
    this.#region.radius = RADIUS.careful;
  }

  /** Tries a step, and learns from it. */
  *#advance(model: Model, step: Proposal): Search<void> {
    const { problem, jacobian, noise, center } = this;
    const { width, differentiable, domain } = problem;
    const fresh = this.#source !== 'secant';
    // Where a round has room, each trial brings the probes for its own Jacobian.
    const escorted = width > domain.free.length && !differentiable && !this.#fine && noise.isAbsent;
    const intervals = escorted ? jacobian.intervals(center, noise.level(center), 1) : undefined;
    const trial = yield* tryStep(model, step, fresh, (x) => (intervals ? forwardProbes(domain, x, intervals) : []));

    this.#region.resize(trial, center.f, fresh);
    this.#curvature.judge(trial);
    if (trial.point.f < (fresh ? 1 : WILD) * center.f) jacobian.update(center, trial.point, model.scales, noise.excess);
    if (trial.point.f < center.f) {
      this.#moveTo(trial.point);
      yield* iteration();
    }

    const collapsed = step.limited && this.#region.radius < RADIUS.collapsed && !this.isNoisy;
    const cheap = differentiable || width >= Math.max(2, domain.free.length);
    if (fresh && !isUsable(trial.point) && trial.length < RADIUS.edge) yield* this.#fence(model, step);
    else if (collapsed && this.center.f < this.#reviewedAt / REVIEW_AFTER) yield* this.#review();
    else if (this.#source === 'secant' && (cheap || this.#region.blamesJacobian)) yield* this.#refresh(intervals);
  }

  /** Steps until a fresh Jacobian promises less than `share` of the misfit, and gives that step, or for `most` steps. */
  *#run(share: number, most: number): Search<Proposal | undefined> {
    for (let steps = 0; steps < most; steps++) {
      const { model, center } = this;
      const step = model.step(this.#region.reach);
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

  /** Goes as near as rounding or noise allow, and leaves an accurate Jacobian. Says whether `most` steps were enough. */
  *converge(most: number): Search<boolean> {
    const step = yield* this.#run(GAIN.final, most);
    if (step && step.gain > 0) {
      // So short a step leaves the Jacobian as good as it was, and knows better than the misfit's last digits do.
      const [point] = yield* evaluate(this.problem, [step.x]);
      if (point.f <= this.center.f + LUCK * this.tolerance()) this.center = point;
    }
    return step !== undefined;
  }
}
