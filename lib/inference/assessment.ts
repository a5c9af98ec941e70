// The one verdict on a fit, whichever backend made it.
import { columnLength } from '../fitting/errors.js';
import { linearizeFit } from '../fitting/obstacles.js';
import { notFitted } from '../fitting/problem.js';
import type { BrokenRow, FitProblem, Linearization, LocalFit } from '../fitting/problem.js';
import type { ScaledLoss } from '../fitting/robust.js';
import type { Search } from '../search/protocol.js';
import { caveatOn, CONVERGED, NOISY, NOT_UNIQUE } from '../search/run/termination.js';
import type { Caveat, Termination } from '../search/run/termination.js';
import type { WarningCode } from '../search/run/types.js';
import { isRandom } from '../search/tolerance.js';
import { traced } from '../search/trace.js';
import { chiSquareTail } from '../statistics/tails.js';
import type { Uncertainty } from '../statistics/uncertainty.js';
import { identify } from './identifiability.js';
import { atLimits, causesOfUndetermined } from './runaway.js';

/** How a fit's run ended. One that a limit or an error ended has nothing but its reason. */
export interface Assessment extends Termination {
  /** In coordinates. */
  uncertainty?: Uncertainty;
  findings?: Findings;
  robust?: ScaledLoss;
  /** The standard deviation of the cost. */
  noise?: number;
  /** Where the model is not finite, if that ended the run. */
  broken?: BrokenRow;
}

const MESSAGES = {
  notFinite: 'The model is NaN or infinite at the start, and at every point tried.',
  stalled: 'No step lowers the sum of squares, but this is not clearly a minimum.',
  unresponsive: 'The residuals do not respond to any parameter here. Check the model, or try another start.',
  unbounded: 'No minimum was found. A simpler model, or a bound, may suit these data.',
  nonsmooth: 'Converged, but not to a smooth minimum, so symmetric errors mislead.',
  rounded: 'The residuals are rounded or have small jumps, which limits the precision.',
};

function* edgeCaveats(problem: FitProblem, { obstacles }: LocalFit): Search<Caveat[]> {
  const broken = obstacles?.beyond && (yield* problem.brokenRow(obstacles.beyond));
  return caveatOn(
    'edge',
    obstacles?.edges ?? [],
    broken && { row: broken.row, detail: `Just beyond, ${broken.clause}.` },
  );
}

/** Counts are overdispersed from this ratio of variances, if chance gives as much less often than this. */
const OVERDISPERSED = { ratio: 1.5, chance: 1e-3 };

export function overdispersion({ f, pearson = 0 }: Pick<Linearization, 'f' | 'pearson'>, dof: number): Caveat[] {
  // At low counts, one stray row can make Pearson's χ² large, and the deviance is large by nature.
  const least = Math.min(f, pearson);
  if (!(dof > 0 && least > OVERDISPERSED.ratio * dof && chiSquareTail(least, dof) < OVERDISPERSED.chance)) return [];
  const detail = `Their variance is ${(pearson / dof).toPrecision(2)} times as large. Check the model, or use a quasi family.`;
  return [{ code: 'overdispersed', coordinates: [], detail }];
}

/** What decides how a fit has ended. */
export interface Findings {
  /** Whether several parameters run away together. One alone can be at its limit as on a bound, but they cannot. */
  isUnbounded: boolean;
  /** Whether there is something to fit, and the residuals respond to no parameter. */
  isUnresponsive: boolean;
  hasConverged: boolean;
}

export function verdictOn(findings: Findings, caveats: readonly Caveat[]): Termination {
  const has = (code: WarningCode): boolean => caveats.some((caveat) => caveat.code === code);
  if (findings.isUnbounded) return { reason: 'unbounded', message: MESSAGES.unbounded };
  if (findings.isUnresponsive && !has('kink')) return { reason: 'stalled', message: MESSAGES.unresponsive };
  if (!findings.hasConverged) return { reason: 'stalled', message: MESSAGES.stalled };
  const message = has('edge') || has('kink') ? MESSAGES.nonsmooth : has('undetermined') ? NOT_UNIQUE : CONVERGED;
  return { reason: 'converged', message };
}

/** Noise in the cost hides nothing if it is below this share of a residual's variance. */
const SLIGHT_NOISE = 1e-8;

function* assessed(problem: FitProblem, fit: LocalFit, absoluteSigma?: boolean): Search<Assessment> {
  const at = yield* linearizeFit(problem, fit);
  const found = yield* identify(problem, fit, at, absoluteSigma);
  const { noise } = at;
  // Noise hides a slow fall, and with no degrees of freedom there is no scatter to call one slow by.
  const traceable = noise.size <= SLIGHT_NOISE * found.deviation ** 2 && found.uncertainty.dof > 0;
  const causes = traceable ? yield* causesOfUndetermined(problem, at, found) : { runaways: [], jumps: [] };
  const uncertainty = yield* atLimits(found.uncertainty, causes);
  // At an edge a slope may be infinite, or beyond measuring. The loss is not flat there.
  const flat = uncertainty.undetermined.filter((j) => !fit.obstacles?.edges.includes(j));
  const runaways = causes.runaways.flat();
  // Far out along a runaway, the last digits of the cost look like kinks.
  const kinks = fit.obstacles?.kinks.filter((j) => !runaways.includes(j)) ?? [];
  const caveats: Caveat[] = [
    ...caveatOn('runaway', runaways),
    ...(yield* edgeCaveats(problem, fit)),
    ...caveatOn('kink', [...new Set([...kinks, ...causes.jumps])]),
    ...caveatOn('undetermined', [...flat, ...(fit.tied ?? [])]),
    ...(isRandom(noise) ? [NOISY] : []),
    ...(absoluteSigma ? overdispersion(at, uncertainty.dof) : []),
  ];
  const findings = {
    isUnbounded: causes.runaways.some((together) => together.length > 1),
    isUnresponsive:
      fit.f > 0 && notFitted(problem).length < fit.x.length && fit.x.every((_, j) => columnLength(at, j) === 0),
    hasConverged: fit.status === 'converged',
  };
  const { reason, message } = verdictOn(findings, caveats);
  return {
    reason,
    message: noise.stepped ? `${message} ${MESSAGES.rounded}` : message,
    caveats,
    findings,
    at: fit,
    uncertainty,
    robust: problem.robust,
    noise: at.costError,
  };
}

/** The errors of a fit, and all that its user should be warned of. A clean fit costs no evaluation. */
export function* assess(problem: FitProblem, fit: LocalFit, absoluteSigma?: boolean): Search<Assessment> {
  if (fit.status !== 'notFinite') return yield* traced('assessment', fit, assessed(problem, fit, absoluteSigma));
  const broken = yield* problem.brokenRow(fit.x);
  return {
    reason: 'notFinite',
    message: MESSAGES.notFinite + (broken ? ` At the start ${broken.clause}.` : ''),
    broken,
  };
}
