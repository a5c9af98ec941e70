// Why a parameter is undetermined, from the shape of its profile (Raue and others, 2009): the least cost with that
// parameter held. A redundant one has a level profile. That of a runaway falls ever more slowly towards 0 or infinity.
// That of a jump's position is level between two rows, and higher on both sides.
import type { FitProblem, Linearization } from '../fitting/problem.js';
import type { Search } from '../search/protocol.js';
import { Uncertainty } from '../statistics/uncertainty.js';
import type { Identifiability } from './identifiability.js';
import { DISTANCE, RatioProfile } from './ratio-profile.js';

/** A parameter takes part in a runaway if it goes with at least this power of the one that is held. */
export const LEAST_POWER = 0.01;

export interface Causes {
  /** Each holds parameters that run away together. */
  runaways: number[][];
  jumps: number[];
}

export function* causesOfUndetermined(problem: FitProblem, at: Linearization, found: Identifiability): Search<Causes> {
  const { space } = problem;
  const { undetermined } = found.uncertainty;
  const causes: Causes = { runaways: [], jumps: [] };
  const explained = new Set<number>();
  for (const j of undetermined) {
    if (explained.has(j) || space.size(at.x, j) === 0) continue;
    const profile = new RatioProfile(problem, at, found.uncertainty, found.deviation, j);
    const rising = [];
    for (const side of [-1, 1]) {
      const rise = yield* profile.riseAt(side * profile.farthest(side));
      if (rise === 'none') continue;
      rising.push(side);
      if (!profile.isOpen(-side) || (yield* profile.riseAt(-side * DISTANCE.outward)) !== 'none') continue;
      const { tangent, latest = at.x } = profile;
      const moves = (i: number): number =>
        Math.max(Math.abs(tangent[i]), Math.abs(latest[i] - at.x[i]) / DISTANCE.outward);
      const moving = undetermined.filter((i) => moves(i) > LEAST_POWER * space.size(at.x, i));
      if (rise === 'large' && !(yield* profile.risesGradually(side))) continue;
      causes.runaways.push(moving.filter((i) => !explained.has(i)));
      for (const i of moving) explained.add(i);
      break;
    }
    if (rising.length === 2 && found.idle.includes(j) && !explained.has(j)) causes.jumps.push(j);
  }
  return causes;
}

/** The errors in the model that the runaways tend to, which has one parameter less for each. */
export function* atLimits(uncertainty: Uncertainty, { runaways }: Causes): Search<Uncertainty> {
  if (runaways.length === 0) return uncertainty;
  const { idle = [], flat = [] } = uncertainty.fit;
  const held = runaways.map(([first]) => first);
  return yield* Uncertainty.of({ ...uncertainty.fit, flat: [...flat, ...runaways.flat()], idle: [...idle, ...held] });
}
