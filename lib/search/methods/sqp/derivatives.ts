import { addScaled, difference, dot, norm, range, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { holds } from '../../feasibility.js';
import { derivative, sample } from '../../protocol.js';
import type { Sample, Search, Value } from '../../protocol.js';
import { admit, cheapJacobian } from './cheap.js';
import type { Frame } from './frame.js';
import { cheapPositions, inequalitiesOf } from './problem.js';
import type { SqpProblem } from './problem.js';

/** The gradients of the loss and of each inequality, in a frame's coordinates. */
export interface Derivatives {
  frame: Frame;
  gradient: Float64Array;
  jacobian: Rows;
}

/** A probe that a bound cuts to less than this share of its reach is too short to trust. */
const LEAST_REACH = 0.25;

/** A direction with less than this share of its length outside those already probed would add only their errors. */
const NEW_SHARE = 1e-3;

const outside = (basis: Rows, v: Float64Array): Float64Array =>
  basis.reduce((rest, q) => addScaled(rest, -dot(q, rest), q), v.slice());

const unit = (v: Float64Array): Float64Array => addScaled(new Float64Array(v.length), 1 / norm(v), v);

/**
 * For each direction, the points that may be probed: one, or two on opposite sides. Directions are the axes where
 * possible. In a corner of the cheap inequalities, the missing ones are projected into the corner, which they then span.
 */
export function probesOf(problem: SqpProblem, frame: Frame): Float64Array[][] {
  const reach = problem.stencil ?? frame.finest;
  const allowed = (x: Float64Array): boolean => !problem.guarded || holds(problem.cheap?.(x).atMostZero);
  const sides = (way: Float64Array): Float64Array[] => [reach, -reach].map((t) => frame.point(way.map((w) => t * w)));
  const axes = range(frame.n).map((k) => frame.along(k, 1));
  const distance = (x: Float64Array): number => norm(frame.stepTo(x)) / reach;
  const probes = axes.map((axis) => sides(axis).filter((x) => distance(x) > LEAST_REACH && allowed(x)));

  const basis = axes.filter((_, k) => probes[k].length > 0);
  const novelty = (x: Float64Array): number => norm(outside(basis, frame.stepTo(x))) / reach;
  while (basis.length < frame.n) {
    const way = unit(axes.map((axis) => outside(basis, axis)).reduce((a, b) => (norm(b) > norm(a) ? b : a)));
    const [probe] = sides(way)
      .map((x) => admit(problem, x) ?? frame.x)
      .sort((a, b) => novelty(b) - novelty(a));
    const adds = novelty(probe) > NEW_SHARE;
    if (adds) probes.push([probe]);
    basis.push(adds ? unit(outside(basis, frame.stepTo(probe))) : way);
  }
  return probes.filter((points) => points.length > 0);
}

/** For each direction, two samples to take a difference of. A probe that fails gives way to the one opposite. */
function* chords(problem: SqpProblem, frame: Frame, at: Sample): Search<[Sample, Sample][]> {
  const probes = probesOf(problem, frame);
  const found: Sample[][] = probes.map(() => []);
  for (const sides of problem.stencil ? [[0, 1]] : [[0], [1]]) {
    const asked = probes.flatMap((points, k) =>
      found[k].length > 0 ? [] : points.filter((_, side) => sides.includes(side)).map((x) => ({ k, x })),
    );
    const told = yield* sample(asked.map(({ x }) => x));
    told.forEach((probe, j) => probe.f < Infinity && found[asked[j].k].push(probe));
  }
  return found.filter((ends) => ends.length > 0).map((ends) => [ends[0], ends.at(1) ?? at]);
}

/** The simplex gradients (Kelley, 1999) of the loss and then of each inequality. They are 0 where nothing was probed. */
function* simplexGradients(problem: SqpProblem, frame: Frame, at: Sample): Search<Rows> {
  const outputs = (value: Value): Float64Array => Float64Array.from([value.f, ...inequalitiesOf(value)]);
  const rows = Array.from(outputs(at), () => new Float64Array(frame.n));
  const basis: Rows = [];
  for (const [a, b] of yield* chords(problem, frame, at)) {
    const move = difference(frame.stepTo(a.x), frame.stepTo(b.x));
    const way = unit(outside(basis, move));
    const changes = difference(outputs(a), outputs(b));
    rows.forEach((row, j) => addScaled(row, (changes[j] - dot(row, move)) / dot(way, move) || 0, way));
    basis.push(way);
  }
  return rows;
}

/** The derivatives at a sample. The user's gradient saves the probes only if no constraint needs them. */
export function* differentiate(problem: SqpProblem, frame: Frame, at: Sample): Search<Derivatives> {
  const { cheap, differentiable, stencil, domain } = problem;
  const positions = cheapPositions(at, cheap?.(at.x));
  const supplied = differentiable && !stencil && positions.length === inequalitiesOf(at).length;
  const slopes = supplied ? yield* derivative(at.x) : undefined;
  const [gradient, ...jacobian] = slopes?.every(Number.isFinite)
    ? [vector(frame.n, (k) => slopes[domain.free[k]] * frame.sizes[k])]
    : yield* simplexGradients(problem, frame, at);
  if (cheap) cheapJacobian(frame, (x) => inequalitiesOf(cheap(x))).forEach((row, j) => (jacobian[positions[j]] = row));
  return { frame, gradient, jacobian };
}
