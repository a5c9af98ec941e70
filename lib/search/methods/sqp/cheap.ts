import { identity, norm, scaled, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { centralSlopes } from '../../../linalg/differences.js';
import type { Domain, Setting } from '../../domain.js';
import { holds } from '../../feasibility.js';
import type { Feasibility } from '../../feasibility.js';
import { Frame } from './frame.js';
import { solveSubproblem } from './subproblem.js';

/** Newton's method needs a handful of steps from nearby. From afar, it halves the distance with each. */
const MOST_PROJECTIONS = 50;

/** To a projection, meeting the inequalities matters far more than staying near. */
const PROJECTION_PENALTY = 1e3;

/** The Jacobian, by rows, of functions that cost nothing. */
export function cheapJacobian(frame: Frame, compute: (x: Float64Array) => Float64Array): Rows {
  const columns = frame.domain.free.map((i, k) => {
    const ends = [frame.finest, -frame.finest].map((length) => frame.point(frame.along(k, length))[i]);
    return scaled(centralSlopes(compute, frame.x, i, ends), frame.sizes[k]);
  });
  return Array.from(columns.at(0) ?? compute(frame.x), (_, j) => vector(frame.n, (k) => columns[k][j]));
}

/** One step of Newton's method towards the nearest point where `inequalities` hold. */
function projected(domain: Domain, x: Float64Array, inequalities: (x: Float64Array) => Float64Array): Float64Array {
  const frame = new Frame(domain, x);
  const values = inequalities(x);
  const constraints = cheapJacobian(frame, inequalities).map((row, j) => {
    const scale = norm(row) || 1;
    return {
      value: values[j] / scale + (values[j] > 0 ? frame.margin : 0),
      slopes: row.map((slope) => slope / scale),
      firm: false,
    };
  });
  const distance = { gradient: vector(frame.n, () => 0), L: identity(frame.n), penalty: PROJECTION_PENALTY };
  return frame.point(solveSubproblem(frame, distance, constraints, 1).d);
}

/** A point at or near `x` where the cheap inequalities hold, if one is found. It costs no evaluation. */
export function admit(
  { domain, cheap }: Pick<Setting & Feasibility, 'domain' | 'cheap'>,
  x: Float64Array,
): Float64Array | undefined {
  if (!cheap) return x;
  const inequalities = (point: Float64Array): Float64Array => cheap(point).atMostZero;
  for (let steps = 0; !holds(inequalities(x)); steps++) {
    const next = projected(domain, x, inequalities);
    if (steps === MOST_PROJECTIONS || next.every((entry, i) => entry === x[i])) return undefined;
    x = next;
  }
  return x;
}
