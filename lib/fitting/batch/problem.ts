// The local fits of many groups. They take the steps that NativeProblem and localFit take for one.
import { range } from '../../linalg/dense.js';
import type { Work } from '../../support/work.js';
import { SUSPECT } from '../errors.js';
import { SETTLED } from '../local-fit.js';
import type { LossChoice } from '../local-fit.js';
import type { CompiledFormula, Programs } from '../native/compiled-formula.js';
import type { SolverSettings } from '../native/jobs.js';
import { CREEPING, LOST } from '../native/problem.js';
import { effectiveSquares, scaleFor } from '../robust.js';
import type { BatchPrograms } from './programs.js';
import type { BatchSolver, DescentSettings, Factors } from './solver.js';
import { FitTable } from './table.js';

/** In standard errors. Each further digit would cost about one evaluation in eight. */
const TOLERANCE = 1e-5;

/** What all the fits of a batch have in common. */
export interface BatchModel extends LossChoice {
  model: CompiledFormula;
  programs: BatchPrograms;
  box: DescentSettings['box'];
  /** The most evaluations in one descent, and a cost that is low enough. */
  evaluations: number;
  target: number;
}

/** What is known of some fits' errors. */
export interface FitErrors {
  /** Each with its standard errors for residuals of variance 1, and with the plain sum or Pearson's χ² as its cost. */
  plain: FitTable;
  /** What stands for each one's sum of squares in its covariance. */
  squares: Float64Array;
}

type Projection = SolverSettings['projection'];

/** Does some work on some fits of a table, whose places are in rising order. */
export function* onPlaces(table: FitTable, places: number[], work: (some: FitTable) => Work<void>): Work<void> {
  if (places.length === 0) return;
  if (places.length === table.length) return yield* work(table);
  const some = table.pick(places);
  yield* work(some);
  table.put(places, some);
}

export class BatchProblem {
  /** The parameters that are not fixed. */
  readonly free: number[];
  /** By group: the rows that have no missing value, and the cost of the best constant. */
  readonly rows: Uint32Array;
  readonly nullCosts: Float64Array;

  constructor(
    readonly common: BatchModel,
    readonly solver: BatchSolver,
    count: number,
  ) {
    const { lower, upper } = common.box;
    this.free = range(lower.length).filter((j) => lower[j] < upper[j]);
    [this.rows, this.nullCosts] = [new Uint32Array(count), new Float64Array(count)];
  }

  /** Looks at the observations, and gives an empty fit for each group. Its magnitude is NaN if a value is not allowed. */
  *observe(spent?: FitTable): Work<FitTable> {
    const { solver, rows, nullCosts } = this;
    const { baseline, likelihood } = this.common.programs;
    const table = FitTable.of(rows.length, this.common.box.lower.length, spent);
    const [constants, last] = [yield* solver.factors(table, baseline), baseline.outputs - 1];
    for (let k = 0; k < table.length; k++) {
      rows[k] = constants.rows(k);
      nullCosts[k] = likelihood ? 0 : constants.at(k, last, last) ** 2;
      table.setMagnitude(k, Math.sqrt(constants.product(k, last, last)));
    }
    for (const { totals, fromMean } of likelihood?.responses ?? []) {
      const [sums, means] = [yield* solver.factors(table, totals), FitTable.of(table.length, table.size)];
      for (let k = 0; k < table.length; k++) means.setValue(k, table.size, sums.at(k, 0, 1) / sums.at(k, 0, 2));
      const deviances = yield* solver.factors(means, fromMean);
      for (let k = 0; k < table.length; k++) nullCosts[k] += deviances.product(k, 0, 0);
    }
    return table;
  }

