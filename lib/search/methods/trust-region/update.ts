import { norm } from '../../../linalg/dense.js';
import { bestOf } from '../../protocol.js';
import type { Sample } from '../../protocol.js';
import { rounder } from './region.js';
import type { Round } from './round.js';
import { change } from './step.js';
import type { QuadraticModel } from './surrogate.js';

/** A step has failed if it gains less than this share of what the model predicted, and is good past that one (Powell's). */
const RATIO = { failed: 0.1, good: 0.7 };

/** The region's next radius, in its last: after a failed step, at least after a fair one, and in steps after a good one. */
const RADIUS = { failed: 0.75, fair: 0.8, good: 2 };

/** A region shrinks to this many times a short step, but by no more than `fastest` at once, or its samples would be lost. */
const CLOSING = { steps: 10, fastest: 0.3 };

/** An axis grows by this factor at each sample until the loss rises along it by `rise` deviations of the noise. */
const DETECTABLE = { growth: 1.2, rise: 10 };

/** The factor on the region's radius after a round has met these losses, and whether its steps failed. */
export function nextRadius(
  model: QuadraticModel,
  { steps }: Round,
  samples: readonly Sample[],
  settled: boolean,
): { factor: number; failed: boolean } {
  if (steps.length === 0) return { factor: settled || samples[0].f === Infinity ? 1 / 2 : 1, failed: false };
  const j = samples.indexOf(bestOf(samples.slice(0, steps.length)));
  const length = norm(steps[j]);
  // Noise is added to both sides, so that a fall within it counts as predicted (Sun and Nocedal, 2023).
  const ratio = (model.value - samples[j].f + model.noise) / (model.noise - change(model, steps[j]));
  const failed = !(ratio > RATIO.failed);
  const factor = failed
    ? RADIUS.failed * Math.max(Math.min(...steps.map(norm)), 1 / 2)
    : Math.max(RADIUS.fair, (ratio > RATIO.good ? RADIUS.good : 1) * length);
  return { factor: Math.min(factor, Math.max(CLOSING.steps * length, CLOSING.fastest)), failed };
}

/** The model's own step is taken unless noise cannot explain its loss, since the lowest sample may be so by luck. */
export function nextCentre(
  { value, noise }: QuadraticModel,
  { steps }: Round,
  samples: readonly Sample[],
): Sample | undefined {
  const lowest = bestOf(samples);
  if (steps.length > 0 && samples[0].f < value + noise && samples[0].f <= lowest.f + 2 * noise) return samples[0];
  return lowest.f < value - noise ? lowest : undefined;
}

/** The factor on each axis: the radius's, the contours', or what lifts it clear of the noise. A rise under `least` counts as that. */
export function stretches(
  { curvatures, noise }: QuadraticModel,
  factor: number,
  least: number,
  samples: number,
): Float64Array {
  const rises = curvatures.map((curvature) => Math.max(Math.abs(curvature), least, Number.MIN_VALUE));
  const detectable = rises.map((rise) =>
    Math.min(DETECTABLE.growth ** Math.sqrt(samples), Math.sqrt((DETECTABLE.rise * noise) / rise)),
  );
  return rounder(rises, samples).map((share, j) => Math.max(factor * share, detectable[j]));
}
