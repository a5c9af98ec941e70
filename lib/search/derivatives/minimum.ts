import { addScaled, combination, dot, range, square, times, vector } from '../../linalg/dense.js';
import type { Rows } from '../../linalg/dense.js';
import { eigen } from '../../linalg/eigen.js';
import { vanishingAt } from '../../linalg/elimination.js';
import type { Domain } from '../domain.js';
import { bestOf, both, sample, together } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import type { Estimate, Tolerance } from '../tolerance.js';
import { adjusted, axisLine, lineAlong, section } from './line.js';
import type { Line, Section } from './line.js';

/** Up to this many parameters the test measures every second derivative, which takes n²/2 evaluations. */
export const HESSIAN_UP_TO = 20;

/** A difference is good if the loss rises within this factor of the rise that was aimed at. */
const LATITUDE = 30;

/** How far, in the parameters' sizes, a difference may widen in search of any rise. */
const FARTHEST = 1e30;

/** A Hessian whose diagonal is 1 has no eigenvalue below this, unless it is singular or its axes were badly chosen. */
const WELL_CONDITIONED = 0.1;

/** Each turn to the eigenvectors mends about four decades of conditioning. What is singular after this many is so. */
const MOST_TURNS = 3;

/** A second probe goes this many times as far. A kink rises by a fifth of what a parabola would, a quartic by 25 times. */
const FURTHER = 5;
const [KINKED, DEGENERATE] = [0.4, 3];

/** What the loss is like around a point at which a descent has ended. */
export interface Diagnosis {
  /** The lowest point seen. */
  lowest: Sample;
  /** Whether it is no parabola along some line, but a kink, a step, a wall or noise. */
  rough: boolean;
  /** Lines along which it is flatter than any parabola, on one side at least. */
  flat: Section[];
  /** The last differences, from which a model can start. */
  sections: Section[];
  samples: Sample[];
}

type Shape = 'regular' | 'rough' | 'flat';

/** Compares the rise further out, on the lower side, with what the parabola predicts there. */
function* shapeOf(found: Section, rise: number, seen: Sample[]): Search<Shape> {
  const { line, step, slope, curvature, response, probes } = found;
  if (found.walled) return 'rough';
  if (response < rise / LATITUDE) return 'flat';
  const t = FURTHER * bestOf(probes).t;
  if (found.oneSided || line.room(Math.sign(t)) < Math.abs(t)) return 'regular';
  const [far] = yield* line.probe([t]);
  if (far.f < line.origin.f) seen.push({ x: line.point(far.t), f: far.f });
  const [risen, steps] = [far.f - line.origin.f, far.t / step];
  const ratio = (risen - slope * steps) / ((curvature * steps * steps) / 2);
  if (risen < response) return Math.abs(step) < 1e-3 * line.reach && !(risen < 0) ? 'rough' : 'flat';
  return ratio > DEGENERATE ? 'flat' : ratio > KINKED ? 'regular' : Math.abs(step) > 1e-2 * line.reach ? 'flat' : 'rough';
}

/** The Hessian along these sections, scaled to a diagonal of 1, from one more point for each pair. */
function* scaledHessian(domain: Domain, { x, f }: Sample, sections: Section[], seen: Sample[]): Search<Rows> {
  const moves = sections.map(({ line, step }) => line.move(step));
  const pairs = range(moves.length).flatMap((a) => range(a).map((b) => [a, b]));
  const corners = yield* sample(pairs.map(([a, b]) => domain.moved(x, addScaled(moves[a].slice(), 1, moves[b]))));
  seen.push(...corners);
  const hessian = square(moves.length, (a, b) => Number(a === b));
  pairs.forEach(([a, b], j) => {
    const twist = corners[j].f - sections[a].probes[0].f - (sections[b].probes[0].f - f);
    const entry = twist / Math.sqrt(sections[a].curvature) / Math.sqrt(sections[b].curvature);
    if (Number.isFinite(entry)) hessian[a][b] = hessian[b][a] = entry;
  });
  return hessian;
}

/** Lines that span the free coordinates. Those on a bound get their own axes, since a mixed line might have no room. */
function linesThrough(domain: Domain, at: Estimate): Line[] {
  const { x, axes } = at;
  const onBound = domain.free.filter((i) => x[i] === domain.lower[i] || x[i] === domain.upper[i]);
  if (!axes) return domain.free.map((i) => axisLine(domain, at, i));
  return [...vanishingAt(axes, onBound).map((axis) => lineAlong(domain, at, axis)), ...onBound.map((i) => axisLine(domain, at, i))];
}

