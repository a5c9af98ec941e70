import { compile } from '../../formula/compile.js';
import { column, HIDDEN, isHidden, namesOf, parameter, substituted } from '../../formula/expression.js';
import type { Expression } from '../../formula/expression.js';
import { vector } from '../../linalg/dense.js';
import type { Sample, Search } from '../../search/protocol.js';
import { Random } from '../../support/random.js';
import { pause } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { LAWS } from '../families.js';
import type { CompiledFormula, Programs } from '../native/compiled-formula.js';
import { brokenRowOf, CREEPING, LOST } from '../native/problem.js';
import { NativeRows, PIECE } from '../native/rows.js';
import { onePerStretch } from '../native/sample.js';
import { SolverProblem } from '../native/solver-problem.js';
import type { BrokenRow, LocalFit, RefitOptions, Refittable } from '../problem.js';
import { BARRIER_ERROR, barriersOf, NEAR_EDGE } from './barrier.js';
import { GroupedJob } from './job.js';
import type { GroupedEnd, Limits } from './job.js';
import type { Layout } from './layout.js';

/** A model of one level, with the rows of all. */
export interface GroupedModel {
  model: CompiledFormula;
  layout: Layout;
  /** In the order of the model's columns. */
  columns: readonly Float64Array[];
  /** How a message refers to a row. */
  place: (row: number) => string;
}

/** A level that needs more evaluations than this goes on at the next point of the shared parameters. */
const LEVEL_EVALUATIONS = 2 * CREEPING;

function pinned({ lower, upper }: Limits, values: Float64Array, places: Iterable<number>): Limits {
  const box = { lower: lower.slice(), upper: upper.slice() };
  for (const i of places) box.lower[i] = box.upper[i] = values[i];
  return box;
}

export const localFitOf = ({ status, f, costError }: GroupedEnd, x: Float64Array): LocalFit => ({
  x,
  f,
  costError,
  status: status === 'target' ? 'converged' : status,
});

/**
 * A formula in which each level of a column has parameters of its own. Its time and memory grow linearly with the levels.
 * The methods of a {@link Refittable} take coordinates, and the others the user's values.
 */
export class GroupedProblem extends SolverProblem implements Refittable {
  #programs: Programs | undefined;
  #barriers: Programs[] | undefined;

  constructor(
    readonly grouped: GroupedModel,
    ...run: ConstructorParameters<typeof SolverProblem>
  ) {
    super(...run);
  }

  protected forgetCost(): void {
    this.#programs = undefined;
    this.control.forgetBest();
  }

  *#cost(): Work<Programs> {
    const { robust, grouped } = this;
    return (this.#programs ??= yield* robust ? grouped.model.under(robust) : grouped.model.deviance());
  }

