// Sequential quadratic programming in a trust region, with the largest violation as an exact penalty (Yuan, 1995;
// Nocedal and Wright, "Numerical Optimization", 2006, section 18.5).
import { holds, isFeasible, violationOf } from '../../feasibility.js';
import { iteration, sample } from '../../protocol.js';
import type { Sample, Search, Value } from '../../protocol.js';
import { runaway } from '../../tolerance.js';
import { admit } from './cheap.js';
import { QuasiNewtonHessians } from './curvature.js';
import { differentiate, probesOf } from './derivatives.js';
import { Frame, lengthOf } from './frame.js';
import { SqpModel } from './model.js';
import type { SqpStep } from './model.js';
import { inequalitiesOf } from './problem.js';
import type { SqpProblem, SqpSetting } from './problem.js';

/** The trust region, relative to the parameters' sizes, and the factors by which it follows a step's length. */
const RADIUS = { first: 1, most: 10, growth: 4, poor: 0.5, failed: 0.25 };

/** Shares of the predicted gain. A step that falls short of `excellent` through its constraints is corrected. */
const RATIO = { accepted: 0.01, poor: 0.25, good: 0.7, excellent: 0.9 };

/** The penalty stays this far above the least that makes the step a gain, and the minimum a minimum of the merit. */
const PENALTY_FACTOR = 2;

/** A central difference places a minimum to about this share of its own reach. */
const STENCIL_RESOLUTION = 0.01;

/** Scales and penalty change between iterations, so those can go round in a circle. This many setbacks end it. */
const MOST_SETBACKS = 10;

export interface SqpResult {
  at: Sample;
  unbounded: boolean;
  /** The loss with a penalty, in which the constraints have the scales that they had at the end. */
  merit: (value: Value) => number;
}

class Sqp {
  readonly #curvature = new QuasiNewtonHessians();
  #multipliers: Float64Array;
  #radius = RADIUS.first;
  #penalty = 0;

  constructor(
    readonly problem: SqpProblem,
    start: Sample,
  ) {
    this.#multipliers = inequalitiesOf(start).fill(0);
  }

  *modelAt(at: Sample): Search<SqpModel> {
    const { problem } = this;
    const derivatives = yield* differentiate(problem, new Frame(problem.domain, at.x), at);
    this.#curvature.learn(derivatives);
    return new SqpModel(
      problem,
      at,
      derivatives,
      this.#curvature.ofLagrangian(derivatives.gradient, this.#multipliers),
    );
  }

  /** Powell's (1978) rule: the penalty rises at once to what a step needs, and falls half way. */
  #adopt({ multipliers, price, elastic, lossGain, violationGain }: SqpStep): void {
    const needed = Math.max(
      elastic ? price : PENALTY_FACTOR * price,
      violationGain > 0 ? (PENALTY_FACTOR * -lossGain) / violationGain : 0,
    );
    this.#penalty = Math.max(needed, (this.#penalty + needed) / 2);
    this.#multipliers = multipliers;
  }

  /** Evaluates a step. On an evaluator with room for them, the next iteration's probes share its round. */
  *#evaluate(frame: Frame, d: Float64Array): Search<Sample> {
    const { problem } = this;
    const x = problem.guarded ? admit(problem, frame.point(d)) : frame.point(d);
    if (!x) return { x: frame.point(d), f: Infinity };
    const ahead =
      problem.width > frame.n && !problem.differentiable ? probesOf(problem, new Frame(problem.domain, x)) : [];
    return (yield* sample([x, ...ahead.map(([probe]) => probe)]))[0];
  }

  /** How far the merit falls. */
  #gain(model: SqpModel, trial: Sample): number {
    if (trial.f === Infinity) return -Infinity;
    return model.at.f - trial.f + this.#penalty * (model.violation(model.at) - model.violation(trial));
  }

  /** Tries a step, and a correction if it was the constraints' curvature that spoilt it. */
  *#attempt(model: SqpModel, step: SqpStep, predicted: number): Search<Sample> {
    const hessians = Array.from(step.multipliers, (_, j) => this.#curvature.ofConstraint(j));
    const trial = yield* this.#evaluate(model.frame, model.bent(step, hessians, this.#radius));
    if (trial.f === Infinity) return trial;
    const gain = this.#gain(model, trial);
    const gainIfLinear = model.at.f - trial.f + this.#penalty * step.violationGain;
    const worthCorrecting =
      gainIfLinear - gain > (1 - RATIO.excellent) * predicted && gainIfLinear > RATIO.poor * predicted;
    if (!worthCorrecting) return trial;
    const second = yield* this.#evaluate(model.frame, model.corrected(trial, this.#radius));
    return this.#gain(model, second) > gain ? second : trial;
  }

  #resize(ratio: number, length: number): void {
    if (ratio > RATIO.good) this.#radius = Math.min(RADIUS.most, Math.max(this.#radius, RADIUS.growth * length));
    else if (!(ratio > RATIO.poor)) this.#radius = length * (ratio > 0 ? RADIUS.poor : RADIUS.failed);
  }

  /** The next iterate, unless the model promises nothing, or fails even at the resolution of its differences. */
  *advance(model: SqpModel): Search<Sample | undefined> {
    const { at, frame } = model;
    const { stencil, tolerance } = this.problem;
    const resolution = stencil ? STENCIL_RESOLUTION * stencil : frame.finest;
    for (;;) {
      const step = model.step(this.#radius);
      this.#adopt(step);
      const predicted = step.lossGain + this.#penalty * step.violationGain;
      const rounding = 10 * Number.EPSILON * Math.abs(at.f) + 2 * frame.margin * step.price;
      // The last step to feasibility is needed even if the merit cannot tell.
      const restoring = !isFeasible(at, tolerance) && step.violationGain > model.violation(at) / 2;
      const length = lengthOf(step.d);
      if (!(restoring ? predicted > 0 : predicted > rounding && length > resolution)) return undefined;

      const trial = yield* this.#attempt(model, step, predicted);
      const ratio = (this.#gain(model, trial) + (restoring ? rounding : 0)) / predicted;
      this.#resize(ratio, length);
      if (ratio > RATIO.accepted) return trial;
      if (!(length > resolution)) return undefined;
    }
  }
}

/** Descends from a start with a finite loss, feasible or not, to where the loss or the violation can fall no further. */
export function* sqp(setting: SqpSetting, start: Sample): Search<SqpResult> {
  const { cheap, domain } = setting;
  const method = new Sqp({ ...setting, guarded: cheap !== undefined && holds(cheap(start.x).atMostZero) }, start);
  const visited: Sample[] = [];
  for (let at = start, setbacks = 0; ;) {
    const model = yield* method.modelAt(at);
    const next = yield* method.advance(model);
    yield* iteration();
    const end = { at: next ?? at, unbounded: next !== undefined && runaway(domain, next), merit: model.merit };
    if (!next || end.unbounded) return end;
    visited.push(at);
    at = next;
    if (visited.some((past) => past.f <= next.f && violationOf(past) <= violationOf(next))) setbacks++;
    if (setbacks === MOST_SETBACKS) return end;
  }
}
