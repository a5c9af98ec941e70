import { difference } from '../../../linalg/dense.js';
import { bestOf, iteration, together } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import { Jacobian } from './jacobian.js';
import { Model } from './model.js';
import type { Proposal } from './model.js';
import { evaluate, toPoint } from './problem.js';
import type { Point, Problem } from './problem.js';
import { POOR_RATIO, tryStep } from './trial.js';
import type { Trial } from './trial.js';

/** How the Jacobian at the center came about: by updates on the way there, by forward differences, or accurately. */
type Source = 'secant' | 'forward' | 'accurate';

/** Gains, as shares of the misfit. */
const GAIN = {
  /** A secant estimate cannot be trusted to find less. */
  secant: 1e-4,
  /** Enough to tell one minimum from another. */
  rough: 1e-6,
  /** From here on the error of forward differences matters, and the Jacobian hardly changes. */
  fine: 1e-9,
  /** It moves a parameter by about a millionth of its standard error. */
  final: 1e-14,
};

/** A step that gains this share of its promise lets the trust region grow. */
const GOOD_RATIO = 0.7;

/** The secant estimate is taken afresh after this many failed steps. The first failure itself improves it. */
const MOST_MISSES = 2;

/** A misfit this many times the center's is from too far away to say anything of the slopes here. */
const WILD = 100;

/** Noise often shrinks with the residuals, so it is measured again once the misfit has fallen by this factor. */
const NOISE_OUTDATED = 10;

/**
 * The Gauss-Newton method in a trust region (Moré, 1978). As in DFO-LS (Cartis, Fiala, Marteau and Roberts, 2019), the
 * first Jacobian interpolates points far enough apart to see through noise, and each step updates it at no cost. It is
 * taken afresh, by differences that suit the noise, only when it fails.
 */
export class GaussNewton {
  readonly jacobian: Jacobian;
  #source: Source = 'secant';
  #misses = 0;
  /** Whether differences are now central. */
  #fine = false;
  /** The misfit at the start, and where the noise was last measured. */
  readonly #first: number;
  #noiseAt: number | undefined;
  /** What the last two fresh Jacobians promised, the latest first. */
  #promises: number[] = [];

  constructor(
    public problem: Problem,
    public center: Point,
    public radius = 1,
  ) {
    this.jacobian = new Jacobian(problem, center.residuals.length);
    this.#first = center.f;
  }

  get model(): Model {
    return new Model(this.problem, this.center, this.jacobian);
  }

  /** The least gain that counts: `share` of the misfit, or its noise if that is more. */
  tolerance(share = GAIN.final): number {
    return Math.max(share * this.center.f, this.jacobian.misfitNoise(this.center));
  }

  /** Goes on with another robust scale, or without the user's Jacobian. */
  amend(changes: Partial<Problem>): void {
    this.problem = { ...this.problem, ...changes };
    this.center = toPoint(this.center, this.problem.robust);
    this.#promises = [];
  }

  /** Forgets all that failed steps have taught, since noise may have caused them. */
  *restart(): Search<void> {
    this.radius = 1;
    this.#promises = [];
    yield* this.#refresh();
  }

  /** Takes the first Jacobian. */
  *begin(): Search<void> {
    const { problem, jacobian, center } = this;
    if (problem.differentiable) return yield* this.#refresh();
    const coarse = jacobian.forward(center, Jacobian.coarseIntervals(problem, center.x));
    yield* together([coarse]);
  }

  *#checkNoise(): Search<void> {
    const { jacobian, center } = this;
    if (this.#noiseAt !== undefined && !(jacobian.noise && center.f < this.#noiseAt / NOISE_OUTDATED)) return;
    this.#noiseAt = center.f;
    yield* jacobian.measureNoise(center);
  }

  *#refresh(intervals?: Float64Array): Search<void> {
    const { jacobian, center } = this;
    this.#misses = 0;
    const supplied = this.problem.differentiable && (yield* jacobian.supplied(center));
    yield* this.#checkNoise();
    this.#source = supplied || this.#fine ? 'accurate' : 'forward';
    if (supplied) return;
    if (!this.#fine) return yield* jacobian.forward(center, intervals);
    const lowest = bestOf([center, ...(yield* jacobian.central(center))]);
    // The search for an interval may have reached off a plateau.
    if (lowest.f < center.f - 5 * this.tolerance(GAIN.secant)) [this.center, this.#source] = [lowest, 'secant'];
  }

  #resize({ ratio, length, point }: Trial): void {
    if (ratio >= GOOD_RATIO) this.radius = Math.max(this.radius, 2 * length);
    else if (ratio >= POOR_RATIO) this.radius = Math.max(this.radius / 2, length);
    else if (this.#source === 'secant') {
      this.#misses++;
      this.radius *= 1;
    } else this.radius = length / (point.f > 10 * this.center.f ? 4 : 2);
  }

