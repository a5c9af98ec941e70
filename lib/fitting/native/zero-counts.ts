// A count of 0 can draw its mean to 0, as where a background goes negative. The deviance is then least on the edge of its
// domain, along which Gauss-Newton steps only creep. Continued past that edge, it makes a problem with constraints.
import { compiling } from '../../formula/compile.js';
import type { Program } from '../../formula/compile.js';
import { differentiating } from '../../formula/derivatives.js';
import { apply, constant, parameter } from '../../formula/expression.js';
import { dot } from '../../linalg/dense.js';
import { safeNorm } from '../../linalg/qr.js';
import type { Obstacles } from '../../search/derivatives/obstacles.js';
import { Domain } from '../../search/domain.js';
import { sqp } from '../../search/methods/sqp/index.js';
import { intercepted, spelledOut } from '../../search/protocol.js';
import type { Search, Value } from '../../search/protocol.js';
import { Random } from '../../support/random.js';
import type { Work } from '../../support/work.js';
import type { CompiledFormula } from './compiled-formula.js';
import type { FactoredJob } from './jobs.js';
import type { NativeRows } from './rows.js';
import { factorColumn } from './solver.js';
import type { NativeSolver } from './solver.js';

/** A mean is at the edge if a change of this share in the parameters could take it over. One that only tends to 0 is not. */
const NEAR = 1e-6;

/** So is one that holds a fit back while the cost has this slope, in standard errors of the plain sum. */
const PRESSED = 0.01;

/** How far within its range a mean is kept. */
const MARGIN = 1e-10;

/** That margin, and differences in place of slopes, leave the deviance uncertain by this much. */
const ERROR = 1e-6;

/** The rows take turns to join so many constraints, so that neighbours on the edge make no kink in one. */
const CONSTRAINTS = 8;

interface EdgePrograms {
  /** 1 in a row whose mean is at the edge, and else 0. */
  atEdge: Program;
  /** Its continued deviance, and its slack. */
  continued: Program;
}

const compiled = new WeakMap<CompiledFormula, EdgePrograms>();

export function* edgeProgramsOf(model: CompiledFormula): Work<EdgePrograms> {
  const known = compiled.get(model);
  if (known) return known;
  const { response, formula, layout } = model;
  const slack = response.term('slack', formula.right);
  const reach = (yield* differentiating(formula.right, layout.parameters)).reduce(
    (sum, slope, j) => apply('add', sum, apply('abs', apply('multiply', slope, parameter(layout.parameters[j])))),
    constant(0),
  );
  const programs = {
    atEdge: yield* compiling([apply('below', apply('max', slack, MARGIN), apply('multiply', NEAR, reach))], layout),
    continued: yield* compiling([response.term('continued', formula.right), slack], layout),
  };
  compiled.set(model, programs);
  return programs;
}

function* valueAt(rows: NativeRows, program: Program, x: Float64Array): Work<Value> {
  const atMostZero = new Float64Array(CONSTRAINTS).fill(-1);
  let f = 0;
  yield* rows.scan(program, x, ([deviances, slacks], begin) => {
    for (let i = 0; i < slacks.length; i++) {
      const k = (begin + i) % CONSTRAINTS;
      f += deviances[i];
      atMostZero[k] = Math.max(atMostZero[k], MARGIN - slacks[i]);
    }
  });
  return { f: f < Infinity ? f : Infinity, atMostZero };
}

/** A fit's slope in each parameter, in standard errors of the plain sum, whose columns have these lengths. */
function slopesOf(end: FactoredJob, lengths: Float64Array): Float64Array {
  const residuals = factorColumn(end, end.x.length);
  return lengths.map((length, j) => dot(factorColumn(end, j), residuals) / length);
}

/** The parameters in which the deviance still falls, though they are on no bound. */
const pressedIn = (domain: Domain, x: Float64Array, slopes: Float64Array): number[] =>
  domain.free.filter((j) => !domain.onBound(x, j) && Math.abs(slopes[j]) > PRESSED);

function* constrainedFit(
  solver: NativeSolver,
  program: Program,
  domain: Domain,
  x: Float64Array,
): Search<Float64Array> {
  const { rows } = solver;
  const setting = { domain, width: 1, random: new Random(0), differentiable: false, tolerance: MARGIN / 2 };
  const { at } = yield* intercepted(sqp(setting, { x, ...(yield* valueAt(rows, program, x)) }), function* (points) {
    const values = [];
    for (const point of spelledOut(points)) values.push(yield* valueAt(rows, program, point));
    yield* solver.report(values.length);
    return values;
  });
  return at.x;
}

/** If a fit has ended at the edge, the best one near it at which every mean is in its range. Points are in the user's values. */
export function* alongEdge(
  model: CompiledFormula,
  solver: NativeSolver,
  stuck: FactoredJob,
  held: readonly number[],
): Search<{ end: FactoredJob; obstacles?: Obstacles } | undefined> {
  const [{ atEdge, continued }, { rows, lower, upper }, { x }] = [yield* edgeProgramsOf(model), solver, stuck];
  const box = Domain.around(x, { lower, upper }).holding(x, held);
  const plain = yield* solver.measure(yield* model.squares(), x);
  const lengths = x.map((_, j) => safeNorm(factorColumn(plain, j)));
  const isPressed = pressedIn(box, x, slopesOf(stuck, lengths)).some((j) => model.linear.includes(j));
  if (box.free.length === 0 || !(isPressed || (yield* rows.find(atEdge, x, (flag) => flag === 1)))) return undefined;

  // A linear parameter may have come to 0, where its value tells nothing of its size.
  const typical = box.typical.map((size, j) =>
    model.linear.includes(j) && lengths[j] > 0 ? Math.max(size, 1 / lengths[j]) : size,
  );
  const found = yield* constrainedFit(solver, continued, box.withTypical(typical), x);
  const at = yield* solver.measure(yield* model.deviance(), found);
  if (!(at.f < stuck.f + ERROR)) return undefined;
  const slopes = slopesOf(at, lengths);
  const edges = pressedIn(box, found, slopes);
  const beyond = found.map((value, j) =>
    edges.includes(j) ? value - (PRESSED * Math.sign(slopes[j])) / lengths[j] : value,
  );
  const end: FactoredJob = { ...at, status: 'converged', costError: at.costError + ERROR };
  return { end, obstacles: edges.length > 0 ? { edges, kinks: [], beyond } : undefined };
}
