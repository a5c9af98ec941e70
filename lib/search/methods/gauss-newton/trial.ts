import { difference, norm, range } from '../../../linalg/dense.js';
import { together } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import type { Model, Proposal } from './model.js';
import { evaluate, isUsable } from './problem.js';
import type { Point } from './problem.js';

/** What came of a proposal. */
export interface Trial {
  point: Point;
  length: number;
  /** The gain, as a share of that which was promised. */
  ratio: number;
}

/** A step that gains less than this share of its promise has failed. */
export const POOR_RATIO = 0.1;

/** A correction must be small beside its step, or higher orders matter too, and must promise a share of its gain. */
const CORRECTION = { most: 3, length: 0.5, gain: 0.25 };

/** Steps to try side by side, as multiples of the trust region's own, likeliest first. */
const MULTIPLES = [1, 0.5, 2, 0.25, 4, 0.1, 0.7, 1.4, 0.03, 8, 0.35, 0.01, 16, 0.17, 0.06, 0.003];

/** The points to evaluate along with one, in case it is accepted. */
export type Escort = (x: Float64Array) => Float64Array[];

/** Evaluates a proposal, and up to so many corrections of it while it fails. */
function* attempt(model: Model, proposal: Proposal, corrections: number, escort: Escort): Search<Trial> {
  const { problem, center } = model;
  const { length, gain } = proposal;
  let [point] = yield* evaluate(problem, [proposal.x, ...escort(proposal.x)]);
  for (let [k, last] = [0, proposal]; k < corrections; k++) {
    if (!isUsable(point) || center.f - point.f >= POOR_RATIO * gain) break;
    const next = model.corrected(point, length);
    if (norm(difference(next.move, last.move)) > CORRECTION.length * length || next.gain < CORRECTION.gain * gain)
      break;
    const [corrected] = yield* evaluate(problem, [next.x, ...escort(next.x)]);
    if (corrected.f >= point.f) break;
    [point, last] = [corrected, next];
  }
  return { point, length, ratio: (center.f - point.f) / gain };
}

/**
 * Tries a step and, up to `count` in all, shorter and longer ones beside it. It gives the lowest, or the shortest if
 * none gained.
 *
 * @param exact Whether the model's Jacobian was taken at its center, so that a failure is due to curvature.
 */
export function* tryStep(
  model: Model,
  step: Proposal,
  { count, exact, escort }: { count: number; exact: boolean; escort: Escort },
): Search<Trial> {
  const proposals = range(Math.min(count, MULTIPLES.length)).map((k) => {
    if (k === 0) return step;
    const wanted = MULTIPLES[k] * step.length;
    const other = model.step(wanted);
    return other.length < 0.9 * wanted ? model.extended(other, wanted / other.length) : other;
  });
  const trials = yield* together(
    proposals.map((proposal, k) => attempt(model, proposal, exact && k === 0 ? CORRECTION.most : 0, escort)),
  );
  const lowest = trials.reduce((a, b) => (b.point.f < a.point.f ? b : a));
  return lowest.ratio > 0 ? lowest : trials.reduce((a, b) => (b.length < a.length ? b : a));
}
