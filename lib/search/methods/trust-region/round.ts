import { clamp, norm, scaled } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Random } from '../../../support/random.js';
import type { LinearBounds } from '../../linear-bounds.js';
import { geometrySteps } from './geometry.js';
import { bestStep } from './step.js';
import type { QuadraticModel } from './surrogate.js';

/** The radii that a wide round tries, one for every four of its points. */
const RADII = [1, 2, 0.5, 4, 0.25, 8, 1.4, 2.8];

export const radiiFor = (width: number): number[] => RADII.slice(0, Math.max(1, Math.round(width / 4)));

/** A step shorter than this ends at the model's own minimum, which no other radius would move. */
const INTERIOR = 0.9;

/** Without noise, a geometry step is twice as long as the model's, within these shares of the radius. */
const GEOMETRY = { least: 0.05, most: 0.5 };

/** The points of one round, in the region's coordinates. */
export interface Round {
  steps: Rows;
  geometry: Rows;
}

/** What a round is for. With one worker, a doubtful model gets no step at all. */
export type Purpose = 'step' | 'doubt' | 'confirm';

/** Fills a round with steps to several radii, and then with points for the model that will be needed next. */
export function planRound(
  model: QuadraticModel,
  bounds: LinearBounds,
  step: Float64Array,
  purpose: Purpose,
  width: number,
  random: Random,
): Round {
  const interior = norm(step) < INTERIOR && bounds.limits.length === 0;
  const radii = purpose === 'step' || (purpose === 'doubt' && width > 1) ? radiiFor(width) : [];
  const steps = radii.map((radius) => (interior ? scaled(step, Math.sqrt(radius)) : bestStep(model, bounds, radius)));
  const around = scaled(step, purpose === 'step' ? 1 : 0);
  const distance = model.noise > 0 ? 1 : clamp(2 * norm(step), GEOMETRY.least, GEOMETRY.most);
  return { steps, geometry: geometrySteps(model, bounds, around, distance, width - steps.length, random) };
}
