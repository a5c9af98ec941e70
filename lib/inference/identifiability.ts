// Which parameters the data determine: by the Jacobian's rank, and by a look at the cost where that may mislead.
import { columnLength, deviationOf, factoredFit, SUSPECT, suspectsOf } from '../fitting/errors.js';
import type { FitProblem, Linearization, LocalFit } from '../fitting/problem.js';
import { dot, scaled, unit } from '../linalg/dense.js';
import type { Search } from '../search/protocol.js';
import { Uncertainty } from '../statistics/uncertainty.js';
import { RatioProfile } from './ratio-profile.js';

/** An error misleads if a move of that size costs this many times more, or less, than it should. */
const MISJUDGED = 100;

/** What a move of one standard error costs, or as much of it as the bounds allow, as a multiple of what it should. */
function* costOfError(problem: FitProblem, at: Linearization, deviation: number, move: Float64Array): Search<number> {
  const share = Math.min(1, problem.domain.room(at.x, move));
  const expected = (share * deviation) ** 2;
  if (!(expected > MISJUDGED * at.costError)) return 1;
  const [{ f }] = yield* problem.evaluate([problem.domain.moved(at.x, move, share)]);
  // The slope is not 0 at a bound.
  return (f - at.f - Math.max(0, share * dot(at.gradient, move))) / expected;
}

/**
 * Whether the cost belies the error of parameter `j`. The rate of a decay that is over at once can grow at no cost. The
 * parameters of a bent valley seem to be held by its walls, and are not.
 */
function* onPlateau(
  problem: FitProblem,
  at: Linearization,
  uncertainty: Uncertainty,
  deviation: number,
  j: number,
): Search<boolean> {
  const error = deviation * uncertainty.spreads[j];
  let steep = false;
  for (const step of [error, -error]) {
    if ((yield* costOfError(problem, at, deviation, unit(at.x.length, j, step))) < 1 / MISJUDGED) return true;
    const ratio = yield* costOfError(problem, at, deviation, scaled(uncertainty.profile(j), step));
    if (ratio < 1 / MISJUDGED) return true;
    steep ||= !(ratio < MISJUDGED);
  }
  return steep && (yield* new RatioProfile(problem, at, uncertainty, deviation, j).isLevel());
}

export interface Identifiability {
  uncertainty: Uncertainty;
  /** The standard deviation of one residual, as the cost shows it. */
  deviation: number;
  /** The undetermined parameters that have no effect even alone. */
  idle: number[];
}

export function* identify(
  problem: FitProblem,
  { drifting = [], obstacles }: LocalFit,
  at: Linearization,
  absoluteSigma?: boolean,
): Search<Identifiability> {
  const factored = { absoluteSigma, ...(yield* factoredFit(problem, at)) };
  const byRank = yield* Uncertainty.of(factored);
  const deviation = deviationOf(factored, byRank, at);
  const suspects = suspectsOf(problem, at.x, byRank, deviation);
  const flat = [...drifting];
  for (const j of suspects) {
    // Beside an obstacle no cost is what the Jacobian foresees.
    if (byRank.undetermined.includes(j) || obstacles?.edges.includes(j) || obstacles?.kinks.includes(j)) continue;
    if (yield* onPlateau(problem, at, byRank, deviation, j)) flat.push(j);
  }
  const idle = [...new Set([...flat, ...byRank.undetermined])].filter(
    (j) => !(SUSPECT * problem.space.size(at.x, j) * columnLength(at, j) > deviation),
  );
  const uncertainty = flat.length > 0 ? yield* Uncertainty.of({ ...factored, flat, idle }) : byRank;
  return { uncertainty, deviation, idle };
}
