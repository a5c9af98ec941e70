import { compile } from '../../formula/compile.js';
import { column, isHidden, namesOf } from '../../formula/expression.js';
import { ACCURACY } from '../../formula/system.js';
import type { Turn } from '../../kernels/turns.js';
import { dot, range, vector } from '../../linalg/dense.js';
import { safeNorm } from '../../linalg/qr.js';
import type { Sample, Search } from '../../search/protocol.js';
import type { Control } from '../../search/run/control.js';
import { NO_NOISE } from '../../search/tolerance.js';
import { Random } from '../../support/random.js';
import type { Work } from '../../support/work.js';
import { LAWS } from '../families.js';
import type { BrokenRow, FitProblem, Linearization, LocalFit, RefitOptions } from '../problem.js';
import type { CompiledFormula, Programs } from './compiled-formula.js';
import type { FactoredJob, SolverSettings } from './jobs.js';
import { PIECE } from './rows.js';
import type { NativeRows } from './rows.js';
import { sampleOf } from './sample.js';
import { factorColumn } from './solver.js';
import { SolverProblem } from './solver-problem.js';
import { alongEdge } from './zero-counts.js';

/** A fit that needs more evaluations than this is creeping along a valley, which variable projection often removes. */
export const CREEPING = 50;

/** After this many, it is taken to be lost. */
export const LOST = 400;

/** A fit that came within this many times its tolerance was not troubled by rounding. */
const SHARP = 10;

/** A compiled formula on the addon's copy of its rows. Derivatives are exact, and no Jacobian is stored. */
export class NativeProblem extends SolverProblem implements FitProblem {
  #programs: Programs | undefined;
  #plain = false;
  #latest: { x: Float64Array; end: FactoredJob } | undefined;
  #typical: NativeRows | undefined;

  constructor(
    readonly model: CompiledFormula,
    rows: NativeRows,
    control: Control,
    turn: Turn,
    magnitude: number,
    /** How a message refers to a row. */
    readonly place: (row: number) => string,
  ) {
    super(rows, control, turn, magnitude);
  }

  /** While this is set, a plain sum of squares stands in for a family's deviance. */
  set plain(plain: boolean) {
    if (plain === this.#plain || this.model.response.isGaussian) return;
    this.#plain = plain;
    this.forgetCost();
  }

  protected forgetCost(): void {
    [this.#latest, this.#programs] = [undefined, undefined];
    this.control.forgetBest();
  }

  /** Whether the cost is the deviance of a family other than the Gaussian. */
  get #isLikelihood(): boolean {
    return !this.#plain && !this.model.response.isGaussian;
  }

  /** Those of the cost. */
  *programs(): Work<Programs> {
    const { model, robust } = this;
    return (this.#programs ??= yield* robust ? model.under(robust) : this.#plain ? model.squares() : model.deviance());
  }

  get #projects(): boolean {
    return !this.robust && !this.#isLikelihood && this.model.linear.length > 0;
  }

  /** Fits under the cost, and for a likelihood gets into the range of its means, and along that range's edge. */
  *#descend(
    start: Float64Array,
    most: number,
    projection: SolverSettings['projection'],
    options?: RefitOptions,
  ): Search<LocalFit> {
    const { solver, model, space } = this;
    const programs = yield* this.programs();
    let end = yield* solver.follow(programs, space.outward(start), most, projection, options);
    if (!this.#isLikelihood) return this.#fitOf(end);
    if (end.status === 'notFinite') {
      end = yield* solver.follow(programs, yield* this.#confined(end.x, options?.held), most, projection, options);
    }
    const mayBeStuck = LAWS[model.response.family].counts && end.status !== 'notFinite' && end.status !== 'target';
    const along = mayBeStuck ? yield* alongEdge(model, solver, end, options?.held ?? []) : undefined;
    if (!along) return this.#fitOf(end);
    const { obstacles } = along;
    const beyond = obstacles?.beyond && space.inward(obstacles.beyond);
    return { ...this.#fitOf(along.end), obstacles: obstacles && { ...obstacles, beyond } };
  }

  /** A point near `x` whose means are all in their range. The run must not take its sum for the cost. */
  *#confined(x: Float64Array, held?: readonly number[]): Search<Float64Array> {
    const { control, solver, model } = this;
    const { best } = control;
    control.forgetBest();
    try {
      return (yield* solver.follow(yield* model.confined(), x, LOST, 'never', { held })).x;
    } finally {
      control.best = best;
    }
  }

  #fitOf(end: FactoredJob): LocalFit {
    const { status, f, costError } = end;
    const x = this.space.inward(end.x);
    this.#latest = { x, end };
    return { x, f: Number.isNaN(f) ? Infinity : f, costError, status: status === 'target' ? 'converged' : status };
  }

  /** Plain steps come first: they cost less than variable projection, and heed the linear parameters' starts too. */
  *fit(start: Float64Array): Search<LocalFit> {
    const projects = this.#projects;
    const plain = yield* this.#descend(start, projects ? CREEPING : LOST, 'never');
    if (!projects || plain.status === 'converged' || plain.status === 'notFinite') return plain;
    const projected = yield* this.refit(plain.x);
    return projected.status === 'notFinite' ? { ...plain, status: 'stalled' } : projected;
  }

  refit(start: Float64Array, options?: RefitOptions): Search<LocalFit> {
    return this.#descend(start, LOST, this.#projects ? 'always' : 'never', options);
  }

  /** Each column's relative error. It is far above rounding where the formula cancels, as 1 − exp(−k·t) does near k = 0. */
  *#accuracyOf(plain: FactoredJob): Search<Float64Array> {
    const { solver, rows, model } = this;
    const size = plain.x.length;
    const { system } = model.formula;
    if (system) return new Float64Array(size).fill(system.tolerance);
    const offset = safeNorm(factorColumn(plain, size));
    if (offset < SHARP * solver.tolerance * Math.sqrt(plain.f / rows.count)) return new Float64Array(size);
    const errors = yield* solver.measure(yield* model.rounding(), plain.x);
    return vector(size, (j) => safeNorm(factorColumn(errors, j)) / safeNorm(factorColumn(plain, j)) || 0);
  }

