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
import { RESPONSE, selectedBy } from '../formula/responses.js';
import { range, vector } from '../linalg/dense.js';
import type { Work } from '../support/work.js';

export interface Observations {
  family: Family;
  count: number;
  /** The norm of the weighted observations. */
  magnitude: number;
  /** The same in three parts: that of the weights, of the mean and of the spread. They tell one set of data from another. */
  moments: number[];
  /** The cost of the best constant for each response, or NaN if that fits exactly. */
  nullCost: number;
  /** The part of the log-likelihood that depends on no parameter. */
  constant: number;
}

/** A spread this small beside the observations is rounding: they are constant. */
const CONSTANT = 64 * Number.EPSILON;

interface ResponsePrograms {
  /** The fit of a constant to each response. */
  baseline: Programs;
  /** Whether an observation is possible, the observation, its part of the constant, what `n` is, and its response. */
  terms: Program;
  /** The square of its residual from the given mean of its response. */
  deviance: Program;
}

const compiled = new WeakMap<Response, ResponsePrograms>();

function programsOf(response: Response, columns: readonly string[], responses: number): ResponsePrograms {
  const [indices, means] = [range(responses), range(responses).map((k) => `mean ${k}`)];
  const program = (...roots: Expression[]): Program => compile(roots, { columns, parameters: means });
  const byResponse = (value: (k: number) => Expression): Expression => selectedBy(RESPONSE, indices.map(value));
  const indicator = (own: number): Expression => byResponse((k) => constant(Number(k === own)));
  const weighted = (side: Expression): Expression => apply('divide', side, response.term('plainSigma'));
  const programs = compiled.get(response) ?? {
    baseline: {
      full: program(...[...indices.map(indicator), response.term('plain')].map(weighted)),
      partial: program(constant(0)),
      linear: new Float64Array(0),
      separable: false,
    },
    terms: program(response.term('possible'), response.y, response.term('constant'), response.n, byResponse(constant)),
    deviance: program(
      apply(
        'pow',
        response.term(
          'residual',
          byResponse((k) => parameter(means[k])),
        ),
        2,
      ),
    ),
  };
  compiled.set(response, programs);
  return programs;
}

/** The sum of the observations' parts of the constant, and the mean of each response. */
function* totalsOf(rows: NativeRows, terms: Program, origin: Float64Array): Work<{ sum: number; means: Float64Array }> {
  const [totals, trials] = [origin.slice(), origin.slice()];
  let sum = 0;
  yield* rows.scan(terms, origin, ([, y, parts, n, responses]) => {
    for (let i = 0; i < y.length; i++) {
      totals[responses[i]] += y[i];
      trials[responses[i]] += n[i];
      sum += parts[i];
    }
  });
  return { sum, means: totals.map((total, k) => total / trials[k]) };
}

function* devianceAbout(rows: NativeRows, deviance: Program, means: Float64Array): Work<number> {
  let sum = 0;
  yield* rows.scan(deviance, means, ([values]) => {
    for (const value of values) sum += value;
  });
  return sum;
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
  responses = 1,
): Work<Observations> {
  const { family, n, isGaussian } = response;
  const { baseline, terms, deviance } = programsOf(response, columns, responses);
  const origin = new Float64Array(responses);
  const wrong = isGaussian ? undefined : yield* rows.find(terms, origin, (possible) => possible !== 1);
  if (wrong) {
    const [, y, , trials] = wrong.values;
    const most = hasTrials(family) ? `, which is ${trials}` : '';
    throw outOfRange(entry(wrong.row), `${LAWS[family].wanted.y}${most}, under family '${family}'`, y);
  }

  const { f, factor } = yield* measure(rows, baseline, origin);
  const at = (i: number, j: number): number => factor[i * (responses + 1) + j];
  const [count, magnitude, spread] = [rows.count, Math.sqrt(f), at(responses, responses)];
  // No two responses share a row, so these sums do not depend on their order.
  const sums = vector(2, (j) => origin.reduce((sum, _, k) => sum + at(k, j === 0 ? k : responses), 0));
  const common = { family, count, magnitude, moments: [...sums, spread] };
  const isConstant = !(spread > CONSTANT * magnitude);
  if (isGaussian && n.kind === 'constant') {
    return { ...common, nullCost: isConstant ? NaN : spread ** 2, constant: -count * Math.log(n.value) };
  }
  const { sum, means } = yield* totalsOf(rows, terms, origin);
  const nullCost = isGaussian ? spread ** 2 : yield* devianceAbout(rows, deviance, means);
  return { ...common, nullCost: isConstant ? NaN : nullCost, constant: sum };
}
