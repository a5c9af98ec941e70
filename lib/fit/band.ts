// Intervals about a linear model's predictions.
import * as check from '../arguments/checks.js';
import { checkedNumbers, sourceOf } from '../arguments/columns.js';
import { outOfRange } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import type { Vector } from '../arguments/vectors.js';
import type { Leverage } from '../kernels/data-types.js';
import { solveLower } from '../linalg/cholesky.js';
import { dot, range, vector } from '../linalg/dense.js';
import type { Band } from '../statistics/propagation.js';
import { criticalValue } from '../statistics/student.js';

/** All that a linear model's intervals need. */
export interface LinearErrors {
  dof: number;
  /** That of an observation with the largest weight. */
  deviation: number;
  /** That weight, if the fit had any. */
  largestWeight?: number;
  leverage: Leverage;
}

/** A new row keeps a relation if it is off by no more than this share of its terms, as one that was typed in may be. */
const KEPT = 1e-9;

/** Makes the function that gives the variance of the fit at a row, if that of the residuals is 1. */
function varianceBy({ base, shift, scale, mean, members, factor, relations }: Leverage): (row: Vector) => number {
  const L = range(members.length).map((i) => factor.subarray((i * (i + 1)) / 2));
  return (row) => {
    const centred = (j: number): number => (row[j] - shift[j]) * scale[j] - mean[j];
    const z = members.map(centred);
    const whitened = solveLower(L, z);
    const variance = base + dot(whitened, whitened);
    const strays = relations.some(({ column, tolerance, weights }) => {
      const terms = weights.reduce(
        (sum, weight, k) => sum + Math.abs(weight * z[k]),
        Math.abs(row[column] * scale[column]),
      );
      return Math.abs(centred(column) - dot(weights, z)) > tolerance * Math.sqrt(variance) + KEPT * terms;
    });
    return strays ? Infinity : variance;
  };
}

const bandOptions = { prediction: check.boolean, weights: check.anything };

function newWeights({ largestWeight }: LinearErrors, given: unknown, rows: number): Float64Array {
  if (given === undefined && largestWeight !== undefined) {
    throw new TypeError('a new observation needs its own weight, since the fit had weights: pass the option weights');
  }
  if (given === undefined || typeof given === 'number')
    return new Float64Array(rows).fill(check.positive(given ?? 1, 'weights'));
  const weights = checkedNumbers({ ...sourceOf(given, 'weights'), positive: true });
  if (weights.length !== rows) throw outOfRange('the length of weights', `${rows}, one for each row`, weights.length);
  return weights;
}

/** @param data - The rows at which the model gives `fit`, one after another. */
export function linearBand(
  errors: LinearErrors,
  data: Vector,
  fit: Float64Array,
  level: unknown = 0.95,
  options?: unknown,
): Band {
  const { dof, deviation, largestWeight = 1, leverage } = errors;
  const [reach, { prediction, weights }] = [criticalValue(level, dof), parseOptions(bandOptions, options)];
  const [varianceAt, cols] = [varianceBy(leverage), leverage.shift.length];
  const own = prediction ? newWeights(errors, weights, fit.length) : undefined;
  const margins = vector(fit.length, (i) => {
    const variance = varianceAt(data.subarray(i * cols, (i + 1) * cols)) + (own ? largestWeight / own[i] : 0);
    return variance === Infinity ? variance : variance && reach * deviation * Math.sqrt(variance);
  });
  return { fit, lower: fit.map((value, i) => value - margins[i]), upper: fit.map((value, i) => value + margins[i]) };
}
