import { estimateScale } from '../../statistics/robust.js';
import type { RobustLoss } from '../../statistics/robust.js';
import { Uncertainty } from '../../statistics/uncertainty.js';
import type { Linearization } from '../../statistics/uncertainty.js';
import type { Setting } from '../domain.js';
import {
  discountFalsePromises,
  isExact,
  isStationary,
  jacobianMatches,
  linearize,
} from '../methods/gauss-newton/diagnosis.js';
import { forwardProbes } from '../methods/gauss-newton/differences.js';
import { onFences } from '../methods/gauss-newton/fences.js';
import { GAIN, GaussNewton } from '../methods/gauss-newton/gauss-newton.js';
import { coarseIntervals } from '../methods/gauss-newton/jacobian.js';
import { toPoint } from '../methods/gauss-newton/problem.js';
import type { Point, Robust } from '../methods/gauss-newton/problem.js';
import { remark, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { escape } from './escape.js';
import { finiteStart } from './start.js';

export interface FitSetting extends Setting {
  /** Without a scale, it is estimated. */
  robust?: { loss: RobustLoss; scale?: number };
}

export interface Fit {
  best: Point;
  verdict: 'converged' | 'stalled' | 'notFinite';
  robust?: Robust;
  noisy?: boolean;
  /** The misfit's standard deviation. */
  noise?: number;
  /** The parameters that cannot go on downhill, since the residuals are not finite there. */
  edges?: number[];
  /** Only a minimum has one. */
  linearization?: Linearization;
}

/** Progress is judged over this many steps. */
const STRETCH = 30;

/** Gains over a stretch, as shares of the misfit: too slow not to look elsewhere, and too slow to go on for. */
const PACE = { slow: 0.01, negligible: 1e-6 };

/** Most fits take one stretch. After this many, another start may well be quicker. */
const PATIENCE = 5;

/** A parameter that moves by this share of its scale in a stretch that gains nothing is drifting. */
const DRIFT = 0.1;

/** Under noise, a fit ends after so many restarts in a row that gain less than this many standard deviations. */
const RESTARTS = { idle: 2, deviations: 2 };

/** The robust scale has settled when it changes by less than this share. That takes far fewer passes than these. */
const SCALE = { tolerance: 1e-3, passes: 50 };

function begin(setting: FitSetting, start: Sample): Search<GaussNewton> {
  const { robust: given, domain } = setting;
  const { residuals } = toPoint(start);
  const robust = given && { ...given, scale: given.scale ?? estimateScale(given.loss, residuals, domain.free.length) };
  return GaussNewton.from({ ...setting, robust }, toPoint(start, robust));
}

/** Where the robust scale is to be estimated, fits and estimates it in turn until they agree. */
function* settleScale(setting: FitSetting, method: GaussNewton): Search<void> {
  let { robust } = method.problem;
  if (!robust || setting.robust?.scale !== undefined) return;
  for (let pass = 0; pass < SCALE.passes; pass++) {
    yield* method.descend(STRETCH);
    const before = robust.scale;
    robust = { ...robust, scale: estimateScale(robust.loss, method.center.residuals, setting.domain.free.length) };
    method.amend({ robust });
    if (Math.abs(robust.scale - before) <= SCALE.tolerance * before) return;
  }
}

/**
 * Converges, unless parameters drift along a valley that falls at less than `pace`, and gives those that do. If it takes
 * more than so many stretches, it gives them all.
 */
function* pursue(method: GaussNewton, pace: number, stretches = Infinity): Search<readonly number[]> {
  const { domain } = method.problem;
  for (let stretch = 0; stretch < stretches; stretch++) {
    const { x, f } = method.center;
    if (yield* method.converge(STRETCH)) return [];
    const scales = method.jacobian.scales(method.center);
    const drifting = domain.free.filter((j) => Math.abs(method.center.x[j] - x[j]) > DRIFT * scales[j]);
    if (f - method.center.f <= f * (drifting.length > 0 ? pace : PACE.negligible)) return drifting;
  }
  return domain.free;
}

/** Makes sure that no wrong Jacobian, outdated fence or noise has stopped the method, and says where it stands. */
function* conclude({ domain }: FitSetting, method: GaussNewton, drifting: readonly number[]): Search<Fit> {
  function* gainsAfresh(share?: number): Search<boolean> {
    const before = method.center.f;
    yield* method.restart();
    drifting = yield* pursue(method, PACE.negligible);
    return method.center.f < before - RESTARTS.deviations * method.tolerance(share);
  }
  yield* method.sharpen();
  if (method.problem.differentiable && !(yield* jacobianMatches(method))) {
    yield* remark('wrongJacobian');
    method.amend({ differentiable: false });
    yield* gainsAfresh();
  }
  const edges = (): number[] => onFences(domain, method.problem.domain, method.center.x);
  while (edges().length > 0) {
    // An edge that lies aslant recedes as the other parameters move.
    method.amend({ domain });
    if (!(yield* gainsAfresh(GAIN.rough))) break;
  }
  if (!isStationary(method) && (yield* method.noise.measureRoughness(method.center))) yield* gainsAfresh();
  if (method.isNoisy) yield* method.noise.refine(method.center);
  for (let idle = 0; method.isNoisy && idle < RESTARTS.idle;) idle = (yield* gainsAfresh()) ? 0 : idle + 1;

  yield* method.sharpen();
  const { center: best, problem, isNoisy: noisy } = method;
  const found = { best, robust: problem.robust, noisy, noise: method.noise.inMisfit(best), edges: edges() };
  // A corner of two fences may be a point on one slanting edge, with lower ones beside it.
  if (found.edges.length > 1 || !(drifting.length > 0 || isStationary(method))) return { ...found, verdict: 'stalled' };
  if (best.f > 0) discountFalsePromises(method);
  return { ...found, verdict: 'converged', linearization: { ...linearize(method), flat: drifting } };
}

/** The parameters that may be far from right: those without effect, or all if there is no minimum here. */
function suspectsOf(method: GaussNewton, { linearization, noisy }: Fit): readonly number[] {
  if (!linearization) return method.problem.domain.free;
  return isExact(method) && !noisy ? [] : new Uncertainty(linearization).undetermined;
}

/** A bare descent from an evaluated start, near enough to a minimum to tell it from others. */
export function* descendResiduals(setting: FitSetting, start: Sample): Search<void> {
  yield* (yield* begin(setting, start)).descend();
}

/** A local least-squares fit from `x`, with all that its errors are computed from. */
export function* fitResiduals(setting: FitSetting, x: Float64Array): Search<Fit> {
  const { domain, width, differentiable } = setting;
  // The first Jacobian's probes share the start's round, if it has room.
  if (width > domain.free.length && !differentiable) {
    yield* sample([x, ...forwardProbes(domain, x, coarseIntervals(domain, x))]);
  }
  const start = yield* finiteStart(setting, x);
  if (!start) return { best: toPoint({ x, f: Infinity }), verdict: 'notFinite' };

  let method = yield* begin(setting, start);
  // A global search has its own ways to look elsewhere.
  const seek = (suspects: readonly number[]): Search<GaussNewton | undefined> =>
    escape(domain, method, start, setting.cameFrom === undefined ? suspects : []);
  for (;;) {
    yield* settleScale(setting, method);
    const slow = yield* pursue(method, PACE.slow, PATIENCE);
    let rival = yield* seek(slow);
    if (!rival) {
      const fit = yield* conclude(setting, method, slow.length > 0 ? yield* pursue(method, PACE.negligible) : []);
      rival = yield* seek(suspectsOf(method, fit));
      if (!rival) return fit;
    }
    method = rival;
  }
}