  *linearize(x: Float64Array): Search<Linearization> {
    const { solver, space, model } = this;
    const end =
      this.#latest?.x === x ? this.#latest.end : yield* solver.measure(yield* this.programs(), space.outward(x));
    const plain = this.robust || this.#isLikelihood ? yield* solver.measure(yield* model.information(), end.x) : end;
    const size = x.length;
    const accuracy = yield* this.#accuracyOf(plain);
    // Where a term has lost digits, so has the cost.
    const lost = accuracy.reduce(
      (sum, share, j) =>
        sum + (model.linear.includes(j) ? share * Math.abs(end.x[j]) * safeNorm(factorColumn(plain, j)) : 0),
      0,
    );
    const residuals = factorColumn(end, size);
    return {
      x,
      f: end.f,
      pearson: this.#isLikelihood ? plain.f : undefined,
      rows: this.rows.count,
      factor: range(size).map((i) =>
        space.inwardSlopes(plain.factor.subarray(i * (size + 1), i * (size + 1) + size), end.x),
      ),
      accuracy,
      gradient: space.inwardSlopes(
        vector(size, (j) => 2 * dot(factorColumn(end, j), residuals)),
        end.x,
      ),
      costError: end.costError + lost * (2 * Math.sqrt(end.f) + lost),
      noise: NO_NOISE,
    };
  }

  *evaluate(points: readonly Float64Array[]): Search<Sample[]> {
    const ends = yield* this.solver.survey(
      this.rows,
      yield* this.programs(),
      points.map((x) => this.space.outward(x)),
      1,
    );
    return ends.map(({ f }, k) => ({ x: points[k], f: Number.isNaN(f) ? Infinity : f }));
  }

  /** A piece of rows tells their median to about 1%. */
  *residuals(x: Float64Array): Search<Float64Array> {
    const { rows, model, space, control } = this;
    this.#typical ??=
      rows.count > PIECE
        ? (yield* sampleOf(model, rows, PIECE, 0, new Random(control.task.seed ?? 0, SAMPLE_STREAM))).rows
        : rows;
    return yield* this.#typical.byRows(model.residuals, space.outward(x));
  }

  *brokenRow(x: Float64Array): Search<BrokenRow | undefined> {
    const { model } = this;
    const { right } = model.formula;
    const names = namesOf('column', right).filter((name) => !isHidden(name));
    const program = compile([model.residual, right, ...names.map(column)], model.layout);
    const broken = yield* this.rows.find(program, this.space.outward(x), (value) => !Number.isFinite(value));
    return broken && brokenRowOf(broken, names, this.place, model);
  }
}

const UNREACHED = `. States are NaN from where they blow up, have no rate, or have taken ${ACCURACY.mostSteps} steps`;

/** @param values - The row's residual, the model's value, and the columns with these names. */
export function brokenRowOf(
  { row, values: [, value, ...inputs] }: { row: number; values: number[] },
  names: readonly string[],
  place: (row: number) => string,
  { formula }: CompiledFormula,
): BrokenRow {
  const where = names.map((name, j) => `, ${j === 0 ? 'where ' : ''}${name} = ${inputs[j]}`).join('');
  const cause = formula.system && Number.isNaN(value) ? UNREACHED : '';
  return { row, value, clause: `it is ${value} ${place(row)}${where}${cause}` };
}

/** The search for starts draws from the streams below this one. */
const SAMPLE_STREAM = 2;
