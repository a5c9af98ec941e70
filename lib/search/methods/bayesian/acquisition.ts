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

/** The weight of any shortfall from a limit's least chance, which no improvement outweighs. */
const PROHIBITIVE = 1e100;

/**
 * The logarithm of the chance of meeting a limit. A range counts as at least one deviation wide, or an equality would
 * hold the search to where it is surest, however poor the loss is there.
 */
function logChanceOf({ process, warp, lower, upper, leastChance }: Limit, sites: Rows): Float64Array {
  const [low, high] = [warp.forward(lower), warp.forward(upper)];
  const { means, deviations } = process.predict(sites);
  return means.map((mean, j) => {
    const widening = Math.max(0, 1 - (high - low) / deviations[j]) / 2;
    const chance = logProbabilityBetween(
      (low - mean) / deviations[j] - widening,
      (high - mean) / deviations[j] + widening,
    );
    return chance + PROHIBITIVE * Math.min(0, chance - Math.log(leastChance));
  });
}

/**
 * The logarithm of the expected improvement (Ament and others, 2023) on the lowest mean among the contenders, times the
 * chance of meeting each limit (Gardner and others, 2014). Under noise it is discounted where one more evaluation would
 * tell little (Huang and others, 2006).
 *
 * A pending trial is believed to have the model's mean (Ginsbourger, Le Riche and Carraro, 2010), which leaves no gain
 * to expect beside it. So is one that failed, though never a mean that would be an improvement.
 */
export function expectedImprovement(
  { loss, limits, contenders, sample, noisy }: Surrogate,
  pending: Rows,
): Acquisition {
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
    const worths = means.map((mean, j) => {
      const discount = noisy ? Math.log1p(-process.noise / Math.hypot(deviations[j], process.noise)) : 0;
      return Math.log(deviations[j]) + logExpectedShortfall((best - mean) / deviations[j]) + discount;
    });
    for (const limit of limits) addScaled(worths, 1, logChanceOf(limit, sites));
    return worths;
  };
}