/**
 * Tests the second-order conditions for a strict minimum by finite differences (Gill, Murray and Wright, "Practical
 * Optimization", 1981, section 8.3). Every interval is set by the rise in the loss, so no verdict depends on units.
 * `curvature` is a guess at the second derivative along a line, which saves tries.
 */
export function* diagnose(domain: Domain, tolerance: Tolerance, at: Estimate, guess: (line: Line, j: number) => number, given?: Line[]): Search<Diagnosis> {
  const rise = tolerance.measurable(at);
  const latitude = at.noise.size > 0 ? 3 : LATITUDE;
  const seen: Sample[] = [at];
  const whole = domain.free.length <= HESSIAN_UP_TO;
  function* measured(line: Line, distance: number): Search<Section> {
    const first = yield* section(line, Math.min(distance, line.reach));
    const found = yield* adjusted(first, rise / (at.noise.size > 0 ? latitude : 3), rise * latitude, FARTHEST * line.reach);
    if (whole) seen.push(...found.samples());
    else if (bestOf(found.probes).f < bestOf(seen).f) seen.push(bestOf(found.samples()));
    return found;
  }
  let sections = yield* together((given ?? linesThrough(domain, at)).map((line, j) => measured(line, guess(line, j))));
  const verdict = (rough: boolean, flat: Section[]): Diagnosis => ({ lowest: bestOf(seen), rough, flat, sections, samples: seen });
  for (let turns = 1; ; turns++) {
    const curved = sections.filter((found) => found.curvature > rise / LATITUDE ** 2 && !found.oneSided);
    const crossed = whole && at.noise.size === 0;
    const [shapes, hessian] = yield* both(together(sections.map((found) => shapeOf(found, rise * LATITUDE / latitude, seen))), scaledHessian(domain, at, crossed ? curved : [], seen));
    const [rough, flat] = [shapes.includes('rough'), sections.filter((_, j) => shapes[j] !== 'regular')];
    const { values, vectors } = eigen(hessian);
    const axes = crossed ? curved.map(({ line, step, curvature }) => line.move(step / Math.sqrt(curvature))) : [];
    if (rough || values.every((value) => value > WELL_CONDITIONED)) {
      if (!rough && axes.length > 0) {
        // Newton's step costs one evaluation, and often doubles the correct digits.
        const slopes = vector(axes.length, (j) => curved[j].slope / Math.sqrt(curved[j].curvature));
        const z = combination(vectors, times(vectors, slopes).map((slope, j) => -slope / values[j]));
        if (-dot(z, slopes) > Number.EPSILON * Math.abs(at.f)) seen.push(...(yield* sample([domain.moved(at.x, combination(axes, z))])));
      }
      return verdict(rough, flat);
    }
    const turned = yield* together(vectors.map((v, j) => measured(lineAlong(domain, at, combination(axes, v)), Math.sqrt((2 * rise) / Math.abs(values[j])))));
    sections = [...turned, ...sections.filter((found) => !curved.includes(found))];
    if (turns === MOST_TURNS) return verdict(false, [...turned.filter((_, j) => values[j] <= WELL_CONDITIONED), ...flat.filter((found) => !curved.includes(found))]);
  }
}

/** The same test under noise. */
export function* diagnoseUnderNoise(domain: Domain, at: Estimate & { axes: Rows }, level: number): Search<Diagnosis> {
  const sizes = domain.sizes(at.x);
  const relative = at.axes.map((axis) => vector(domain.n, (i) => axis[i] / sizes[i]));
  const { vectors } = eigen(square(relative.length, (a, b) => dot(relative[a], relative[b])));
  const lines = linesThrough(domain, { ...at, axes: vectors.map((v) => combination(at.axes, v)) }).sort((a, b) => a.reach - b.reach);
  const far = 4;
  const sections = yield* together(lines.map((line) => section(line, far)));
  const rises = sections.map(({ probes }) => probes.map(({ f }) => f - at.f));
  const flat = sections.filter((_, j) => Math.min(...rises[j]) < 3 * at.noise.size || (j === 0 && Math.min(...rises[j]) > 2 * level * far * far));
  const samples = sections.flatMap((found) => found.samples());
  return { lowest: bestOf([at, ...samples]), rough: false, flat, sections, samples };
}
