import { exists } from '../../../evaluators/naming.js';
import { total, vector } from '../../../linalg/dense.js';
import { Cube } from './cube.js';
import { ranked } from './problem.js';
import type { BayesianProblem, Observation } from './problem.js';

/** A local model has so many trials, and so many more for each continuous parameter: enough for a slope and a curvature. */
const NEIGHBOURS = { least: 6, perParameter: 3 };

/** Until there are this many times as many trials, it would be the global model over again. */
const WORTHWHILE = 1.3;

/** In a region that is narrower than this share of each range, the best point is as exact as anyone needs. */
const NARROWEST = 1e-6;

export interface TrustRegion {
  cube: Cube;
  neighbours: Observation[];
}

/**
 * A box round the best trial with a model of its own, as in TuRBO (Eriksson and others, 2019). It reaches as far as the
 * nearest trials scatter, so it shrinks as they gather, and its model resolves what a global one cannot. Choices and
 * integers stay as they are in the best trial.
 */
export function trustRegion(
  { cube, tolerance }: BayesianProblem,
  all: readonly Observation[],
): TrustRegion | undefined {
  const best = ranked(all, tolerance).at(0);
  if (!best) return undefined;
  const [centre, moving] = [best.site, cube.continuous.filter((i) => exists(best.x, i, cube.parameters))];
  const count = NEIGHBOURS.least + NEIGHBOURS.perParameter * moving.length;
  if (all.length < WORTHWHILE * count) return undefined;
  const neighbours = cube.byDistance(all, centre).slice(0, count);
  const scatter = (i: number): number =>
    Math.sqrt(total(neighbours.map(({ site }) => (site[i] - centre[i]) ** 2)) / count);
  const reach = vector(cube.dimension, (i) => (moving.includes(i) ? scatter(i) : 0));
  if (Math.max(...reach) < NARROWEST) return undefined;
  const [low, high] = [-1, 1].map((sign) => cube.pointAt(centre.map((entry, i) => entry + sign * reach[i])));
  const narrowed = cube.parameters.map((parameter, i) => ({ ...parameter, start: low[i], min: low[i], max: high[i] }));
  return {
    cube: new Cube(
      narrowed,
      neighbours.map(({ x }) => x),
    ),
    neighbours,
  };
}
