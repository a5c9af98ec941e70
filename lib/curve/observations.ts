// What a fit's observations are like before any curve is fitted to them.
import { outOfRange } from '../arguments/errors.js';
import { hasTrials, LAWS } from '../fitting/families.js';
import type { Family, Response } from '../fitting/families.js';
import type { Programs } from '../fitting/native/compiled-formula.js';
import { measure } from '../fitting/native/jobs.js';
import type { NativeRows } from '../fitting/native/rows.js';
import { compile } from '../formula/compile.js';
import type { Program } from '../formula/compile.js';
import { apply, constant, parameter } from '../formula/expression.js';
import type { Expression } from '../formula/expression.js';
import type { Work } from '../support/work.js';

export interface Observations {
  family: Family;
  count: number;
  /** The norm of the weighted observations. */
  magnitude: number;
  /** The same in three parts: that of the weights, of the mean and of the spread. They tell one set of data from another. */
  moments: number[];
  /** The cost of the best constant, or NaN if that fits exactly. */
  nullCost: number;
  /** The part of the log-likelihood that depends on no parameter. */
  constant: number;
}

/** A spread this small beside the observations is rounding: they are constant. */
const CONSTANT = 64 * Number.EPSILON;

interface ResponsePrograms {
  /** The fit of a constant. */
  baseline: Programs;
  /** Whether an observation is possible, the observation, its part of the constant, and what `n` is. */
  terms: Program;
  /** The square of its residual from a given mean. */
  deviance: Program;
}

const compiled = new WeakMap<Response, ResponsePrograms>();

function programsOf(response: Response, columns: readonly string[]): ResponsePrograms {
  const program = (...roots: Expression[]): Program => compile(roots, { columns, parameters: ['mean'] });
  const weighted = (side: Expression): Expression => apply('divide', side, response.term('plainSigma'));
  const programs = compiled.get(response) ?? {
    baseline: {
      full: program(weighted(constant(1)), weighted(response.term('plain'))),
      partial: program(constant(0)),
      linear: new Float64Array(0),
      separable: false,
    },
    terms: program(response.term('possible'), response.y, response.term('constant'), response.n),
    deviance: program(apply('pow', response.term('residual', parameter('mean')), 2)),
  };
  compiled.set(response, programs);
  return programs;
}

/** The sum of each of a program's outputs. */
function* sumsOf(rows: NativeRows, program: Program, mean = 0): Work<Float64Array> {
  const sums = new Float64Array(program.outputs);
  yield* rows.scan(program, Float64Array.of(mean), (outputs) => {
    outputs.forEach((values, j) => {
      for (let i = 0; i < values.length; i++) sums[j] += values[i];
    });
  });
  return sums;
}

/**
 * Throws for an observation that its family does not allow.
 *
 * @param entry - How a message refers to the observation in a row.
 */
export function* observe(
  response: Response,
  rows: NativeRows,
  columns: readonly string[],
  entry: (row: number) => string,
): Work<Observations> {
  const { family, n, isGaussian } = response;
  const { baseline, terms, deviance } = programsOf(response, columns);
  const origin = new Float64Array(1);
  const wrong = isGaussian ? undefined : yield* rows.find(terms, origin, (possible) => possible !== 1);
  if (wrong) {
    const [, y, , trials] = wrong.values;
    const most = hasTrials(family) ? `, which is ${trials}` : '';
    throw outOfRange(entry(wrong.row), `${LAWS[family].wanted.y}${most}, under family '${family}'`, y);
  }

  const { f, factor } = yield* measure(rows, baseline, origin);
  const [count, magnitude, spread] = [rows.count, Math.sqrt(f), factor[3]];
  const common = { family, count, magnitude, moments: [factor[0], factor[1], spread] };
  const isConstant = !(spread > CONSTANT * magnitude);
  if (isGaussian && n.kind === 'constant') {
    return { ...common, nullCost: isConstant ? NaN : spread ** 2, constant: -count * Math.log(n.value) };
  }
  const [, total, sum, trials] = yield* sumsOf(rows, terms);
  const nullCost = isGaussian ? spread ** 2 : (yield* sumsOf(rows, deviance, total / trials))[0];
  return { ...common, nullCost: isConstant ? NaN : nullCost, constant: sum };
}
