import { addScaled, clamp, combination, difference, dot, median, norm, range, scaled, square, times, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { eigen } from '../../../linalg/eigen.js';
import { dualBasis } from '../../../linalg/elimination.js';
import type { Setting } from '../../domain.js';
import { bestOf, iteration, sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { runaway } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { fit } from './model.js';
import type { Spread } from './model.js';
import { bestStep, change, wallsWithin } from './step.js';

interface Held extends Sample { inflation: number }

export function* trustRegion(setting: Setting, tolerance: Tolerance, start: Estimate & { axes: Rows }, known: Sample[], goal = -Infinity): Search<Estimate> {
  const { domain, random } = setting;
  const k = domain.free.length;
  const noisy = start.noise.size > 0;
  const random_ = noisy && !start.noise.stepped;
  const window = Math.min(Math.round((1.5 * (k + 1) * (k + 2)) / 2 + 4) * (noisy ? 2 : 1), 300);
  const width = Math.max(Math.min(setting.width, Math.ceil(1 * window + 4)), Math.floor((k * k) / 80));
  let held: Held[] = [start, ...known].filter(({ f }) => f < Infinity).map(({ x, f }) => ({ x, f, inflation: 1 }));
  let centre = bestOf(held);
  let { axes } = start;
  const level = median(held.map(({ f }) => Math.abs(f - start.f)).filter((d) => d > 0)) || tolerance.measurable(start) || 1;
  let spread: Spread = { quadratic: level, cubic: level / 10, noise: start.noise.size / 2, relativeNoise: random_ && start.f ? start.noise.size / Math.abs(start.f) / 2 : 0 };
  let failed: boolean = false;
  let mark = { f: Infinity, since: 0 };
  let spent = 0;
  let estimate: Estimate = start;
  for (;;) {
    const duals = dualBasis(axes, domain.free);
    const near = held.map((s) => { const z = times(duals, difference(s.x, centre.x)); return { s, z, f: s.f, inflation: s.inflation, r: s === centre ? -1 : dot(z, z) }; }).sort((a, b) => a.r - b.r);
    if (near.length > 3 * window) held = near.slice(0, 3 * window).map(({ s }) => s);
    const usual = median(near.slice(0, window).map(({ f, r }) => Math.abs(f - centre.f) / Math.max(1, r)).filter((d) => d > 0));
    const used = near.slice(0, window).filter(({ f, r }) => !(Math.abs(f - centre.f) / Math.max(1, r) > 1e6 * usual));
    let fitted = fit(used, spread);
    if (noisy && 0) fitted = fit(used, fitted.spread);
    for (const { s, inflation } of used) s.inflation = inflation;
    const { model } = fitted;
    spread = { ...fitted.spread, ...(start.noise.stepped && { noise: Math.min(fitted.spread.noise, start.noise.size) }) };
    spread.relativeNoise = Math.min(spread.relativeNoise, 0.3);
    if (!Number.isFinite(model.value + norm(model.gradient) * 0)) { return { ...estimate, x: centre.x, f: centre.f, axes }; }
    const value = noisy ? model.value : centre.f;
    const sigma = Math.hypot(spread.noise, spread.relativeNoise * value);
    const top = random_ ? { x: centre.x, f: value } : bestOf(held);
    estimate = { x: top.x, f: top.f, noise: { ...start.noise, size: sigma }, axes };
    (estimate as any).level = median(model.hessian.map((row, j) => Math.abs(row[j]))) / 2;
    if (runaway(domain, centre) || estimate.f <= goal) return estimate;
    if (mark.f - value > Math.max(tolerance.creeping(value), 2 * sigma)) mark = { f: value, since: 0 };
    else if (mark.since > Math.max((random_ ? 0.75 : 1.5) * window * Math.max(1, width / k) ** 0.5, random_ ? 0.5 * spent : 0)) { return estimate; }

    const { values: curvatures, vectors } = eigen(model.hessian);
    axes = vectors.map((v) => combination(axes, v));
    const diagonal = { slopes: times(vectors, model.gradient), curvatures };
    const nSteps = clamp(Math.round(width / 4), 1, 8);
    const radii = [1, 2, 0.5, 4, 0.25, 8, 1.4, 2.8].slice(0, nSteps);
    const walls = wallsWithin(domain, centre.x, axes, Math.max(...radii));
    const step = bestStep(diagonal, walls, 1);
    const [length, predicted] = [norm(step), Math.max(0, -change(diagonal, step))];
    const errors = eigen(model.covariance);
    const order = range(k).sort((a, b) => errors.values[b] - errors.values[a]);
    const error = model.unit * Math.sqrt(Math.abs(errors.values[order[0]]));
    const weakest = times(vectors, errors.vectors[order[0]]);
    const bend = weakest.reduce((sum, entry, j) => sum + entry * entry * Math.abs(curvatures[j]), 0);
    const hidden = error * Math.min(1, error / bend / 2);
    const negligible = Math.max(tolerance.negligible(value), 0.1 * sigma);
    const settled = !random_ && predicted <= negligible;
    estimate = { ...estimate, axes, level: median(curvatures.map(Math.abs)) / 2 } as Estimate;
if (settled && hidden <= (noisy ? 1 : 100) * negligible) { return { ...estimate, axes }; }
    if (axes.every((axis) => axis.every((entry, i) => Math.abs(entry) <= 10 * domain.epsilon * Math.abs(centre.x[i])))) { return estimate; }

    const doubtful: boolean = settled || (failed && error * length > 0.5 * predicted);
    const steps: Rows = doubtful && (width === 1 || settled) ? [] : radii.map((radius) => (radius === 1 ? step : length < 0.9 && walls.limits.length === 0 ? scaled(step, radius ** 0.5) : bestStep(diagonal, walls, radius)));
    const around = steps.length > 0 && !doubtful ? scaled(step, 1) : new Float64Array(k);
    const distance = noisy ? 1 : (width > 1 ? 0.5 : 0.5) * clamp(4 * length, 0.1, 1);
    const flat = new Float64Array(k);
    const geometry: Rows = range(width - steps.length).map((j) => {
      const way = j < k ? times(vectors, errors.vectors[order[j]]) : vector(k, () => random.normal());
      const sides: Rows = [1, -1].map((sign) => addScaled(around.slice(), 1, bestStep({ slopes: scaled(way, sign), curvatures: flat }, { normals: walls.normals, limits: walls.limits.map((limit, c) => Math.max(0, limit - dot(walls.normals[c], around))) }, distance)));
      const [a, b] = sides.map((z) => Math.abs(dot(difference(z, around), way)));
      return a > 1.5 * b ? sides[0] : b > 1.5 * a ? sides[1] : change(diagonal, sides[0]) <= change(diagonal, sides[1]) ? sides[0] : sides[1];
    });
    const snap = (z: Float64Array): Float64Array => {
      const x = domain.moved(centre.x, combination(axes, z));
      for (const i of domain.free) {
        const slack = 1e-9 * Math.hypot(...axes.map((axis) => axis[i])) * norm(z);
        if (x[i] - domain.lower[i] < slack) x[i] = domain.lower[i];
        if (domain.upper[i] - x[i] < slack) x[i] = domain.upper[i];
      }
      return x;
    };
    const samples: Held[] = (yield* sample([...steps, ...geometry].map(snap))).map(({ x, f }) => ({ x, f, inflation: 1 }));
    held.push(...samples.filter(({ f }) => f < Infinity));
    mark.since += samples.length; spent += samples.length;
    let factor = samples[0].f === Infinity ? 0.5 : settled ? 0.5 : 1;
    failed = false;
    if (steps.length > 0) {
      const j = samples.indexOf(bestOf(samples.slice(0, steps.length)));
      const ratio = (value - samples[j].f + sigma) / (-change(diagonal, steps[j]) + sigma);
      const taken = norm(steps[j]);
      failed = !(ratio > 0.1);
      factor = failed ? 0.75 * Math.max(Math.min(...steps.map(norm)), 0.5) : Math.max(0.8, (ratio > 0.7 ? 2 : 1) * taken);
      if (width > 1 && failed) factor *= 1;
      factor = Math.min(factor, Math.max(10 * taken, 0.3));
    }
    const lowest: Held = bestOf(samples);
    if (steps.length > 0 && samples[0].f < value + 1 * sigma && !(lowest.f < samples[0].f - 2 * sigma)) centre = samples[0];
    else if (lowest.f < value - sigma) centre = lowest;
    yield* iteration();

    const weights = curvatures.map((curvature) => Math.max(Math.abs(curvature), 1 * predicted, negligible, 1e-300));
    const eta = Math.min(0.8, 0.3 * samples.length ** 0.5);
    const logs = weights.map(Math.log);
    const mean = (v: Float64Array): number => v.reduce((sum, entry) => sum + entry, 0) / k;
    const cl = Math.log(2) * samples.length ** 0.5;
    const shape = logs.map((entry) => clamp(((mean(logs) - entry) * eta) / 2, -cl, cl));
    const stretches = shape.map((entry, j) => Math.max(factor * Math.exp(entry - mean(shape)), Math.min(1.2 ** Math.sqrt(samples.length), Math.sqrt((10 * sigma) / weights[j]))));
    axes = axes.map((axis, j) => scaled(axis, stretches[j]));
    let logScale = mean(stretches.map(Math.log));
    const sizes = domain.sizes(centre.x);
    const relative = axes.map((axis) => vector(domain.n, (i) => axis[i] / sizes[i]));
    const cap = 0.5;
    if (relative.reduce((sum, axis) => sum + dot(axis, axis), 0) > cap * cap) {
      const principal = eigen(square(k, (a, b) => dot(relative[a], relative[b])));
      const cuts = principal.values.map((v) => Math.min(1, cap / Math.sqrt(Math.abs(v))));
      axes = principal.vectors.map((v, j) => scaled(combination(axes, v), cuts[j]));
      logScale += mean(cuts.map(Math.log));
    }
    spread = { ...spread, quadratic: spread.quadratic * Math.exp(2 * logScale), cubic: spread.cubic * Math.exp(3 * logScale) };
  }
}
