import { Uncertainty } from '../../statistics/uncertainty.js';
import type { Domain } from '../domain.js';
import {
  discountFalsePromises,
  isExact,
  isStationary,
  jacobianMatches,
  linearize,
} from '../methods/gauss-newton/diagnosis.js';
import { forwardProbes } from '../methods/gauss-newton/differences.js';
import { GAIN, GaussNewton, RADIUS } from '../methods/gauss-newton/gauss-newton.js';
import { onHiddenConstraints } from '../methods/gauss-newton/hidden-constraints.js';
import { coarseIntervals } from '../methods/gauss-newton/jacobian.js';
import { costOf, isUsable, toPoint } from '../methods/gauss-newton/problem.js';
import type { ResidualSetting } from '../methods/gauss-newton/problem.js';
import { remark, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { traced } from '../trace.js';
import { driftOf, PACE } from './drift.js';
import { restartOff } from './remedies/restarts.js';
import { finiteStart } from './start.js';

export interface SquaresFit {
  /** It stands at the answer, with an accurate Jacobian. */
  method: GaussNewton;
  /** Whether the slope is 0 there, or the gains have died away along a valley. */
  converged: boolean;
  /** The parameters that move along such a valley. */
  drifting: readonly number[];
  /** The integers and choices whose neighbours all fit as well. */
  tied?: readonly number[];
}

/** Progress is judged over this many steps. */
const STRETCH = 30;

/** Most fits take one stretch. After this many, another start may well be quicker. */
const PATIENCE = 5;

/** Under noise, a fit ends after so many restarts in a row that gain less than this many standard deviations. */
const AFRESH = { idle: 2, deviations: 2 };

/** A fit from another start must be lower by this share of the cost, and by so many standard deviations of its noise. */
const CLEARLY_LOWER = { share: 1e-4, deviations: 3 };

/** It has this many steps to prove itself, twice what most fits take. */
const RIVAL_STEPS = 60;

const RANDOM_RESTARTS = 2;

/** A parameter has no effect if a move of its whole size changes the residuals by less than this share. */
const NO_EFFECT = 1e-3;

/**
 * Converges, unless parameters drift along a valley that falls at less than `pace`, and gives those that do. If it takes
 * more than so many stretches, it gives them all.
 */
function* pursue(method: GaussNewton, pace: number, stretches = Infinity): Search<readonly number[]> {
  const { domain } = method.problem;
  for (let stretch = 0; stretch < stretches; stretch++) {
    const from = method.center;
    if (yield* method.converge(STRETCH)) return [];
    const drifting = driftOf(domain, from, method.center, method.jacobian.scales(method.center), pace);
    if (drifting) return drifting;
  }
  return domain.free;
}

/** Makes sure that no wrong Jacobian, outdated bound or noise has stopped the method, and says where it stands. */
function* conclude(domain: Domain, method: GaussNewton, drifting: readonly number[]): Search<SquaresFit> {
  function* afresh(): Search<void> {
    yield* method.restart();
    drifting = yield* pursue(method, PACE.negligible);
  }
  function* gainsAfresh(remedy: string, share?: number): Search<boolean> {
    const before = method.center;
    yield* traced(remedy, before, afresh());
    return method.center.f < before.f - AFRESH.deviations * method.tolerance(share);
  }
  yield* method.sharpen();
  if (method.problem.differentiable && !(yield* jacobianMatches(method))) {
    yield* remark('wrongJacobian');
    method.amend({ differentiable: false });
    yield* gainsAfresh('without the jacobian');
  }
  const edges = (): number[] => onHiddenConstraints(domain, method.problem.domain, method.center.x);
  while (edges().length > 0) {
    // An edge that lies aslant recedes as the other parameters move.
    method.amend({ domain });
    if (!(yield* gainsAfresh('along the edge', GAIN.rough))) break;
  }
  if (!(yield* isStationary(method)) && (yield* method.noise.measureRoughness(method.center)))
    yield* gainsAfresh('allow for jumps');
  if (method.isNoisy) yield* method.noise.refine(method.center);
  for (let idle = 0; method.isNoisy && idle < AFRESH.idle;)
    idle = (yield* gainsAfresh('allow for noise')) ? 0 : idle + 1;

  yield* method.sharpen();
  const converged = edges().length === 0 && (drifting.length > 0 || (yield* isStationary(method)));
  if (converged && method.center.f > 0 && !method.problem.differentiable) yield* discountFalsePromises(method);
  return { method, converged, drifting };
}

/** The parameters that may be far from right: those without effect, or all if nothing explains a stall. */
function* suspectsOf(domain: Domain, { method, converged, drifting }: SquaresFit): Search<readonly number[]> {
  const atEdge = onHiddenConstraints(domain, method.problem.domain, method.center.x).length === 1;
  if (!converged && !(atEdge && (yield* isStationary(method)))) return domain.free;
  if (isExact(method) && !method.isNoisy) return [];
  return (yield* Uncertainty.of({ ...(yield* linearize(method)), flat: drifting })).undetermined;
}

/** Seeks a clearly lower fit, from other values of the suspects. */
function* leavePlateau(
  domain: Domain,
  method: GaussNewton,
  start: Sample,
  suspects: readonly number[],
): Search<GaussNewton | undefined> {
  const { center: at, problem, jacobian } = method;
  if (suspects.length === 0 || problem.confined) return undefined;
  const setting = { ...problem, domain };
  const margin = Math.max(CLEARLY_LOWER.share * at.f, CLEARLY_LOWER.deviations * method.tolerance());
  return yield* restartOff({
    setting,
    start,
    at,
    margin,
    suspects,
    idle: suspects.filter((j) => jacobian.lengths[j] * domain.size(at.x, j) < NO_EFFECT * Math.sqrt(at.f)),
    restarts: RANDOM_RESTARTS,
    merit: ({ f, residuals }) => (residuals ? costOf(residuals, problem.robust) : f),
    *restart(from) {
      const point = toPoint(from, problem.robust);
      if (!isUsable(point)) return undefined;
      const rival = yield* GaussNewton.from(setting, point, RADIUS.careful);
      yield* rival.descend(RIVAL_STEPS);
      return rival.center.f < at.f - margin ? rival : undefined;
    },
  });
}

/** The method at `x` with its first Jacobian, or near `x` if the residuals are not finite there. */
export function* beginSquares(setting: ResidualSetting, x: Float64Array): Search<GaussNewton | undefined> {
  const { domain, width, differentiable, robust } = setting;
  // The first Jacobian's probes share the start's round, if it has room.
  if (width > domain.free.length && !differentiable) {
    yield* sample([x, ...forwardProbes(domain, x, coarseIntervals(domain, x))]);
  }
  const start = yield* finiteStart(setting, x);
  return start && (yield* GaussNewton.from(setting, toPoint(start, robust)));
}

/** A local least-squares fit, which starts again wherever a parameter seems to have lost its effect. */
export function* fitSquares(domain: Domain, method: GaussNewton): Search<SquaresFit> {
  const { start } = method;
  for (;;) {
    const slow = yield* traced('Gauss-Newton', method.center, pursue(method, PACE.slow, PATIENCE));
    let rival = yield* leavePlateau(domain, method, start, slow);
    if (!rival) {
      const drifting =
        slow.length > 0 ? yield* traced('Gauss-Newton', method.center, pursue(method, PACE.negligible)) : [];
      const fit = yield* traced('test for a minimum', method.center, conclude(domain, method, drifting));
      rival = yield* leavePlateau(domain, method, start, yield* suspectsOf(domain, fit));
      if (!rival) return fit;
    }
    method = rival;
  }
}
