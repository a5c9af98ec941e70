import { addScaled } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { logExpectedShortfall, logProbabilityBetween } from '../../../statistics/normal.js';
import type { Cube } from './cube.js';
import { hasFailed } from './problem.js';
import { MOST_SITES } from './surrogate.js';
import type { Limit, Surrogate } from './surrogate.js';

/** The worth of an evaluation at each of some sites. */
export type Acquisition = (sites: Rows) => Float64Array;

/** The distance to the nearest of the latest sites that were tried. */
export function remoteness(cube: Cube, tried: Rows): Acquisition {
  const latest = tried.slice(-MOST_SITES);
  return (sites) => Float64Array.from(sites, (site) => Math.min(...latest.map((other) => cube.distance(site, other))));
}

function logProbabilityWithin({ process, warp, lower, upper }: Limit, sites: Rows): Float64Array {
  const [low, high] = [warp.forward(lower), warp.forward(upper)];
  const { means, deviations } = process.predict(sites);
  return means.map((mean, j) => {
    const deviation = Math.hypot(deviations[j], process.noise);
    return logProbabilityBetween((low - mean) / deviation, (high - mean) / deviation);
  });
}

/**
 * The logarithm of the expected improvement (Ament and others, 2023) on the lowest mean among the contenders, times the
 * chance of meeting each limit (Gardner and others, 2014).
 *
 * A pending trial is believed to have the model's mean (Ginsbourger, Le Riche and Carraro, 2010), which leaves no gain
 * to expect beside it. So is one that failed, though never a mean that would be an improvement.
 */
export function expectedImprovement({ loss, limits, contenders, sample }: Surrogate, pending: Rows): Acquisition {
  const meansAt = (sites: Rows): Float64Array => loss.process.predict(sites).means;
  const [awaited, failed] = [pending.slice(-MOST_SITES / 2), sample.filter(hasFailed).map(({ site }) => site)];
  const leading = meansAt(contenders.slice(0, MOST_SITES).map(({ site }) => site));
  // Until some trial is feasible, any that is would be an improvement.
  const incumbent = leading.length > 0 ? Math.min(...leading) : Math.max(...loss.process.targets);
  const believed = Float64Array.of(...meansAt(awaited), ...meansAt(failed).map((mean) => Math.max(mean, incumbent)));
  const process = loss.process.given([...awaited, ...failed], believed);
  const best = Math.min(incumbent, ...believed);
  return (sites) => {
    const { means, deviations } = process.predict(sites);
    const worths = means.map(
      (mean, j) => Math.log(deviations[j]) + logExpectedShortfall((best - mean) / deviations[j]),
    );
    for (const limit of limits) addScaled(worths, 1, logProbabilityWithin(limit, sites));
    return worths;
  };
}
