import { times } from '../linalg/dense.js';
import type { Domain } from '../search/domain.js';
import type { MixedSetting } from '../search/methods/discrete/grid.js';
import { betterInRanges } from '../search/methods/discrete/survey.js';
import { isStationary, linearize, possibleKinks } from '../search/methods/gauss-newton/diagnosis.js';
import { GaussNewton, RADIUS } from '../search/methods/gauss-newton/gauss-newton.js';
import { onHiddenConstraints } from '../search/methods/gauss-newton/hidden-constraints.js';
import { evaluate, weightOf } from '../search/methods/gauss-newton/problem.js';
import type { ResidualSample, ResidualSetting } from '../search/methods/gauss-newton/problem.js';
import { sample } from '../search/protocol.js';
import type { Search } from '../search/protocol.js';
import type { Space } from '../search/space/space.js';
import { beginSquares, fitSquares } from '../search/strategies/least-squares.js';
import { fitMixedSquares } from '../search/strategies/mixed-squares.js';
import { NO_NOISE } from '../search/tolerance.js';
import type { Work } from '../support/work.js';
import type { BrokenRow, FitProblem, Linearization, LocalFit, RefitOptions } from './problem.js';
import type { ScaledLoss } from './robust.js';

/** What a fit must know of residuals that are a likelihood's. */
export interface Likelihood {
  /** At these values: the means, what turns each row of the Jacobian into that of Fisher's information, and Pearson's χ². */
  at(values: Float64Array): Work<{ means: Float64Array; weights: Float64Array; pearson: number }>;
}

/** Residuals that are paid for one point at a time. Its searches ask for them, so any run can answer. */
export class BlackBoxProblem implements FitProblem {
  readonly domain: Domain;
  robust: ScaledLoss | undefined;
  /** The latest search of all the parameters, with the scales and the noise that it has learnt. */
  #latest: GaussNewton | undefined;

  constructor(
    readonly setting: MixedSetting,
    readonly space: Space,
    readonly likelihood?: Likelihood,
  ) {
    this.domain = setting.domain;
  }

  #settingAt(x: Float64Array, held: readonly number[] = []): ResidualSetting {
    const { setting, domain, robust } = this;
    return { ...setting, robust, domain: domain.holding(x, [...held, ...setting.discrete.map(({ index }) => index)]) };
  }

  /** The method at `x`, or near it if the residuals are not finite there. It is the latest one, if that ended there. */
  *#methodAt(x: Float64Array): Search<GaussNewton | undefined> {
    const { robust } = this;
    const latest = this.#latest;
    if (latest?.center.x !== x) return (this.#latest = yield* beginSquares(this.#settingAt(x), x));
    if (latest.problem.robust !== robust) latest.amend({ robust });
    return latest;
  }

  *fit(start: Float64Array): Search<LocalFit> {
    const { setting, robust } = this;
    const method = setting.discrete.length === 0 ? yield* this.#methodAt(start) : undefined;
    const found =
      setting.discrete.length === 0
        ? method && (yield* fitSquares(setting.domain, method))
        : yield* fitMixedSquares({ ...setting, robust }, start);
    if (!found) return nowhere(start);
    this.#latest = found.method;
    const isLevel =
      method && found.method.center.f > 0 && found.method.jacobian.lengths.every((length) => length === 0);
    const better = isLevel && (yield* betterInRanges(setting, (yield* sample([found.method.center.x]))[0]));
    if (better) return yield* this.fit(better.x);
    return { ...(yield* endOf(found.method, found.converged)), drifting: found.drifting, tied: found.tied };
  }

  *refit(start: Float64Array, { held = [], goal, rough }: RefitOptions = {}): Search<LocalFit> {
    const [at] = yield* this.evaluate([start]);
    if (at.f === Infinity) return nowhere(start);
    const setting = {
      ...this.#settingAt(start, held),
      differentiable: this.#latest?.problem.differentiable ?? this.setting.differentiable,
    };
    const method =
      (held.length === 0 ? yield* this.#methodAt(start) : undefined) ??
      (yield* GaussNewton.from(setting, at, RADIUS.careful));
    if (rough) {
      yield* method.descend(REFIT_STEPS);
      return yield* endOf(method, false);
    }
    const finished = yield* method.converge(REFIT_STEPS, goal);
    const edges = onHiddenConstraints(setting.domain, method.problem.domain, method.center.x);
    const reached = method.center.f <= (goal ?? 0);
    return yield* endOf(method, reached || (finished && edges.length === 0 && (yield* isStationary(method))));
  }

  *linearize(x: Float64Array): Search<Linearization> {
    const [at] = yield* this.evaluate([x]);
    const method = (this.#latest ??= yield* GaussNewton.from(this.#settingAt(x), at));
    if (method.center.x !== x) method.jumpTo(at, this.#settingAt(x).domain);
    yield* method.sharpen();
    const { center, jacobian, noise, isNoisy } = method;
    const costError = noise.inCost(center);
    const expected = this.likelihood && (yield* this.likelihood.at(this.space.outward(x)));
    return {
      ...(yield* linearize(method, expected?.weights)),
      pearson: expected?.pearson,
      x,
      f: center.f,
      gradient: times(
        jacobian.columns,
        center.residuals.map((residual) => 2 * residual * weightOf(residual, this.robust)),
      ),
      costError,
      noise: isNoisy ? { size: costError, stepped: noise.stepped } : NO_NOISE,
    };
  }

  evaluate(points: readonly Float64Array[]): Search<ResidualSample[]> {
    return evaluate(this, points);
  }

  *residuals(x: Float64Array): Search<Float64Array> {
    return (yield* this.evaluate([x]))[0].residuals;
  }

  *brokenRow(x: Float64Array): Search<BrokenRow | undefined> {
    const residuals = yield* this.residuals(x);
    const row = residuals.findIndex((residual) => !Number.isFinite(residual));
    const values = this.likelihood ? (yield* this.likelihood.at(this.space.outward(x))).means : residuals;
    if (row < 0 || !values.some(Number.isFinite)) return undefined;
    return { row, value: values[row], clause: `it is ${values[row]} at index ${row}` };
  }
}

/** A fit from near its answer has this many steps, twice what most whole fits take. */
const REFIT_STEPS = 60;

const nowhere = (x: Float64Array): LocalFit => ({ x, f: Infinity, costError: 0, status: 'notFinite' });

function* endOf(method: GaussNewton, converged: boolean): Search<LocalFit> {
  const { center, noise } = method;
  const status = converged ? 'converged' : 'stalled';
  return { ...center, status, loose: converged ? yield* possibleKinks(method) : [], costError: noise.inCost(center) };
}
