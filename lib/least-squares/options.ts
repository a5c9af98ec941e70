import * as check from '../arguments/checks.js';
import { outOfRange, wrongType } from '../arguments/errors.js';
import { isVector, vectorLike } from '../arguments/vectors.js';
import { robustLoss } from '../fitting/robust.js';
import type { ResidualOptions } from './types.js';

const sigma: check.Check<number | Float64Array> = (value, name) => {
  if (typeof value === 'number') return check.positive(value, name);
  if (!Array.isArray(value) && !isVector(value)) throw wrongType(name, 'a number or an array of numbers', value);
  const sigmas = new Float64Array(vectorLike(value, name));
  const i = sigmas.findIndex((entry) => !(entry > 0 && entry < Infinity));
  if (i >= 0) throw outOfRange(`${name}[${i}]`, 'a finite number above 0', sigmas[i]);
  return sigmas;
};

/** The checks of {@link ResidualOptions}. */
export const residualOptions = { sigma, absoluteSigma: check.boolean, robust: robustLoss, robustScale: check.positive };

export function checkRobustScale({ robust, robustScale }: ResidualOptions): void {
  if (robustScale !== undefined && !robust) {
    throw new TypeError("robustScale has no effect without robust: set robust to 'huber', 'softL1' or 'cauchy'");
  }
}
