import { median, scaled } from '../../../linalg/dense.js';
import type { Diagnosis } from '../../derivatives/minimum.js';
import { FullCovariance } from '../../methods/cma-es/covariance.js';
import type { Covariance } from '../../methods/cma-es/covariance.js';
import { cmaEs, uncorrelated } from '../../methods/cma-es/index.js';
import { EvolutionStrategy, usualPopulation } from '../../methods/cma-es/strategy.js';
import type { Sample, Search } from '../../protocol.js';
import { isRandom } from '../../tolerance.js';
import { descend, gains, ifLower } from '../descent.js';
import type { SearchState } from '../descent.js';
import type { Examined } from '../examination.js';

/** The first distribution is no wider than this share of each parameter's size. */
const WIDEST = 0.05;

/** A run gives up once it has narrowed to this share without a gain. By then it has learnt any ridge's direction. */
const NARROWEST = 0.01;

/** A stepped loss is sampled so widely that it rises by about this many deviations of its noise, which is one step. */
const STEP = 3;

/** On a wide evaluator a population fills whole rounds, up to this many. A larger one gains little in a generation. */
const LARGEST_POPULATION = 64;

/** Whether no quadratic describes the loss: a kink, a wall, coarse steps, or noise in too many parameters for a model. */
function needsEvolution({ tolerance, at: { f, axes, noise } }: SearchState, { rough, flat }: Diagnosis): boolean {
  if (isRandom(noise)) return !axes;
  return rough || (noise.stepped && (flat.length > 0 || noise.size > tolerance.decisive(f)));
}

/** A kink looks the same at every scale, so there a run starts just wide enough to end at the least measurable rise. */
function firstCovariance({ setting: { domain }, tolerance, at }: SearchState, { parabolas }: Diagnosis): Covariance {
  const { x, axes, noise } = at;
  if (axes && noise.size > 0)
    return new FullCovariance(
      domain,
      axes.map((axis) => scaled(axis, Math.sqrt(STEP * noise.size))),
    );
  const rise = Math.min(tolerance.measurable(at) / NARROWEST, Math.abs(at.f));
  const share = median(parabolas.map(({ line, step, response }) => (Math.abs(step) / line.reach) * (rise / response)));
  return uncorrelated(domain, scaled(domain.sizes(x), noise.size === 0 && share < WIDEST ? share : WIDEST));
}

/** A run of CMA-ES from the candidate. Another is worth its cost only well below where the last one ended. */
export function* evolve(candidate: Examined): Search<SearchState | undefined> {
  const { setting, tolerance, at, seen, history } = candidate;
  const { domain, width } = setting;
  const { x, f, noise } = at;
  if (!needsEvolution(candidate, seen) || tolerance.exact(at) || history.evolvedTo - f <= tolerance.creeping(f))
    return undefined;
  const usual = usualPopulation(domain.free.length);
  const population = Math.min(width * Math.ceil(usual / width), Math.max(2 * usual, LARGEST_POPULATION));
  const strategy = new EvolutionStrategy(setting, x, firstCovariance(candidate, seen), population);
  const narrowest = NARROWEST * strategy.extent;
  const strayed = (to: Sample): boolean => domain.strayed(x, to.x);
  const found = yield* cmaEs(strategy, {
    negligible: (least) => (noise.stepped ? 0 : Math.max(noise.size, 10 * tolerance.negligible(least))),
    // A generation that ties with the start has found its floor, unless that is just one step of many.
    hopeless: (best, ranked) =>
      gains(candidate, best) ? strayed(best) : strategy.extent < narrowest || (!noise.stepped && ranked[1].f <= f),
  });
  if (!strayed(found)) history.evolvedTo = Math.min(f, found.f);
  if (!gains(candidate, found)) return undefined;
  // A fresh run would descend first, and a smooth piece is finished sooner so.
  const evolved = { setting, tolerance, at: { ...found, noise } };
  return ifLower(evolved, yield* descend(setting, evolved.at, tolerance)) ?? evolved;
}
