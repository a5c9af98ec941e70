import { clamp, median, norm, scaled } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Setting } from '../../domain.js';
import { bestOf, iteration, sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { isRandom, runaway } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { wallsWithin } from '../../walls.js';
import { Patience } from '../patience.js';
import { geometrySteps } from './geometry.js';
import { Region, rounder } from './region.js';
import { bestStep, change } from './step.js';
import { Surrogate } from './surrogate.js';
import type { Model } from './surrogate.js';

/** A step has failed if it gains less than this share of what the model predicted, and is good past that one (Powell's). */
const RATIO = { failed: 0.1, good: 0.7 };

/** The region's next radius, in its last: after a failed step, at least after a fair one, and in steps after a good one. */
const RADIUS = { failed: 0.75, fair: 0.8, good: 2 };

/** A region shrinks to this many times a short step, but by no more than `fastest` at once, or its samples would be lost. */
const CLOSING = { steps: 10, fastest: 0.3 };

/** The radii that a wide round tries, one for every four of its points. */
const RADII = [1, 2, 0.5, 4, 0.25, 8, 1.4, 2.8];

/** An axis grows by this factor at each sample until the loss rises along it by `rise` deviations of the noise. */
const AUDIBLE = { growth: 1.2, rise: 10 };

/** A minimum is settled once the fall that error in the slope could hide is within this many negligible ones. */
const HIDDEN = 100;

/** The windows of samples without a gain after which a search ends. Under random noise that is the only ending. */
const PATIENCE = { exact: 1.5, noisy: 0.75, share: 0.5 };

/** A model that has taken this many windows is in a valley too narrow for it, or too bent. */
const MOST_WINDOWS = { exact: 8, noisy: 3 };

/** The points of one round, in the region's coordinates. */
interface Round {
  steps: Rows;
  geometry: Rows;
}

/** The fall that the error in the model's slope could hide within the region. */
function hiddenFall({ error, doubts, curvatures }: Model): number {
  const curvature = doubts[0].reduce((sum, entry, j) => sum + entry * entry * Math.abs(curvatures[j]), 0);
  return error * Math.min(1, error / curvature / 2);
}

/** The factor on the region's radius after these steps have met these losses. */
function nextRadius(model: Model, steps: Rows, samples: readonly Sample[]): { factor: number; failed: boolean } {
  const j = samples.indexOf(bestOf(samples.slice(0, steps.length)));
  const length = norm(steps[j]);
  // Noise is added to both sides, so that a fall within it counts as predicted (Sun and Nocedal, 2023).
  const ratio = (model.value - samples[j].f + model.noise) / (model.noise - change(model, steps[j]));
  const failed = !(ratio > RATIO.failed);
  const factor = failed
    ? RADIUS.failed * Math.max(Math.min(...steps.map(norm)), 0.5)
    : Math.max(RADIUS.fair, (ratio > RATIO.good ? RADIUS.good : 1) * length);
  return { factor: Math.min(factor, Math.max(CLOSING.steps * length, CLOSING.fastest)), failed };
}

/** The model's own step is taken unless noise cannot explain its loss, since the lowest sample may be so by luck. */
function nextCentre({ value, noise }: Model, { steps }: Round, samples: readonly Sample[]): Sample | undefined {
  const lowest = bestOf(samples);
  if (steps.length > 0 && samples[0].f < value + noise && samples[0].f <= lowest.f + 2 * noise) return samples[0];
  return lowest.f < value - noise ? lowest : undefined;
}

/**
 * A derivative-free trust-region method in the manner of Powell, "The BOBYQA algorithm" (2009): it steps to the minimum
 * of a quadratic that is fitted to the samples nearby, and spends a sample on their geometry when a step fails. The
 * region is an ellipsoid that follows the model's contours. `finished` is false if the method gave up as too slow.
 */
export function* trustRegion(
  setting: Setting,
  tolerance: Tolerance,
  start: Estimate & { axes: Rows },
  known: readonly Sample[],
  goal = -Infinity,
): Search<Estimate & { axes: Rows; finished: boolean }> {
  const { domain, random } = setting;
  const k = domain.free.length;
  const [noisy, chancy] = [start.noise.size > 0, isRandom(start.noise)];
  const surrogate = new Surrogate(start, known, k, tolerance.measurable(start));
  const region = new Region(domain, bestOf(surrogate.samples), start.axes);
  const { window } = surrogate;
  // A fit takes the cube of its samples in time, so a large one serves several of them.
  const width = Math.max(Math.min(setting.width, window), Math.floor((k * k) / 80));
  const radii = RADII.slice(0, Math.max(1, Math.round(width / 4)));
  const patience = new Patience();
  const allowed = window * Math.sqrt(Math.max(1, width / k));
  let at = { ...start, finished: true };
  for (let spent = 0, failed = false, stepped = false; ; spent += width) {
    const model = surrogate.model(region);
    if (!model) return at;
    const { x, f } = chancy ? { x: region.centre.x, f: model.value } : bestOf(surrogate.samples);
    const usual = median(model.curvatures.map(Math.abs)) || tolerance.measurable(at) || 1;
    at = {
      x,
      f,
      noise: { ...start.noise, size: model.noise },
      axes: region.axes.map((axis) => scaled(axis, 1 / Math.sqrt(usual))),
      finished: true,
    };

    const walls = wallsWithin(domain, region.centre.x, region.axes, Math.max(...radii));
    const step = bestStep(model, walls, 1);
    const predicted = Math.max(0, -change(model, step));
    const negligible = Math.max(tolerance.negligible(model.value), model.noise / 10);
    const settled = !chancy && predicted <= negligible;
    const waited = patience.waited(model.value, Math.max(tolerance.creeping(model.value), 2 * model.noise), spent);
    if (settled && hiddenFall(model) <= (noisy ? 1 : HIDDEN) * negligible) return at;
    if (waited > (chancy ? Math.max(PATIENCE.noisy * allowed, PATIENCE.share * spent) : PATIENCE.exact * allowed))
      return at;
    if (f <= goal || region.vanished || runaway(domain, at)) return at;
    if (spent > MOST_WINDOWS[noisy ? 'noisy' : 'exact'] * allowed) return { ...at, finished: false };

    // A step that noise will hide tells the model little, so every other one gives way to the geometry.
    const quiet: boolean = chancy && predicted < model.noise && stepped;
    const doubtful: boolean = settled || quiet || (failed && model.error * norm(step) > predicted / 2);
    const inside = norm(step) < 0.9 && walls.limits.length === 0;
    const steps: Rows =
      settled || (doubtful && width === 1)
        ? []
        : radii.map((radius) => (inside ? scaled(step, Math.sqrt(radius)) : bestStep(model, walls, radius)));
    const distance = noisy ? 1 : clamp(2 * norm(step), 0.05, 0.5);
    const round: Round = {
      steps,
      geometry: geometrySteps(model, walls, scaled(step, doubtful ? 0 : 1), distance, width - steps.length, random),
    };
    const samples: Sample[] = yield* sample([...steps, ...round.geometry].map((z) => region.point(z)));
    surrogate.add(samples);
    yield* iteration();

    let factor: number;
    stepped = steps.length > 0;
    ({ factor, failed } = stepped
      ? nextRadius(model, steps, samples)
      : { factor: settled || samples[0].f === Infinity ? 0.5 : 1, failed: false });
    region.centre = nextCentre(model, round, samples) ?? region.centre;
    const rises = model.curvatures.map((curvature) =>
      Math.max(Math.abs(curvature), predicted, negligible, Number.MIN_VALUE),
    );
    const audible = rises.map((rise) =>
      Math.min(AUDIBLE.growth ** Math.sqrt(width), Math.sqrt((AUDIBLE.rise * model.noise) / rise)),
    );
    surrogate.rescale(region.stretch(rounder(rises, width).map((share, j) => Math.max(factor * share, audible[j]))));
  }
}
