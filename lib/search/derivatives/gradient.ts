import { clamp, dot, difference } from '../../linalg/dense.js';
import type { Domain, Setting } from '../domain.js';
import { derivative, together, values } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { axisLine, section } from './line.js';
import type { Section } from './line.js';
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
export function interval(domain: Domain, x: Float64Array, i: number, { central, curvatures, level, error }: Accuracy): number {
  const margin = central ? clamp(Math.cbrt(Math.abs(level) / error) || 0, MARGIN.leastCentral, MARGIN.mostCentral) : MARGIN.forward;
  const balanced = Math.sqrt((margin * error) / curvatures[i]);
  const size = domain.size(x, i);
  return clamp(balanced, domain.epsilon ** 0.75 * size, WIDEST * size);
}

/** The gradient that these sections, one for each free coordinate, have measured. */
export function gradientOf(domain: Domain, sections: readonly Section[]): Float64Array {
  const gradient = new Float64Array(domain.n);
  domain.free.forEach((i, j) => (gradient[i] = sections[j].slope / sections[j].step || 0));
  return gradient;
}

/** The gradient by finite differences. The loss at the origin does not decide which points are asked for first. */
export function* differenced(domain: Domain, at: Sample, accuracy: Accuracy): Search<Float64Array> {
  function* slope(i: number): Search<number> {
    const line = axisLine(domain, at, i);
    const distance = Math.max(interval(domain, at.x, i, accuracy), line.nearest);
    if (!accuracy.central) {
      const [{ t, f }] = yield* line.probe([line.room(1) >= Math.min(distance, line.room(-1)) ? distance : -distance]);
      if (f < Infinity) return (f - at.f) / t;
    }
    const found = yield* section(line, distance);
    return found.slope / found.step;
  }
  const gradient = new Float64Array(domain.n);
  (yield* together(domain.free.map(slope))).forEach((value, j) => (gradient[domain.free[j]] = value || 0));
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
