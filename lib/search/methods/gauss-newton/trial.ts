import { difference, norm } from '../../../linalg/dense.js';
import { together } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import type { ResidualModel, Proposal } from './model.js';
import { evaluate, isUsable } from './problem.js';
import type { ResidualSample } from './problem.js';

/** What came of a proposal. */
export interface TrialStep {
  point: ResidualSample;
  length: number;
  /** The gain, as a share of that which was promised. */
  ratio: number;
}

/** A step that gains less than this share of its promise has failed. */
export const POOR_RATIO = 0.1;

/** A correction must be small beside its step, or higher orders matter too, and must promise a share of its gain. */
const CORRECTION = { most: 3, length: 0.5, gain: 0.25 };

/** Steps to try beside the trust region's own, as multiples of it, likeliest first. */
const MULTIPLES = [0.5, 2, 0.25, 4, 0.1, 0.7, 1.4, 0.03, 8, 0.35, 0.01, 16, 0.17, 0.06, 0.003];

/** The points to evaluate along with one, in case it is accepted. */
export type SpeculativeProbes = (x: Float64Array) => Float64Array[];

/** Evaluates a proposal, and up to so many corrections of it while it fails. */
function* attempt(
  model: ResidualModel,
  proposal: Proposal,
  corrections: number,
  probesAt: SpeculativeProbes,
): Search<TrialStep> {
  const { problem, center } = model;
  const { length, gain } = proposal;
  let [point] = yield* evaluate(problem, [proposal.x, ...probesAt(proposal.x)]);
  for (let [k, last] = [0, proposal]; k < corrections; k++) {
    if (!isUsable(point) || center.f - point.f >= POOR_RATIO * gain) break;
    const next = yield* model.corrected(point, length);
    if (norm(difference(next.move, last.move)) > CORRECTION.length * length || next.gain < CORRECTION.gain * gain)
      break;
    const [corrected] = yield* evaluate(problem, [next.x, ...probesAt(next.x)]);
    if (corrected.f >= point.f) break;
    [point, last] = [corrected, next];
  }
  return { point, length, ratio: (center.f - point.f) / gain };
}

/**
 * Tries a step and, where the round has room, shorter and longer ones beside it. It gives the lowest, or the shortest if
 * none gained.
 *
 * @param fresh Whether the model's Jacobian was taken at its center, so that a failure is due to curvature.
 */
export function* tryStep(
  model: ResidualModel,
  step: Proposal,
  fresh: boolean,
  probesAt: SpeculativeProbes,
): Search<TrialStep> {
  const room = Math.floor(model.problem.width / (1 + probesAt(step.x).length));
  const others = [];
  for (const multiple of MULTIPLES.slice(0, room - 1)) others.push(yield* model.stepOfLength(multiple * step.length));
  const trials = yield* together([
    attempt(model, step, fresh ? CORRECTION.most : 0, probesAt),
    ...others.map((other) => attempt(model, other, 0, probesAt)),
  ]);
  const lowest = trials.reduce((a, b) => (b.point.f < a.point.f ? b : a));
  return lowest.ratio > 0 ? lowest : trials.reduce((a, b) => (b.length < a.length ? b : a));
}
