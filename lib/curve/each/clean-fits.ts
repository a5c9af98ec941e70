// What is worked out only on demand for the clean fits of a batch, from their rows and their columns of results.
import type { Factors } from '../../fitting/batch/solver.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { NativeRows } from '../../fitting/native/rows.js';
import { compile } from '../../formula/compile.js';
import { gradient } from '../../formula/derivatives.js';
import { column, substituted } from '../../formula/expression.js';
import { overdispersion } from '../../inference/assessment.js';
import { parseDerived } from '../../inference/derived.js';
import { boundCaveats } from '../../inference/result.js';
import { range, square, vector } from '../../linalg/dense.js';
import { caveatOn } from '../../search/run/termination.js';
import type { Caveat } from '../../search/run/termination.js';
import type { Warning } from '../../search/run/types.js';
import { onBounds, warningsOf } from '../../search/run/warnings.js';
import { namedStart } from '../../search/space/start.js';
import type { Start } from '../../search/space/start.js';
import { Uncertainty } from '../../statistics/uncertainty.js';
import { atOnce } from '../../support/work.js';
import { curvesOf } from '../formula-result.js';
import { measuring } from '../measured.js';
import type { Measured } from '../measured.js';
import type { Curve } from '../predict.js';
import type { CurveSolution } from '../result.js';
import { likeTwin } from '../twins/analogy.js';
import { imagesOf } from './alignment.js';
import type { Batch, Chunk } from './batch.js';
import type { Outcomes } from './outcomes.js';

/** The same rows give the same sum to this share, however it is added up. */
const SAME_SUM = 1e-9;

export class CleanFits {
  /** In the user's values, whether or not they have `log`. */
  readonly #start: Start;

  /** @param exemplar - A clean fit by curveFit's own search, which alone looks for twins. */
  constructor(
    readonly batch: Batch,
    readonly outcomes: Outcomes,
    readonly exemplar?: CurveSolution,
  ) {
    const { parameters, start } = batch.typical;
    const x = start.space.outward(start.x0);
    this.#start = namedStart(parameters.map((parameter, j) => ({ ...parameter, start: x[j], log: false })));
  }

  /** Does work on some fits, with their factors, unless their rows have changed. */
  #reopened<T>(groups: number[], work: (chunk: Chunk, table: FitTable, factors: Factors) => T): T {
    const { params, plain } = this.outcomes;
    const chunk = this.batch.open(groups);
    try {
      const table = atOnce(chunk.problem.observe());
      groups.forEach((group, k) => params.forEach((values, j) => table.setValue(k, j, values[group])));
      const factors = atOnce(chunk.problem.information(table));
      groups.forEach((group, k) => {
        if (Math.abs(factors.product(k, table.size, table.size) - plain[group]) <= SAME_SUM * plain[group]) return;
        throw new RangeError('the data have changed since they were fitted: long columns are not copied');
      });
      return work(chunk, table, factors);
    } finally {
      chunk.problem.solver.close();
    }
  }

  /** The exemplar's warning of a twin, for another group. It takes a fit of its own. */
  #twinOf(group: number): Caveat[] {
    const { exemplar, batch } = this;
    const warning = exemplar?.result.warnings.find(({ code }) => code === 'twin');
    if (!exemplar || !warning) return [];
    const { names } = batch.call;
    const twin = Float64Array.from(names, (name) => (warning.params as Record<string, number>)[name]);
    const start = likeTwin(this.outcomes.x(group), exemplar.estimate.x, twin);
    const { robustScale = NaN } = exemplar.result;
    const images = this.#reopened([group], (chunk, table) => {
      table.setValue(0, table.size, robustScale);
      return atOnce(imagesOf(chunk, table, () => start));
    });
    const differing = warning.parameters.map((name) => names.indexOf(String(name)));
    return caveatOn('twin', differing, { other: images.x(0) });
  }

  warnings(group: number): Warning<number | string, unknown>[] {
    const { batch, outcomes } = this;
    const { parameters, model, options } = batch.typical;
    const bound = onBounds(this.#start, outcomes.x(group)).filter((j) => parameters[j].min < parameters[j].max);
    const isCounted = options.absoluteSigma === true && !model.response.isGaussian;
    const sums = { f: outcomes.fun[group], pearson: outcomes.plain[group] };
    const caveats = [
      ...this.#twinOf(group),
      ...boundCaveats(bound),
      ...(isCounted ? overdispersion(sums, outcomes.dof[group]) : []),
    ];
    return warningsOf(caveats, this.#start.space);
  }

  async solution(group: number): Promise<CurveSolution> {
    this.#reopened([group], () => undefined);
    const solution = await this.batch.finish(group, this.outcomes.x(group));
    const twins = warningsOf(this.#twinOf(group), this.#start.space);
    solution.result.warnings.unshift(...twins);
    for (const { message } of twins) solution.result.message += ` ${message}`;
    return solution;
  }

  /** Each response's curve and rows. */
  responses(group: number): (Measured & { curve: Curve })[] {
    this.#reopened([group], () => undefined);
    const { call, data } = this.batch;
    const single = call.formulaCallFor(data, group);
    const curves = [...curvesOf(single.model.formula, call.names, this.outcomes.x(group)).values()];
    return measuring(single, curves)().map((measured, k) => ({ ...measured, curve: curves[k] }));
  }

  /** A derived value and its standard error, in columns whose other entries are NaN. */
  derive(text: string): [value: Float64Array, stderr: Float64Array] {
    const { batch, outcomes } = this;
    const { names } = batch.call;
    const { expression } = parseDerived(text, names, batch.common.model.formula.definitions);
    const roots = [expression, ...gradient(expression, names)].map((root) => substituted(root, column));
    const [value, ...slopes] = NativeRows.outputsOf(
      compile(roots, { columns: names, parameters: [] }),
      outcomes.params,
    );
    const stderr = new Float64Array(outcomes.count).fill(NaN);
    for (const groups of batch.chunksOf((group) => outcomes.isClean(group) && !Number.isNaN(value[group]))) {
      this.#reopened(groups, ({ problem }, { size }, factors) => {
        const fixed = range(size).filter((j) => !problem.free.includes(j));
        for (const [k, group] of groups.entries()) {
          const factor = square(size, (i, j) => factors.at(k, i, j));
          const [rows, squares, { absoluteSigma }] = [outcomes.rows[group], outcomes.squares[group], outcomes];
          const uncertainty = atOnce(Uncertainty.of({ factor, rows, squares, absoluteSigma, fixed }));
          stderr[group] = uncertainty.errorOf(vector(size, (j) => slopes[j][group]));
        }
      });
    }
    return [value.slice(), stderr];
  }
}
