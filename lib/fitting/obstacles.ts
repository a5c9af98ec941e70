// Steps fail at a kink, at the edge of the model's domain and where the Jacobian is singular, whether or not there is a
// minimum. Holding the parameters at fault frees the others.
import { addScaled, combination, difference, dot, identity, times } from '../linalg/dense.js';
import { quadraticProgram } from '../linalg/quadratic-program.js';
import { obstaclesAt } from '../search/derivatives/obstacles.js';
import type { Obstacles } from '../search/derivatives/obstacles.js';
import { intercepted, spelledOut } from '../search/protocol.js';
import type { Search } from '../search/protocol.js';
import { traced } from '../search/trace.js';
import { Uncertainty } from '../statistics/uncertainty.js';
import type { FactoredFit } from '../statistics/uncertainty.js';
import { columnLength, deviationOf, factoredFit, suspectsOf } from './errors.js';
import { isLower, notFitted } from './problem.js';
import type { FitProblem, Linearization, LocalFit } from './problem.js';

/** A probe moves a parameter by this share of the error that it would have alone, and by at most that of its size. */
const PROBE = { error: 1e-3, size: 0.01 };

/** The smooth pieces on either side of a kink are linearized this many probes away, so that no difference crosses it. */
const ASIDE = 10;

/** Each turn gains about a digit along a kink that lies aslant. */
const MOST_TURNS = 20;

/** A stalled fit, and how far to probe round it. */
interface Stall {
  at: Linearization;
  factored: FactoredFit;
  distances: Float64Array;
  suspects: number[];
}

function* stallAt(problem: FitProblem, x: Float64Array): Search<Stall> {
  const at = yield* problem.linearize(x);
  const factored = yield* factoredFit(problem, at);
  const uncertainty = yield* Uncertainty.of(factored);
  const deviation = deviationOf(factored, uncertainty, at);
  const distances = problem.domain
    .sizes(x)
    .map((size, j) => Math.min((PROBE.error * deviation) / columnLength(at, j), PROBE.size * size));
  return { at, factored, distances, suspects: suspectsOf(problem, x, uncertainty, deviation) };
}

/** The smooth piece on one side of a kink in parameter `j`, with its gradient carried back to the kink. */
function* pieceBeside(problem: FitProblem, { at, distances }: Stall, j: number, side: number): Search<Linearization> {
  const x = at.x.with(j, problem.domain.shifted(j, at.x[j], side * ASIDE * distances[j]));
  if ((yield* problem.evaluate([x]))[0].f === Infinity) return at;
  const piece = yield* problem.linearize(x);
  const back = times(piece.factor, difference(at.x, x));
  return { ...piece, gradient: addScaled(piece.gradient.slice(), 2, combination(piece.factor, back)) };
}

/**
 * Where a kink lies aslant, its parameters can only gain together. This is a step of gradient sampling (Burke, Lewis and
 * Overton, 2005) in Gauss-Newton's metric: against the shortest vector in the convex hull of the pieces' gradients.
 */
function* alongKink(problem: FitProblem, stall: Stall, { kinks, edges }: Obstacles): Search<Float64Array | undefined> {
  const { domain } = problem;
  const { x } = stall.at;
  const pieces = [];
  for (const j of kinks) for (const side of [1, -1]) pieces.push(yield* pieceBeside(problem, stall, j, side));
  const fixed = [...notFitted(problem), ...edges, ...domain.free.filter((j) => domain.onBound(x, j))];
  const axes = yield* (yield* Uncertainty.of({ ...stall.factored, ...pieces[0], fixed })).axes();
  // The shortest move that descends every piece at a slope of 1 or more is that vector, inverted.
  const descents = pieces.map(({ gradient }) => ({ normal: times(axes, gradient), limit: -1 }));
  const z =
    axes.length > 0 ? quadraticProgram(identity(axes.length), new Float64Array(axes.length), descents)?.d : undefined;
  return z && domain.moved(x, combination(axes, z), 1 / (2 * dot(z, z)));
}

function* settle(problem: FitProblem, fit: LocalFit): Search<LocalFit> {
  const { tied } = fit;
  for (let turn = 1; fit.status === 'stalled' || fit.loose?.length; turn++) {
    const stall = yield* stallAt(problem, fit.x);
    const { at, distances, suspects } = stall;
    const stalled = fit.status === 'stalled';
    const unprobed = stalled ? notFitted(problem) : problem.domain.free.filter((j) => !fit.loose?.includes(j));
    const probes = obstaclesAt(problem.domain.holding(at.x, unprobed), at, distances, at.costError);
    const obstacles = yield* intercepted(probes, (points) => problem.evaluate(spelledOut(points)));
    const { edges, kinks } = obstacles;
    const held = edges.length + kinks.length > 0 ? [...edges, ...kinks] : stalled ? suspects : [];
    if (held.length === 0) break;

    const rest = yield* problem.refit(fit.x, { held });
    const onward = isLower(rest, fit)
      ? rest.x
      : kinks.length > 1
        ? yield* alongKink(problem, stall, obstacles)
        : undefined;
    const next = onward && turn < MOST_TURNS ? yield* problem.refit(onward) : undefined;
    if (!next || !isLower(next, fit)) {
      // Two edges may be one that lies aslant, with lower points along it.
      const status = rest.status === 'converged' && edges.length < 2 ? 'converged' : 'stalled';
      return { ...(rest.f < fit.f ? rest : fit), status, obstacles, tied };
    }
    fit = next;
  }
  return tied ? { ...fit, tied } : fit;
}

/** Goes on from a fit that has stalled, until it has converged or it is known what stops it. */
export const pastObstacles = (problem: FitProblem, fit: LocalFit): Search<LocalFit> =>
  traced('past an obstacle', fit, settle(problem, fit));

/** The linearization for a fit's errors. On a kink, it is that of the piece on the upper side. */
export function* linearizeFit(problem: FitProblem, { x, f, obstacles }: LocalFit): Search<Linearization> {
  const kink = obstacles?.kinks.at(0);
  if (kink === undefined) return yield* problem.linearize(x);
  return { ...(yield* pieceBeside(problem, yield* stallAt(problem, x), kink, 1)), x, f };
}
