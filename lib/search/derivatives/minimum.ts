import { addScaled, combination, dot, range, square, times, vector } from '../../linalg/dense.js';
import type { Rows } from '../../linalg/dense.js';
import { eigen } from '../../linalg/eigen.js';
import { vanishingAt } from '../../linalg/elimination.js';
import type { Domain } from '../domain.js';
import { bestOf, both, sample, together } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import type { Estimate, Tolerance } from '../tolerance.js';
import { adjusted, axisLine, lineAlong, parabolaAlong } from './line.js';
import type { Line, Parabola } from './line.js';

/** A whole Hessian takes n²/2 evaluations. Up to this many parameters a search can afford one often. */
export const HESSIAN_UP_TO = 20;

/** Up to this many it can afford one for the test, which is then no dearer than the descent. */
export const TESTED_UP_TO = 40;

/** A difference is good if its rise is within these factors of the one aimed at. Under noise a wider one costs gains. */
const LATITUDE = { below: 3, above: 30, noisy: 3 };

/** Without a guess at the curvature, the first difference spans this share of the parameters' sizes. */
const FIRST_SHARE = 1e-4;

/** A Hessian whose diagonal is 1 has no eigenvalue below this, unless it is singular or its axes were badly chosen. */
const WELL_CONDITIONED = 0.1;

/** Each turn to the eigenvectors mends about four decades of conditioning. What is singular after this many is so. */
const MOST_TURNS = 3;

/** A second probe goes this many times as far. A kink rises by a fifth of what a parabola would, a quartic by 25 times. */
const FURTHER = 5;
const [KINKED, DEGENERATE] = [0.4, 3];

/** A kink or noise shows within this share of the parameters' sizes. A rise that needs more is the edge of a plateau. */
const NEARBY = { level: 1e-3, kinked: 1e-2 };

/** What the loss is like around a point at which a descent has ended. */
export interface Diagnosis {
  /** Whether it is no parabola along some line, but a kink, a step, a wall or noise. */
  rough: boolean;
  /** Whether noise has left a valley untested, because it is narrow or not what the model says. */
  narrow: boolean;
  /** The lines along which it is no parabola. */
  flat: Parabola[];
  /** The last differences and the samples around the point, from which a model can start. */
  parabolas: Parabola[];
  samples: Sample[];
}

/** A line to test, and the second derivative along it if that is roughly known. */
interface TestLine {
  line: Line;
  curvature?: number;
}

/** Compares the rise further out, on the lower side, with what the parabola predicts there. */
function* shapeOf(
  { line, step, slope, curvature, response, probes, atEdge, oneSided }: Parabola,
  least: number,
): Search<'regular' | 'rough' | 'flat'> {
  if (atEdge) return 'rough';
  if (response < least) return 'flat';
  const t = FURTHER * bestOf(probes).t;
  if (oneSided || line.room(Math.sign(t)) < Math.abs(t)) return 'regular';
  const [far] = yield* line.probe([t]);
  const [risen, steps, share] = [far.f - line.origin.f, far.t / step, Math.abs(step) / line.reach];
  const ratio = (risen - slope * steps) / ((curvature * steps * steps) / 2);
  if (risen >= response && ratio > KINKED) return ratio > DEGENERATE ? 'flat' : 'regular';
  if (risen < 0 || share > NEARBY[risen < response ? 'level' : 'kinked']) return 'flat';
  // A line that cuts across a bend in the valley's floor rises too little as well, but nearer in it is a parabola.
  const near = yield* parabolaAlong(line, Math.abs(step) / FURTHER);
  const likeness = (near.curvature * FURTHER ** 2) / curvature;
  return likeness > KINKED && likeness < 1 / KINKED ? 'flat' : 'rough';
}

/** The Hessian along these parabolas, scaled to a diagonal of 1, from one more point for each pair. */
function* scaledHessian(domain: Domain, { x, f }: Sample, parabolas: Parabola[], seen: Sample[]): Search<Rows> {
  const moves = parabolas.map(({ line, step }) => line.move(step));
  const pairs = range(moves.length).flatMap((a) => range(a).map((b) => [a, b]));
  const corners = yield* sample(pairs.map(([a, b]) => domain.moved(x, addScaled(moves[a].slice(), 1, moves[b]))));
  seen.push(...corners);
  const hessian = square(moves.length, (a, b) => Number(a === b));
  pairs.forEach(([a, b], j) => {
    const twist = corners[j].f - parabolas[a].probes[0].f - (parabolas[b].probes[0].f - f);
    const entry = twist / Math.sqrt(parabolas[a].curvature) / Math.sqrt(parabolas[b].curvature);
    if (Number.isFinite(entry)) hessian[a][b] = hessian[b][a] = entry;
  });
  return hessian;
}

