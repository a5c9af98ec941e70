import { median, norm, scaled } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Setting } from '../../domain.js';
import { bestOf, iteration, sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { isRandom, runaway } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { boundsWithin } from '../../linear-bounds.js';
import { Patience } from '../patience.js';
import { Ellipsoid } from './region.js';
import { planRound, radiiFor } from './round.js';
import type { Purpose } from './round.js';
import { bestStep, change } from './step.js';
import { Surrogate } from './surrogate.js';
import type { QuadraticModel } from './surrogate.js';
import { nextCentre, nextRadius, stretches } from './update.js';

/** A minimum is settled once the fall that error in the slope could hide is within this many negligible ones. */
const HIDDEN = 100;

/** The windows without a gain after which a search ends. Random noise has no other ending, so it waits a share of its run too. */
const PATIENCE = { exact: 1.5, noisy: 0.75, share: 0.5 };

/**
 * A model does best while its region is large. What it has not finished in this many windows is a narrow valley or a
 * kink, which a method with exact derivatives, or in other coordinates, follows better.
 */
const MOST_WINDOWS = { exact: 2, noisy: 3 };

/** A fit takes the cube of its samples in time, so with n parameters it serves at least n² over this of them. */
const REFIT = 80;

/** `finished` is false if the method gave up, as too slow or as unable to find the fall that it expected. */
type End = Estimate & { axes: Rows; finished: boolean };

/** The fall that the error in the model's slope could hide within the region. */
function hiddenFall({ error, doubts, curvatures }: QuadraticModel): number {
  const curvature = doubts[0].reduce((sum, entry, j) => sum + entry * entry * Math.abs(curvatures[j]), 0);
  return error * Math.min(1, error / curvature / 2);
}

function standing(model: QuadraticModel, region: Ellipsoid, { samples, start }: Surrogate, least: number): End {
  const { x, f } = isRandom(start.noise) ? { x: region.center.x, f: model.value } : bestOf(samples);
  const curvature = median(model.curvatures.map(Math.abs)) || least || 1;
  const axes = region.axes.map((axis) => scaled(axis, 1 / Math.sqrt(curvature)));
  return { x, f, noise: { ...start.noise, size: model.noise }, axes, finished: true };
}

/**
 * A derivative-free trust-region method in the manner of Powell, "The BOBYQA algorithm" (2009): it steps to the minimum
 * of a quadratic that is fitted to the samples nearby, and spends a sample on their geometry when a step fails. The
 * region is an ellipsoid that follows the model's contours.
 */
export function* trustRegion(
  setting: Setting,
  tolerance: Tolerance,
  start: Estimate & { axes: Rows },
  known: readonly Sample[],
  goal = -Infinity,
): Search<End> {
  const { domain, random } = setting;
  const k = domain.free.length;
  const [noisy, chancy] = [start.noise.size > 0, isRandom(start.noise)];
  const surrogate = new Surrogate(start, known, k, tolerance.measurable(start));
  const region = new Ellipsoid(domain, bestOf(surrogate.samples), start.axes);
  const width = Math.max(Math.min(setting.width, surrogate.widest), Math.floor((k * k) / REFIT));
  // Samples that share a round teach less than as many in turn.
  const window = surrogate.window * tolerance.patience * Math.sqrt(Math.max(1, width / k));
  const patience = new Patience();
  let at: End = { ...start, finished: true };
  let last = { failed: false, stepped: false };
  for (let spent = 0, model; (model = surrogate.model(region)); spent += width) {
    at = standing(model, region, surrogate, tolerance.measurable(at));
    const bounds = boundsWithin(domain, region.center.x, region.axes, Math.max(...radiiFor(width)));
    const step = bestStep(model, bounds, 1);
    const predicted = Math.max(0, -change(model, step));
    const negligible = Math.max(tolerance.negligible(model.value), model.noise / 10);
    const settled = !chancy && predicted <= negligible;
    const waited = patience.waited(model.value, Math.max(tolerance.creeping(model.value), 2 * model.noise), spent);
    const stagnant =
      waited > (chancy ? Math.max(PATIENCE.noisy * window, PATIENCE.share * spent) : PATIENCE.exact * window);
    if (settled && hiddenFall(model) <= (noisy ? 1 : HIDDEN) * negligible) break;
    if (
      at.f <= goal ||
      tolerance.atVertex(at.f, region.extent, Math.max(...model.curvatures)) ||
      region.vanished ||
      runaway(domain, at)
    )
      break;
    if (stagnant) return { ...at, finished: predicted <= tolerance.measurable(at) };
    if (spent > MOST_WINDOWS[noisy ? 'noisy' : 'exact'] * window) return { ...at, finished: false };

    // A step that noise will hide tells the model little, so every other one gives way to the geometry.
    const hidden = chancy && predicted < model.noise && last.stepped;
    const unsure = last.failed && model.error * norm(step) > predicted / 2;
    const purpose: Purpose = settled ? 'confirm' : hidden || unsure ? 'doubt' : 'step';
    const round = planRound(model, bounds, step, purpose, width, random);
    const samples: Sample[] = yield* sample([...round.steps, ...round.geometry].map((z) => region.point(z)));
    yield* iteration();

    const { factor, failed } = nextRadius(model, round, samples, settled);
    last = { failed, stepped: round.steps.length > 0 };
    region.center = nextCentre(model, round, samples) ?? region.center;
    surrogate.add(samples);
    surrogate.rescale(region.stretch(stretches(model, factor, Math.max(predicted, negligible), width)));
  }
  return at;
}
