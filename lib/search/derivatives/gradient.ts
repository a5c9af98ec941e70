import { clamp, difference, dot, vector } from '../../linalg/dense.js';
import type { Domain, Setting } from '../domain.js';
import { derivative, together, values } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { rounding } from '../tolerance.js';
import type { Estimate } from '../tolerance.js';
import { axisLine, roomier, parabolaAlong } from './line.js';
import type { Line, Parabola } from './line.js';
import { inwardDirection } from './noise.js';

/** The change in the loss that a difference aims at, as a multiple of its error: the forward optimum, and the central range. */
const MARGIN = { forward: 4, leastCentral: 20, mostCentral: 1e5 };

/** No difference spans more than this share of a parameter's size. */
const WIDEST = 0.5;

/** What finite differences need to know to choose their intervals. */
export interface Accuracy {
  central: boolean;
  /** The second derivative along each coordinate, roughly. */
  curvatures: Float64Array;
  /** The loss's size and its error. */
  level: number;
  error: number;
}

/** The interval that balances truncation against the loss's error (Shi, Xie, Xuan and Nocedal, 2022). */
function interval(domain: Domain, x: Float64Array, i: number, { central, curvatures, level, error }: Accuracy): number {
  const margin = central
    ? clamp(Math.cbrt(Math.abs(level) / error) || 0, MARGIN.leastCentral, MARGIN.mostCentral)
    : MARGIN.forward;
  const balanced = Math.sqrt((margin * error) / curvatures[i]);
  const size = domain.size(x, i);
  return clamp(balanced, domain.epsilon ** 0.75 * size, WIDEST * size);
}

/** The gradient that these parabolas, one for each free coordinate, have measured. */
export function gradientOf(domain: Domain, parabolas: readonly Parabola[]): Float64Array {
  const gradient = new Float64Array(domain.n);
  domain.free.forEach((i, j) => (gradient[i] = parabolas[j].slope / parabolas[j].step || 0));
  return gradient;
}

/** A parameter's first step is no longer than this many times its size, however little curvature it has shown. */
const LONGEST_NEWTON = 1000;

/** Curvatures stay within this factor of 1, so that their reciprocals are numbers too. */
const EXTREME = 1e300;

/** The Hessian's diagonal from those parabolas. Where the loss is straight or curves down, it gives a step of the size. */
export function firstCurvatures(
  domain: Domain,
  { x, f, noise }: Estimate,
  parabolas: readonly Parabola[],
): Float64Array {
  const curvatures = new Float64Array(domain.n).fill(1);
  domain.free.forEach((i, j) => {
    const { slope, curvature, step } = parabolas[j];
    const least = Math.abs((slope * step) / domain.size(x, i)) / (curvature > 0 ? LONGEST_NEWTON : 1);
    const measured = Math.max(Math.abs(curvature), least, noise.size, rounding(f));
    curvatures[i] = clamp(measured / step / step || 1, 1 / EXTREME, EXTREME);
  });
  return curvatures;
}

/** The same from a gradient alone: the steepest parameter moves by half its size. */
export function guessedCurvatures(domain: Domain, x: Float64Array, gradient: Float64Array): Float64Array {
  const steepest = domain.free.reduce((most, i) => Math.max(most, domain.size(x, i) * Math.abs(gradient[i])), 0);
  return vector(domain.n, (i) => clamp((2 * (steepest || 1)) / domain.size(x, i) ** 2, 1 / EXTREME, EXTREME));
}

/** The first and second derivatives along a line, and the rise at the distance that was asked for, if it was probed. */
export interface LineDerivatives {
  slope: number;
  curvature: number;
  rise: number;
}

/**
 * A central difference, or a forward one if that will do and its probe is finite.
 *
 * @param curvature - What is assumed where it is not measured. It takes out most of a forward difference's error.
 */
export function* derivativesAlong(
  line: Line,
  distance: number,
  central: boolean,
  curvature = 0,
): Search<LineDerivatives> {
  if (!central) {
    const [{ t, f }] = yield* line.probe([roomier(line, distance)]);
    if (f < Infinity) return { slope: (f - line.origin.f) / t - (curvature * t) / 2, curvature, rise: NaN };
  }
  const found = yield* parabolaAlong(line, distance);
  const [{ t, f }] = found.probes;
  return {
    slope: found.slope / t || 0,
    curvature: found.atEdge ? curvature : found.curvature / t / t,
    rise: t === distance ? f - line.origin.f : NaN,
  };
}

/** The gradient by finite differences. */
export function* differenced(domain: Domain, at: Sample, accuracy: Accuracy): Search<Float64Array> {
  const found = yield* together(
    domain.free.map((i) => {
      const line = axisLine(domain, at, i);
      return derivativesAlong(line, Math.max(interval(domain, at.x, i, accuracy), line.nearest), accuracy.central);
    }),
  );
  const gradient = new Float64Array(domain.n);
  found.forEach(({ slope }, j) => (gradient[domain.free[j]] = slope || 0));
  return gradient;
}

/** A gradient that is off by this share is wrong, and not just rounded. */
const MISMATCH = 0.05;

/** Whether the user's gradient is at odds with a central difference of the loss, in a random direction. */
export function* contradicted(setting: Setting, { x, f }: Sample): Search<boolean> {
  const { domain } = setting;
  const gradient = yield* derivative(x);
  if (!gradient.every(Number.isFinite)) return true;
  const direction = inwardDirection(setting, x);
  const points = [1, -1].map((sign) => domain.moved(x, direction, sign * Math.cbrt(domain.epsilon)));
  const [a, b] = (yield* values(points)).map((value) => value.f);
  const expected = dot(gradient, difference(points[0], points[1]));
  const doubt = Math.abs(a + b - 2 * f) + 1e3 * domain.epsilon * Math.abs(f);
  return Math.abs(a - b - expected) > MISMATCH * Math.abs(expected) + doubt;
}