/** Lines that span the free coordinates. Those on a bound get their own axes, since a mixed line might have no room. */
export function linesThrough(domain: Domain, at: Estimate): TestLine[] {
  const { x, axes, curvatures } = at;
  const own = (i: number): TestLine => ({ line: axisLine(domain, at, i), curvature: curvatures?.[i] });
  if (!axes) return domain.free.map(own);
  const onBound = domain.free.filter((i) => domain.onBound(x, i));
  return [
    ...vanishingAt(axes, onBound).map((axis) => ({ line: lineAlong(domain, at, axis), curvature: 1 })),
    ...onBound.map(own),
  ];
}

/**
 * Tests the second-order conditions for a strict minimum by finite differences (Gill, Murray and Wright, "Practical
 * Optimization", 1981, section 8.3). Every interval is set by the rise in the loss, so no verdict depends on units.
 */
export function* diagnose(
  domain: Domain,
  tolerance: Tolerance,
  at: Estimate,
  suspects: readonly TestLine[],
): Search<Diagnosis> {
  const rise = tolerance.measurable(at);
  const { below, above } = at.noise.size > 0 ? { below: LATITUDE.noisy, above: LATITUDE.noisy } : LATITUDE;
  const small = domain.free.length <= TESTED_UP_TO;
  const samples: Sample[] = [at];
  function* measured({ line, curvature }: TestLine): Search<Parabola> {
    const distance = curvature === undefined ? FIRST_SHARE * line.reach : Math.sqrt((2 * rise) / curvature);
    const first = yield* parabolaAlong(line, Math.min(distance, line.reach));
    const found = yield* adjusted(first, rise / below, rise * above, line.farthest);
    if (small) samples.push(...found.samples());
    return found;
  }

  let parabolas = yield* together(suspects.map(measured));
  for (let turns = 0; ; turns++) {
    const curved =
      small && at.noise.size === 0
        ? parabolas.filter((found) => found.curvature > rise / above ** 2 && !found.oneSided)
        : [];
    const [shapes, hessian] = yield* both(
      together(parabolas.map((found) => shapeOf(found, rise / above))),
      scaledHessian(domain, at, curved, samples),
    );
    const [rough, flat] = [shapes.includes('rough'), parabolas.filter((_, j) => shapes[j] !== 'regular')];
    const { values, vectors } = eigen(hessian);
    const axes = curved.map(({ line, step, curvature }) => line.move(step / Math.sqrt(curvature)));
    const singular = values.some((value) => !(value > WELL_CONDITIONED));
    if (!rough && !singular && axes.length > 0 && !tolerance.exact(at)) {
      // Newton's step costs one evaluation, and often doubles the correct digits.
      const slopes = vector(axes.length, (j) => curved[j].slope / Math.sqrt(curved[j].curvature));
      const z = combination(
        vectors,
        times(vectors, slopes).map((slope, j) => -slope / values[j]),
      );
      if (-dot(z, slopes) > Number.EPSILON * Math.abs(at.f))
        samples.push(...(yield* sample([domain.moved(at.x, combination(axes, z))])));
    }
    if (rough || !singular) return { rough, narrow: false, flat, parabolas, samples };

    const turned = yield* together(
      vectors.map((v, j) =>
        measured({ line: lineAlong(domain, at, combination(axes, v)), curvature: Math.abs(values[j]) }),
      ),
    );
    const others = (found: Parabola): boolean => !curved.includes(found);
    parabolas = [...turned, ...parabolas.filter(others)];
    if (turns + 1 < MOST_TURNS) continue;
    return {
      rough,
      narrow: false,
      flat: [...turned.filter((_, j) => values[j] <= WELL_CONDITIONED), ...flat.filter(others)],
      parabolas,
      samples,
    };
  }
}

/** Under noise, probes go to where the model has risen by this many deviations, and must agree with it within that factor. */
const UNDER_NOISE = { rise: 80, agreement: 3 };

/** A valley is narrow if it is this many times as long as it is wide. */
const NARROW = 10;

/** Tests a model of a noisy loss along its principal axes, far enough out for the noise not to matter. */
export function* diagnoseUnderNoise(domain: Domain, at: Estimate, modelled: Rows): Search<Diagnosis> {
  const { axes, lengths } = domain.principalAxes(at.x, modelled);
  const rise = UNDER_NOISE.rise * at.noise.size;
  const lines = linesThrough(domain, { ...at, axes })
    .map(({ line }) => line)
    .sort((a, b) => a.reach - b.reach);
  const parabolas = yield* together(
    lines.map((line) => parabolaAlong(line, Math.min(Math.sqrt(2 * rise), 2 * line.reach))),
  );
  const flat = parabolas.filter(({ probes, step }, j) => {
    const [risen, expected] = [bestOf(probes).f - at.f, step ** 2 / 2];
    // Too steep a rise along the longest axis is the side of a valley that has bent away.
    const bent = j === 0 && risen > UNDER_NOISE.agreement * expected;
    return bent || risen < Math.max(expected, 10 * at.noise.size) / UNDER_NOISE.agreement;
  });
  const narrow = flat.length > 0 || Math.max(...lengths) > NARROW * Math.min(...lengths);
  return { rough: false, narrow, flat, parabolas, samples: [at, ...parabolas.flatMap((found) => found.samples())] };
}
