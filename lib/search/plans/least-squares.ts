import { range, vector } from '../../linalg/dense.js';
import type { Rows } from '../../linalg/dense.js';
import { safeNorm, triangularFactor } from '../../linalg/qr.js';
import { estimateScale } from '../../statistics/robust.js';
import type { RobustLoss } from '../../statistics/robust.js';
import { Uncertainty } from '../../statistics/uncertainty.js';
import type { Setting } from '../domain.js';
import { GaussNewton } from '../methods/gauss-newton/gauss-newton.js';
import { Jacobian } from '../methods/gauss-newton/jacobian.js';
import { evaluate, isUsable, toPoint } from '../methods/gauss-newton/problem.js';
import type { Point, Problem, Robust } from '../methods/gauss-newton/problem.js';
import { bestOf, remark } from '../protocol.js';
import type { Search } from '../protocol.js';

export interface FitSetting extends Setting {
  /** Without a scale, it is estimated. */
  robust?: { loss: RobustLoss; scale?: number };
}

export interface Fit {
  best: Point;
  verdict: 'converged' | 'stalled' | 'notFinite';
  robust?: Robust;
  noisy?: boolean;
  /** The Jacobian's triangular factor, and a bound on the relative error of each column. */
  linearization?: { factor: Rows; accuracy: Float64Array };
}

function linearize({ jacobian, center, problem }: GaussNewton): { factor: Rows; accuracy: Float64Array } {
  const { columns, errors } = jacobian;
  const independent = jacobian.isNoisy(center) ? 1 * Math.sqrt(problem.domain.free.length) : 1;
  return {
    factor: triangularFactor(columns),
    accuracy: errors.map((error, j) => error / safeNorm(columns[j]) / independent),
  };
}

function* confirm(method: GaussNewton): Search<boolean> {
  const { jacobian } = method;
  yield* method.converge();
  if (method.problem.differentiable && !(yield* jacobian.matches(method.center))) {
    yield* remark('wrongJacobian');
    method.amend({ differentiable: false });
    yield* method.restart();
    yield* method.converge();
  }
  const rough = !method.isStationary() && (yield* jacobian.measureRoughness(method.center));
  for (let idle = 0, first = rough; idle < 2 && (first || jacobian.isNoisy(method.center)); first = false) {
    const before = method.center.f;
    yield* method.restart();
    yield* method.converge();
    idle = method.center.f < before - 2 * method.tolerance() ? 0 : idle + 1;
  }
  return method.isStationary();
}

function doubtful(method: GaussNewton): number[] {
  const { center, problem, jacobian } = method;
  const { n, free } = problem.domain;
  if (center.f <= 100 * method.tolerance() && !jacobian.isNoisy(center)) return [];
  const fixed = range(n).filter((j) => !free.includes(j));
  return new Uncertainty({ ...linearize(method), rows: center.residuals.length, squares: center.f, fixed })
    .undetermined;
}

const DECADES = [1, 2, 3, 4, 6, 9, 12, 16, 20].flatMap((d) => [10 ** d, 10 ** -d]);

function* scan(problem: Problem, center: Point, coordinates: number[]): Search<Point> {
  const { domain } = problem;
  const points = coordinates.flatMap((j) =>
    [1, ...DECADES]
      .flatMap((factor) => [factor, -factor])
      .map((factor) => center.x.with(j, domain.shifted(j, 0, factor * domain.typical[j])))
      .filter((x) => x[j] >= domain.lower[j] && x[j] <= domain.upper[j]),
  );
  return bestOf([center, ...(yield* evaluate(problem, points))]);
}

function* escape(method: GaussNewton, start: Float64Array, coordinates: number[]): Search<GaussNewton | undefined> {
  const { problem, center } = method;
  const { domain, random } = problem;
  const goal = center.f - Math.max(1e-4 * center.f, 3 * method.tolerance());
  function* from(point: Point, radius: number): Search<GaussNewton | undefined> {
    if (!isUsable(point)) return undefined;
    const rival = new GaussNewton(problem, point, radius);
    yield* rival.begin();
    yield* rival.descend(60);
    return rival.center.f < goal ? rival : undefined;
  }
  const jostled = (base: Float64Array, spread: number, moved: readonly number[]): Float64Array =>
    domain.moved(
      base,
      vector(domain.n, (j) =>
        moved.includes(j)
          ? (start[j] || random.sign() * domain.typical[j]) * Math.exp(spread * random.normal()) - base[j]
          : 0,
      ),
    );
  const tries: Record<string, () => Search<GaussNewton | undefined>> = {
    *s() {
      const lowest = yield* scan(problem, center, coordinates);
      return lowest.f < center.f - method.tolerance(1e-9) ? yield* from(lowest, 1) : undefined;
    },
    *j() {
      return yield* from((yield* evaluate(problem, [jostled(center.x, 0.3, coordinates)]))[0], 0.1);
    },
    *c() {
      return yield* from((yield* evaluate(problem, [jostled(start, 0.1, domain.free)]))[0], 0.1);
    },
    *r() {
      return yield* from(
        bestOf(
          yield* evaluate(
            problem,
            range(10 * coordinates.length).map(() => jostled(center.x, 5, coordinates)),
          ),
        ),
        0.1,
      );
    },
    *a() {
      return yield* from(
        bestOf(
          yield* evaluate(
            problem,
            range(10 * domain.free.length).map(() => jostled(center.x, 5, domain.free)),
          ),
        ),
        0.1,
      );
    },
  };
  for (const key of 'sjcra') {
    const found = yield* tries[key]();
    if (found) return found;
  }
  return undefined;
}

function* settle(method: GaussNewton, setting: FitSetting): Search<void> {
  if (!setting.robust || setting.robust.scale !== undefined) return;
  const { loss } = setting.robust;
  for (let pass = 0; pass < 50; pass++) {
    yield* method.descend();
    const scale = estimateScale(loss, method.center.residuals, setting.domain.free.length);
    const settled = Math.abs(scale / (method.problem.robust?.scale ?? 0) - 1) < 1e-3;
    method.amend({ robust: { loss, scale } });
    if (settled) return;
  }
}

export function* fitResiduals(setting: FitSetting, x: Float64Array): Search<Fit> {
  const plain = { ...setting, robust: undefined };
  const { domain } = setting;
  const escort =
    setting.width > domain.free.length && !setting.differentiable
      ? Jacobian.probes(plain, x, Jacobian.coarseIntervals(plain, x))
      : [];
  let [start] = yield* evaluate(plain, [x, ...escort]);
  if (!isUsable(start)) start = yield* scan(plain, start, [...domain.free]);
  if (!isUsable(start)) return { best: start, verdict: 'notFinite' };
  const robust = setting.robust && {
    loss: setting.robust.loss,
    scale: setting.robust.scale ?? estimateScale(setting.robust.loss, start.residuals, domain.free.length),
  };
  let method = new GaussNewton({ ...setting, robust }, toPoint(start, robust));
  yield* method.begin();
  for (;;) {
    yield* settle(method, setting);
    const stationary = yield* confirm(method);
    const suspects = doubtful(method);
    const better = suspects.length > 0 ? yield* escape(method, x, suspects) : undefined;
    if (better) {
      method = better;
      continue;
    }
    return {
      best: method.center,
      verdict: stationary ? 'converged' : 'stalled',
      robust: method.problem.robust,
      noisy: method.jacobian.isNoisy(method.center),
      linearization: linearize(method),
    };
  }
}