  #job(programs: Programs, start: Float64Array, box: Limits, evaluations: number, target = -1): GroupedJob {
    const { solver, grouped } = this;
    const projection = programs.separable && evaluations > 1 ? 'always' : 'never';
    const settings = { projection, tolerance: solver.tolerance, target, evaluations } as const;
    return new GroupedJob(solver, grouped.layout, programs, start, box, settings);
  }

  #follow(job: GroupedJob): Search<GroupedEnd> {
    return this.solver.pursue(job, LOST, () => job.read());
  }

  /** The same for a sum that is not the cost, of which the run must know nothing. */
  *#aside(job: GroupedJob, most: number): Work<GroupedEnd> {
    try {
      for (let left = most; ;) {
        left -= yield* job.advance(left, this.solver.turn);
        yield* pause();
        const end = job.read();
        if (end.status !== 'running' || left === 0) return end;
      }
    } finally {
      job.close();
    }
  }

  /** A fit near these values whose means are all well within their range. */
  *#confined(values: Float64Array, box: Limits): Work<GroupedEnd> {
    return yield* this.#aside(this.#job(yield* this.grouped.model.confined(), values, box, LEVEL_EVALUATIONS), LOST);
  }

  /** The nearest minimum. A likelihood's means are first brought into their range, and then along its edge. */
  *descend(start: Float64Array, options: RefitOptions = {}): Search<GroupedEnd> {
    const { solver, grouped } = this;
    const { response } = grouped.model;
    const [box, cost] = [pinned(solver, start, options.held ?? []), yield* this.#cost()];
    const from = (x: Float64Array): Search<GroupedEnd> =>
      this.#follow(this.#job(cost, x, box, LEVEL_EVALUATIONS, solver.targetFor(options)));
    let end = yield* from(start);
    if (end.status === 'notFinite' && !response.isGaussian) end = yield* from((yield* this.#confined(end.x, box)).x);
    const mayBeStuck = end.status !== 'notFinite' && end.status !== 'target';
    return mayBeStuck && (yield* this.levelsNearEdge(end.x)).size > 0 ? yield* this.#alongEdge(end, box) : end;
  }

  /** The levels in which a count of 0 has a mean that is nearly 0 too. */
  *levelsNearEdge(values: Float64Array): Work<Set<number>> {
    const [{ response, formula }, near] = [this.grouped.model, new Set<number>()];
    if (!LAWS[response.family].counts) return near;
    yield* this.#scan([response.term('slack', formula.right)], values, ([slacks], _, levels) => {
      for (let i = 0; i < slacks.length; i++) if (slacks[i] < NEAR_EDGE) near.add(levels[i]);
    });
    return near;
  }

  *#alongEdge(stuck: GroupedEnd, box: Limits): Search<GroupedEnd> {
    const { model, layout } = this.grouped;
    const under = (barrier: Programs, { x }: GroupedEnd): Work<GroupedEnd> =>
      this.#aside(this.#job(barrier, x, box, LEVEL_EVALUATIONS), LOST);
    const [first, ...others] = (this.#barriers ??= yield* barriersOf(model));
    let within = yield* under(first, stuck);
    if (within.status === 'notFinite') within = yield* under(first, yield* this.#confined(stuck.x, box));
    for (const barrier of others) within = yield* under(barrier, within);
    if (within.status === 'notFinite') return stuck;
    const held = pinned(box, within.x, layout.placesOf(layout.shared));
    const end = yield* this.#follow(this.#job(yield* this.#cost(), within.x, held, LEVEL_EVALUATIONS));
    const error = BARRIER_ERROR * layout.levels;
    return end.f < stuck.f + error ? { ...end, status: within.status, costError: end.costError + error } : stuck;
  }

  /** The same with the shared parameters held too. */
  fitLevels(start: Float64Array, held: readonly number[] = []): Search<GroupedEnd> {
    const { layout } = this.grouped;
    return this.descend(start, { held: [...layout.placesOf(layout.shared), ...held] });
  }

  /** Other programs' factors at these values. No bound counts, but those that are fixed or `known` are not eliminated. */
  measure(programs: Programs, values: Float64Array, known: readonly number[]): Work<GroupedEnd> {
    const { lower, upper } = this.solver;
    const [below, above] = [-Infinity, Infinity].map((end) => values.map((x, i) => (lower[i] < upper[i] ? end : x)));
    return this.#aside(this.#job(programs, values, pinned({ lower: below, upper: above }, values, known), 1), 1);
  }

  /** Shows `visit` some expressions, a stretch of rows at a time. Each level's own values are given to them as columns. */
  *#scan(
    roots: Expression[],
    values: Float64Array,
    visit: (outputs: Float64Array[], begin: number, levels: Float64Array) => void,
  ): Work<void> {
    const { model, layout, columns } = this.grouped;
    const { parameters } = model.layout;
    const own = new Map(layout.own.map((j) => [parameters[j], `${HIDDEN}own ${j}`]));
    const meaningOf = (name: string): Expression => (own.has(name) ? column(own.get(name) as string) : parameter(name));
    const { count } = this.rows;
    const program = compile(
      roots.map((root) => substituted(root, meaningOf)),
      { columns: [...model.layout.columns, ...own.values()], parameters },
    );
    for (let begin = 0, level = 0; begin < count; begin += PIECE) {
      const end = Math.min(count, begin + PIECE);
      const levels = vector(end - begin, (i) => (begin + i < layout.rowsOf(level)[1] ? level : ++level));
      const stretch = [
        ...columns.map((numbers) => numbers.subarray(begin, end)),
        ...layout.own.map((j) => levels.map((k) => values[layout.placeOf(j, k)])),
      ];
      visit(NativeRows.outputsOf(program, stretch, layout.pointOf(values, 0)), begin, levels);
      yield* pause(count * program.cost);
    }
  }

  /** Those of all the rows, each at its place in `order`. */
  *allResiduals(values: Float64Array, order?: Uint32Array): Work<Float64Array> {
    const all = new Float64Array(this.rows.count);
    yield* this.#scan([this.grouped.model.residual], values, ([residuals], begin) => {
      for (let i = 0; i < residuals.length; i++) all[order?.[begin + i] ?? begin + i] = residuals[i];
    });
    return all;
  }

  /** One at random from each of some equal stretches, which tell their median to about 1%. */
  *residuals(x: Float64Array): Search<Float64Array> {
    const all = yield* this.allResiduals(this.space.outward(x));
    return Float64Array.from(onePerStretch(all.length, PIECE, new Random(this.control.task.seed ?? 0)), (i) => all[i]);
  }

  *brokenRowAt(values: Float64Array): Work<BrokenRow | undefined> {
    const { model, place } = this.grouped;
    const names = namesOf('column', model.formula.right).filter((name) => !isHidden(name));
    let broken: BrokenRow | undefined;
    yield* this.#scan([model.residual, model.formula.right, ...names.map(column)], values, (outputs, begin) => {
      const i = broken ? -1 : outputs[0].findIndex((value) => !Number.isFinite(value));
      if (i >= 0)
        broken = brokenRowOf({ row: begin + i, values: outputs.map((output) => output[i]) }, names, place, model);
    });
    return broken;
  }

  *refit(start: Float64Array, options?: RefitOptions): Search<LocalFit> {
    const end = yield* this.descend(this.space.outward(start), options);
    return localFitOf(end, this.space.inward(end.x));
  }

  *evaluate(points: readonly Float64Array[]): Search<Sample[]> {
    const [cost, samples] = [yield* this.#cost(), new Array<Sample>()];
    for (const x of points) {
      const values = this.space.outward(x);
      const { f } = yield* this.#follow(this.#job(cost, values, { lower: values, upper: values }, 1));
      samples.push({ x, f });
    }
    return samples;
  }
}
