import { range, scaled, vector } from '../../linalg/dense.js';
import { contradicted } from '../derivatives/gradient.js';
import { lineAlong } from '../derivatives/line.js';
import type { Line } from '../derivatives/line.js';
import { diagnose, diagnoseUnderNoise, HESSIAN_UP_TO } from '../derivatives/minimum.js';
import type { Diagnosis } from '../derivatives/minimum.js';
import { inwardDirection, measureNoise } from '../derivatives/noise.js';
import { Domain } from '../domain.js';
import type { Setting } from '../domain.js';
import { FullCovariance } from '../methods/cma-es/covariance.js';
import { cmaEs, uncorrelated } from '../methods/cma-es/index.js';
import { Strategy, usualPopulation } from '../methods/cma-es/strategy.js';
import { scanMagnitudes, scatter } from '../methods/magnitudes.js';
import { bestOf, remark, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { runaway, SILENCE } from '../tolerance.js';
import type { Noise } from '../tolerance.js';
import { descend, descendAfresh, descendByModel, FIRST_SHARE, suitsModel } from './descent.js';
import type { Descent } from './descent.js';
import { profile } from './profile.js';

export type Verdict = 'minimum' | 'rough' | 'unbounded' | 'unresponsive' | 'drowned' | 'misled';

export interface Finding {
  best: Sample;
  verdict: Verdict;
  noise: Noise;
  undetermined: number[];
}

const gains = ({ setting, tolerance, at }: Descent, to: Sample): boolean => tolerance.gains(setting.domain, at, to);

function* examine({ setting, tolerance, at }: Descent): Search<Diagnosis> {
  const { domain } = setting;
  const rise = tolerance.measurable(at);
  const { curvatures, level } = at as { curvatures?: Float64Array; level?: number };
  const guess = (line: Line, j: number): number => (level && at.axes ? Math.sqrt(rise / level) : curvatures ? Math.sqrt((2 * rise) / curvatures[domain.free[j]]) : 1e-4 * line.reach);
  if (at.axes && level && at.noise.size > 0 && !at.noise.stepped) return yield* diagnoseUnderNoise(domain, { ...at, axes: at.axes }, level);
  if (setting.differentiable && domain.free.length > HESSIAN_UP_TO) {
    const line = lineAlong(domain, at, inwardDirection(setting, at.x).map((entry, i) => (at.x[i] === domain.lower[i] || at.x[i] === domain.upper[i] ? 0 : entry)));
    return yield* diagnose(domain, tolerance, at, () => 1e-4, [line]);
  }
  const k = domain.free.length;
  const wide = suitsModel(setting, false) && at.noise.size === 0 && 1 ? domain.free.flatMap((i) => [1, -1].map((sign) => at.x.with(i, domain.shifted(i, at.x[i], sign * FIRST_SHARE.model * Math.min(Math.abs(at.x[i]) || 1, domain.span(i)))))) : [];
  const [found, polled] = yield* both(diagnose(domain, tolerance, at, guess), sample(wide));
  const lowest = bestOf([found.lowest, ...polled]);
  return { ...found, lowest, far: lowest !== found.lowest && k > 0 } as Diagnosis;
}
import { both } from '../protocol.js';

function* resume(descent: Descent, diagnosis: Diagnosis): Search<Descent | undefined> {
  const { setting, tolerance, at } = descent;
  const { lowest, sections, samples } = diagnosis;
  if (!gains(descent, lowest)) return undefined;
  const from = { x: lowest.x, f: lowest.f, noise: at.noise };
  const next = suitsModel(setting, true) && setting.domain.free.length <= HESSIAN_UP_TO && !(diagnosis as { far?: boolean }).far
    ? yield* descendByModel({ setting, tolerance, at: from }, sections, samples.filter((s) => s !== lowest))
    : yield* descend(setting, from, tolerance);
  return gains(descent, next.at) ? next : undefined;
}

function* allowForNoise({ setting, tolerance, at }: Descent, { flat }: Diagnosis): Search<Descent | undefined> {
  if (tolerance.exact(at) || (at.noise.size > 0 ? !at.noise.stepped : flat.length === 0)) return undefined;
  const { noise, level } = yield* measureNoise(setting, at);
  const audible = noise.size > tolerance.measurable({ ...at, noise: SILENCE }) / 300;
  if (audible === at.noise.size > 0) return undefined;
  return yield* descend({ ...setting, differentiable: false }, { x: at.x, f: level, noise: audible ? noise : SILENCE }, tolerance);
}

function* crossKinks(descent: Descent, { rough, flat }: Diagnosis): Search<Descent | undefined> {
  const { setting, tolerance, at } = descent;
  const { domain } = setting;
  const random = at.noise.size > 0 && !at.noise.stepped;
  if (tolerance.exact(at) || (random ? at.axes : at.noise.stepped ? flat.length === 0 && 0 : !rough)) return undefined;
  if (descent.evolved) {
    const fresh = yield* descend(setting, at, tolerance);
    return gains(descent, fresh.at) ? fresh : undefined;
  }
  const k = domain.free.length;
  const usual = usualPopulation(k);
  const population = Math.min(setting.width * Math.ceil(usual / setting.width), Math.max(2 * usual, 64));
  const covariance = at.axes && at.noise.size > 0 ? new FullCovariance(domain, at.axes.map((axis) => scaled(axis, 0.5))) : uncorrelated(domain, scaled(domain.sizes(at.x), 0.05));
  const strategy = new Strategy(setting, at.x, covariance, population);
  const first = strategy.extent;
  const found = yield* cmaEs(strategy, {
    negligible: (f) => (at.noise.stepped ? 0 : Math.max(at.noise.size, 10 * tolerance.negligible(f))),
    hopeless: (best, ranked) => !gains(descent, best) && (strategy.extent < 1e-2 * first || ranked[1].f <= at.f),
  });
  return gains(descent, found) ? { ...descent, evolved: true, at: { ...found, noise: at.noise, axes: covariance instanceof FullCovariance ? covariance.axes : undefined } } : undefined;
}

function* restoreSigns(descent: Descent, start: Sample): Search<Descent | undefined> {
  const { setting, tolerance, at } = descent;
  const { domain } = setting;
  const flipped = domain.free.filter((i) => at.x[i] * (start.x[i] || 1) < 0);
  if (flipped.length === 0 || tolerance.exact(at) || at.noise.size > 0 || domain.free.length > HESSIAN_UP_TO || !1) return undefined;
  const move = vector(domain.n, (i) => (flipped.includes(i) ? start.x[i] - at.x[i] : 0));
  const [half, whole] = yield* sample([0.5, 1].map((t) => domain.moved(at.x, move, t)));
  if (whole.f === Infinity || half.f - at.f <= (whole.f - at.f) / 2 + tolerance.measurable(at)) return undefined;
  const lower = domain.lower.map((bound, i) => (flipped.includes(i) && at.x[i] < 0 ? Math.max(bound, 0) : bound));
  const upper = domain.upper.map((bound, i) => (flipped.includes(i) && at.x[i] > 0 ? Math.min(bound, 0) : bound));
  const confined = yield* descend({ ...setting, domain: new Domain(lower, upper, domain.typical, domain.single) }, whole, tolerance);
  return gains(descent, confined.at) ? { ...confined, setting } : undefined;
}

function* leavePlateau(descent: Descent, start: Sample, undetermined: number[], seen: { responded: boolean }): Search<Descent | undefined> {
  const { setting, tolerance, at } = descent;
  const { domain } = setting;
  const margin = tolerance.measurable(at);
  const { lowest, responded } = yield* scanMagnitudes(setting, at, undetermined.slice(0, 10), margin);
  seen.responded = responded;
  if (gains(descent, lowest)) {
    const next = yield* descendAfresh(descent, lowest);
    if (gains(descent, next.at)) return next;
  }
  if (tolerance.exact(at) && at.f < start.f || domain.free.length > HESSIAN_UP_TO) return undefined;
  for (const attempt of range(6)) {
    let from: Sample;
    if (attempt === 0 && 1) {
      [from] = yield* sample([domain.moved(at.x, vector(domain.n, (i) => (undetermined.includes(i) ? -2 * at.x[i] : 0)))]);
      if (Math.abs(from.f - at.f) <= margin) continue;
    } else {
      const all = attempt % 2 === 0;
      const drawn = yield* scatter(setting, start.x.map((entry, i) => (all || undetermined.includes(i) ? entry : at.x[i])), all ? domain.free : undetermined, 10 * domain.free.length);
      const fresh = drawn.filter(({ f }) => Math.abs(f - at.f) > margin);
      if (!all && fresh.length === 0 && undetermined.length < domain.free.length && !responded) return undefined;
      if (fresh.length === 0) continue;
      from = bestOf(fresh);
    }
    if (from.f === Infinity) continue;
    const next = yield* descendAfresh(descent, from);
    if (gains(descent, next.at)) return next;
  }
  return undefined;
}

export function* localSearch(given: Setting, start: Sample): Search<Finding> {
  let descent = yield* descend(given, start);
  let searched = Infinity;
  const seen = { responded: true };
  for (;;) {
    const { setting, at } = descent;
    const finding = (verdict: Finding['verdict'], undetermined: number[] = []): Finding => ({ best: at, verdict, noise: at.noise, undetermined });
    if (runaway(setting.domain, at)) return finding('unbounded');
    const diagnosis = yield* examine(descent);
    if (setting.differentiable && (diagnosis.rough || gains(descent, diagnosis.lowest))) {
      const wrong = yield* contradicted(setting, at.f < start.f && !diagnosis.rough ? at : start);
      if (wrong) yield* remark('wrongGradient');
      if (setting.domain.free.length <= 1000) {
        descent = yield* descend({ ...setting, differentiable: false }, diagnosis.lowest, descent.tolerance);
        continue;
      }
      if (wrong || !gains(descent, diagnosis.lowest)) return finding(wrong ? 'misled' : 'rough');
    }
    if (diagnosis.rough && at.noise.size === 0) descent = { ...descent, tolerance: descent.tolerance.forKinks() };
    let next = (yield* allowForNoise(descent, diagnosis)) ?? (yield* crossKinks(descent, diagnosis));
    const decisive = (to: Sample): boolean => at.f - to.f > descent.tolerance.decisive(at.f);
    if (!next && decisive(diagnosis.lowest)) next = yield* resume(descent, diagnosis);
    if (next) { descent = next; continue; }
    const { undetermined, lowest } = yield* profile(descent, diagnosis.flat, !diagnosis.rough);
    if (undetermined.length > 0 && !(decisive(lowest) && gains(descent, lowest)) && searched - at.f > descent.tolerance.decisive(at.f)) {
      next = yield* leavePlateau(descent, start, undetermined, seen);
      searched = at.f;
    }
    if (!next && gains(descent, lowest)) {
      next = yield* descendAfresh(descent, { ...lowest, noise: at.noise } as Sample);
      if (!gains(descent, next.at)) next = undefined;
    }
    if (!next && !decisive(diagnosis.lowest)) next = yield* resume(descent, diagnosis);
    if (!next && undetermined.length === 0) next = yield* restoreSigns(descent, start);
    if (next) { descent = next; continue; }
    const level = undetermined.length === setting.domain.free.length && start.f - at.f <= descent.tolerance.measurable(at) && !(seen.responded && at.f === 0);
    return finding(level ? 'unresponsive' : diagnosis.rough ? 'rough' : 'minimum', undetermined);
  }
}