  *#advance(model: Model, step: Proposal): Search<void> {
    const { problem, jacobian, center } = this;
    const { width, differentiable, domain } = problem;
    const exact = this.#source !== 'secant';
    // Where a round has room, each trial brings the probes for its own Jacobian.
    const escorted = width > domain.free.length && !differentiable && !this.#fine && this.#noiseAt !== undefined;
    const intervals = escorted ? jacobian.intervals(center, 1) : undefined;
    const count = escorted ? Math.floor(width / (domain.free.length + 1)) : width;
    const escort = (x: Float64Array): Float64Array[] => (intervals ? Jacobian.probes(problem, x, intervals) : []);
    const trial = yield* tryStep(model, step, { count, exact, escort });

    this.#resize(trial);
    const { point } = trial;
    if (point.f < (exact ? 1 : WILD) * center.f) jacobian.update(center, point, model.scales);
    if (point.f < center.f) {
      [this.center, this.#source] = [point, 'secant'];
      yield* iteration();
    }
    const cheap = differentiable || width >= Math.max(2, domain.free.length);
    if (this.#source === 'secant' && (cheap || this.#misses >= MOST_MISSES))
      yield* this.#refresh(jacobian.noise ? undefined : intervals);
  }

  /** What the next fresh Jacobian will promise, if convergence is linear. */
  #foreseen(): number {
    const [latest = Infinity, before = 0] = this.#promises;
    return latest * Math.min(1, latest / before);
  }

  /** Whether all parameters and residuals are closing in on 0, where no relative tolerance is ever met. */
  #vanishes({ x }: Proposal): boolean {
    const { domain } = this.problem;
    const { center } = this;
    return (
      center.f <= domain.epsilon ** 4 * this.#first &&
      domain.extent(center.x, difference(x, center.x)) <= domain.epsilon
    );
  }

  /** Steps until a fresh Jacobian promises less than `share` of the misfit, or for so many steps. */
  *#run(share: number, most = Infinity): Search<Proposal | undefined> {
    for (let [steps, noted] = [0, undefined as Point | undefined]; steps < most; steps++) {
      const { model, center } = this;
      const step = model.step(this.radius);
      if (this.#source !== 'secant' && noted !== center) {
        noted = center;
        this.#promises = step.length < 0.9 * this.radius ? [step.gain, ...this.#promises.slice(0, 1)] : [];
        if (this.#foreseen() <= GAIN.fine * center.f) this.#fine = true;
      }
      const spent =
        step.gain <= this.tolerance(this.#source === 'secant' ? GAIN.secant : share) || this.#vanishes(step);
      const last =
        this.#source === 'accurate' && step.gain <= GAIN.fine * center.f && this.#foreseen() <= share * center.f;
      if (!spent && !last) yield* this.#advance(model, step);
      else if (this.#source === 'secant') yield* this.#refresh();
      else return step;
    }
    return undefined;
  }

  /** Goes near enough to a minimum to tell it from others, in at most so many steps. */
  *descend(most = Infinity): Search<void> {
    yield* this.#run(GAIN.rough, most);
  }

  /** Goes as near as rounding or noise allow, and leaves an accurate Jacobian. */
  *converge(): Search<void> {
    let step = yield* this.#run(GAIN.final);
    while (this.#source !== 'accurate') {
      this.#fine = true;
      yield* this.#refresh();
      step = yield* this.#run(GAIN.final);
    }
    if (step && step.gain > 0) this.center = bestOf([this.center, ...(yield* evaluate(this.problem, [step.x]))]);
  }

  /**
   * Whether the slope is 0, as far as can be told. Within a distance at which curvature cannot yet matter, the model
   * must promise little. At a kink, a jump or an edge it still promises much.
   */
  isStationary(): boolean {
    const { center, jacobian } = this;
    const tolerance = this.tolerance(GAIN.fine);
    const curvature = jacobian.magnitude(center) * Math.sqrt(center.f);
    if (center.f <= 100 * tolerance) return true;
    const step = this.model.step(Math.sqrt(tolerance / curvature));
    return step.gain <= 100 * tolerance || this.#vanishes(step);
  }
}
