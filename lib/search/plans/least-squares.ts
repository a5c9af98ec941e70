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
import { GAIN, GaussNewton, RADIUS } from '../methods/gauss-newton/gauss-newton.js';
import { coarseIntervals } from '../methods/gauss-newton/jacobian.js';
import { evaluate, isUsable, toPoint } from '../methods/gauss-newton/problem.js';
import type { Point, Robust } from '../methods/gauss-newton/problem.js';
import { scanMagnitudes, scatter } from '../methods/magnitudes.js';
import { bestOf, remark, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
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
  linearization?: Linearization;
}

/** Progress is judged over this many steps, and a rival gets two such stretches to prove itself. */
const STRETCH = 30;

/** Gains over a stretch, as shares of the misfit: too slow not to look elsewhere, and too slow to go on for. */
const PACE = { slow: 0.01, negligible: 1e-6 };

/** A parameter that moves by this share of its size in a stretch that gains nothing is drifting. */
const DRIFT = 0.1;

/** Under noise, a fit ends after so many restarts in a row that gain less than this many standard deviations. */
const RESTARTS = { idle: 2, deviations: 2 };

/** A rival must be lower by this share of the misfit, and by so many standard deviations of its noise. */
const CLEARLY_LOWER = { share: 1e-4, deviations: 3 };

/** Random starts drawn for each parameter in doubt, of which the lowest is followed. */
const DRAWS = 10;

/** The robust scale has settled when it changes by less than this share. That takes far fewer passes than these. */
const SCALE = { tolerance: 1e-3, passes: 50 };

const robustAt = ({ robust, domain }: FitSetting, { residuals }: Point): Robust | undefined =>
  robust && { loss: robust.loss, scale: robust.scale ?? estimateScale(robust.loss, residuals, domain.free.length) };

function begin(setting: FitSetting, start: Sample): Search<GaussNewton> {
  const robust = robustAt(setting, toPoint(start));
  return GaussNewton.from({ ...setting, robust }, toPoint(start, robust));
}

/** Where the robust scale is to be estimated, fits and estimates it in turn until they agree. */
function* settleScale(setting: FitSetting, method: GaussNewton): Search<void> {
  if (!setting.robust || setting.robust.scale !== undefined) return;
  for (let pass = 0, change = Infinity; pass < SCALE.passes && change > SCALE.tolerance; pass++) {
    yield* method.descend(STRETCH);
    const robust = robustAt(setting, method.center);
    change = Math.abs(Number(robust?.scale) / Number(method.problem.robust?.scale) - 1);
    method.amend({ robust });
  }
}

/** Converges, unless parameters drift along a valley that falls at less than `pace`. Gives those that do. */
function* pursue(method: GaussNewton, pace: number): Search<number[]> {
  const { domain } = method.problem;
  for (;;) {
    const { x, f } = method.center;
    if (yield* method.converge(STRETCH)) return [];
    const drifting = domain.free.filter((j) => Math.abs(method.center.x[j] - x[j]) > DRIFT * domain.size(x, j));
    if (f - method.center.f <= f * (drifting.length > 0 ? pace : PACE.negligible)) return drifting;
  }
}

/** Makes sure that neither a wrong Jacobian nor noise has stopped the method, and says where it stands. */
function* conclude(method: GaussNewton, drifting: number[]): Search<Fit> {
  function* gainsAfresh(): Search<boolean> {
    const before = method.center.f;
    yield* method.restart();
    drifting = yield* pursue(method, PACE.negligible);
    return method.center.f < before - RESTARTS.deviations * method.tolerance();
  }
  yield* method.sharpen();
  if (method.problem.differentiable && !(yield* jacobianMatches(method))) {
    yield* remark('wrongJacobian');
    method.amend({ differentiable: false });
    yield* gainsAfresh();
  }
  if (!isStationary(method) && (yield* method.noise.measureRoughness(method.center))) yield* gainsAfresh();
  for (let idle = 0; method.isNoisy && idle < RESTARTS.idle;) idle = (yield* gainsAfresh()) ? 0 : idle + 1;

  yield* method.sharpen();
  const stationary = drifting.length > 0 || isStationary(method);
  if (stationary && method.center.f > 0) discountFalsePromises(method);
  return {
    best: method.center,
    verdict: stationary ? 'converged' : 'stalled',
    robust: method.problem.robust,
    noisy: method.isNoisy,
    noise: method.noise.inMisfit(method.center),
    linearization: { ...linearize(method), flat: drifting },
  };
}

/** The parameters without effect, unless the fit is exact and so cannot be bettered. */
const suspectsOf = (method: GaussNewton, { linearization, noisy }: Fit): number[] =>
  linearization && (noisy || !isExact(method)) ? new Uncertainty(linearization).undetermined : [];

/**
 * A parameter without effect is often a sign of a plateau, or of a valley to infinity, and not of the data. This seeks
 * a clearly lower fit: with other magnitudes for the suspects, and from the start again with shorter steps.
 */
function* escape(method: GaussNewton, start: Sample, suspects: number[]): Search<GaussNewton | undefined> {
  if (suspects.length === 0) return undefined;
  const { problem, center } = method;
  const margin = Math.max(CLEARLY_LOWER.share * center.f, CLEARLY_LOWER.deviations * method.tolerance());
  const { lowest } = yield* scanMagnitudes(problem, center, suspects, margin);
  const reset = center.x.map((entry, j) => (suspects.includes(j) ? start.x[j] : entry));
  const drawn = bestOf(yield* scatter(problem, reset, suspects, DRAWS * suspects.length));
  const starts = lowest.f < center.f - method.tolerance(GAIN.fine) ? [lowest, start, drawn] : [start, drawn];
  for (const { x } of starts) {
    const [point] = yield* evaluate(problem, [x]);
    if (!isUsable(point)) continue;
    const rival = yield* GaussNewton.from(problem, point, RADIUS.careful);
    yield* rival.descend(2 * STRETCH);
    if (rival.center.f < center.f - margin) return rival;
  }
  return undefined;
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
  for (;;) {
    yield* settleScale(setting, method);
    const drifting = yield* pursue(method, PACE.slow);
    const fit = drifting.length === 0 ? yield* conclude(method, drifting) : undefined;
    const rival = setting.cameFrom !== undefined ? undefined : yield* escape(method, start, fit ? suspectsOf(method, fit) : drifting);
    if (!rival) return fit ?? (yield* conclude(method, yield* pursue(method, PACE.negligible)));
    method = rival;
  }
}
