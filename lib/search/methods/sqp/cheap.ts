import { norm, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Domain, Setting } from '../../domain.js';
import { holds } from '../../feasibility.js';
import type { Feasibility } from '../../feasibility.js';
import { Frame } from './frame.js';
import { identity, solveSubproblem } from './subproblem.js';

/** Newton's method needs a handful of steps from nearby. From afar, it halves the distance with each. */
const MOST_PROJECTIONS = 50;

/** To a projection, meeting the inequalities matters far more than staying near. */
const PROJECTION_PENALTY = 1e3;

/** The Jacobian, by rows, of functions that cost nothing: by central differences, or one-sided ones at an edge. */
export function cheapJacobian(frame: Frame, compute: (x: Float64Array) => Float64Array): Rows {
  const here = compute(frame.x);
  const rows = Array.from(here, () => new Float64Array(frame.n));
  for (let k = 0; k < frame.n; k++) {
    const [ahead, behind] = [frame.finest, -frame.finest].map((length) => {
      const point = frame.point(frame.along(k, length));
      return { values: compute(point), at: frame.stepTo(point)[k] };
    });
    rows.forEach((row, j) => {
      const [a, b] = [ahead, behind].map((side) => (Number.isFinite(side.values[j]) ? side : { values: here, at: 0 }));
      row[k] = (a.values[j] - b.values[j]) / (a.at - b.at) || 0;
    });
  }
  return rows;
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