  #run(table: FitTable, programs: Programs, settings: Partial<DescentSettings>): Work<void> {
    const { box, target, evaluations: most } = this.common;
    const evaluations = Math.min(settings.evaluations ?? LOST, most);
    const all = { box, target, tolerance: TOLERANCE, projection: 'never' as const, ...settings, evaluations };
    return this.solver.descend(table, programs, all);
  }

  /** Descends under the cost, at each fit's own robust scale. A likelihood first gets into the range of its means. */
  *descend(table: FitTable, settings: Partial<DescentSettings> = {}): Work<void> {
    const { cost, likelihood } = this.common.programs;
    yield* this.#run(table, cost, settings);
    if (!likelihood) return;
    const outside = table.where((k) => table.status(k) === 'notFinite');
    yield* onPlaces(table, outside, (some) => this.#fromOutside(some, likelihood.confined, settings));
  }

  *#fromOutside(table: FitTable, confined: Programs, settings: Partial<DescentSettings>): Work<void> {
    yield* this.#run(table, confined, { ...settings, target: -1 });
    yield* this.#run(table, this.common.programs.cost, { ...settings, projection: 'never' });
  }

  /** Plain steps come first, and variable projection for the fits that they leave unfinished. */
  *#toMinimum(table: FitTable, projection: Projection): Work<void> {
    const { separable, linear } = this.common.programs.cost;
    const projects = separable && linear.length > 0;
    yield* this.descend(table, { projection, evaluations: projects ? CREEPING : LOST });
    if (!projects) return;
    const unfinished = table.where((k) => table.status(k) === 'running' || table.status(k) === 'stalled');
    yield* onPlaces(table, unfinished, (some) => this.descend(some, { projection: 'always' }));
  }

  /** Estimates each fit's robust scale from its residuals, and the fit from the scale, in turn. */
  *#settleScales(table: FitTable, loss: NonNullable<LossChoice['robust']>, passes = SETTLED.passes): Work<void> {
    const sizes = yield* this.solver.medians(table, this.common.model.residuals, Math.max(0, this.free.length - 1));
    const scaleOf = (k: number): number => scaleFor(loss, sizes[2 * k], sizes[2 * k + 1]);
    const unsettled = table.where((k) => !(Math.abs(scaleOf(k) / table.value(k, table.size) - 1) <= SETTLED.share));
    if (unsettled.length === 0) return;
    const some = table.pick(unsettled);
    unsettled.forEach((place, k) => some.setValue(k, table.size, scaleOf(place)));
    yield* this.descend(some);
    if (passes > 1) yield* this.#settleScales(some, loss, passes - 1);
    table.put(unsettled, some);
  }

  /** Takes each fit to its nearest minimum. With `'atStart'`, its linear parameters are first solved for. */
  *fit(table: FitTable, projection: Projection = 'never'): Work<void> {
    const { robust, robustScale, programs } = this.common;
    if (robustScale) for (let k = 0; k < table.length; k++) table.setValue(k, table.size, robustScale);
    if (!robust || robustScale) return yield* this.#toMinimum(table, projection);
    if (projection !== 'never') yield* this.#run(table, programs.squares, { projection, evaluations: 1 });
    yield* this.descend(table, { evaluations: 1 });
    yield* this.#settleScales(table, robust);
  }

  /** The factor of what the errors come from. */
  information(table: FitTable): Work<Factors> {
    return this.solver.factors(table, this.common.programs.information.full);
  }

  *errorsOf(table: FitTable): Work<FitErrors> {
    const { cost, information, robustTerms } = this.common.programs;
    const plain = information === cost ? table : table.pick(range(table.length));
    if (plain !== table) yield* this.#run(plain, information, { evaluations: 1, target: -1 });
    const squares = new Float64Array(table.length);
    for (let k = 0; k < table.length; k++) squares[k] = plain.cost(k);
    const terms = robustTerms && (yield* this.solver.factors(table, robustTerms));
    for (let k = 0; terms && k < table.length; k++) {
      const [curvature, curvatureSquared] = [terms.product(k, 0, 1), terms.product(k, 1, 1)];
      const sums = { count: terms.rows(k), curvature, curvatureSquared, influenceSquared: terms.product(k, 2, 2) };
      squares[k] = effectiveSquares(sums, this.free.length);
    }
    return { plain, squares };
  }

  dof(table: FitTable, k: number): number {
    return this.rows[table.group(k)] - this.free.length;
  }

  /**
   * The fits that the assessment would have to look into: those that have not converged, whose rank is in doubt, or that
   * have an error too large to be believed. No plateau can hide behind a parameter in which the cost is quadratic.
   */
  *doubtful(table: FitTable, errors?: FitErrors): Work<number[]> {
    const { plain, squares } = errors ?? (yield* this.errorsOf(table));
    const { model, programs } = this.common;
    const edge = programs.likelihood?.atEdge;
    const atEdge = edge && (yield* this.solver.factors(table, edge));
    const suspected = this.free.map((j) => !(model.response.isGaussian && model.linear.includes(j)));
    return table.where((k) => {
      const deviation = Math.sqrt(squares[k] / this.dof(table, k));
      let isClean = table.status(k) === 'converged' && deviation < Infinity && !atEdge?.at(k, 0, 0);
      for (let i = 0; i < suspected.length && isClean; i++) {
        const j = this.free[i];
        const error = deviation * plain.spread(k, j);
        isClean = suspected[i] ? error <= SUSPECT * Math.abs(table.value(k, j)) : error < Infinity;
      }
      return !isClean;
    });
  }
}
