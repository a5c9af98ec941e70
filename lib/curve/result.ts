// What a curve's result has beyond that of leastSquares, whichever route made it.
import type { UncheckedColumn } from '../arguments/columns.js';
import { LAWS } from '../fitting/families.js';
import type { Assessment } from '../inference/assessment.js';
import { withMethods } from '../inference/result.js';
import type { Solution } from '../inference/result.js';
import { band } from './bands.js';
import type { FittedCurve } from './bands.js';
import { criteriaOf, recordEvidence } from './comparison.js';
import { Inversion, invert } from './invert.js';
import type { Observations } from './observations.js';
import { scaleName } from './options.js';
import type { Options } from './options.js';
import { predict } from './predict.js';
import type { Curve } from './predict.js';

export interface CurveSolution extends Solution {
  fitted: FittedCurve;
}

/** Throws if a fit has failed because its means are finite, but not such as the family allows. */
export function checkMeans({ broken }: Assessment, { family }: Options): void {
  if (family === 'gaussian' || !broken || !Number.isFinite(broken.value)) return;
  throw new RangeError(
    `under family '${family}' the model must be ${LAWS[family].wanted.m}, and no parameters were found that make it so: ${broken.clause}`,
  );
}

function spanOf(inputs: readonly Pick<UncheckedColumn, 'values'>[]): [number, number] | undefined {
  if (inputs.length !== 1) return undefined;
  const [{ values }] = inputs;
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number') return undefined;
    [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  return least <= most ? [least, most] : undefined;
}

function methodsOf(fitted: FittedCurve): object {
  let inversion: Inversion | undefined;
  return {
    predict: (columns: unknown) => predict(fitted.curve, columns),
    band: (columns: unknown, level: unknown, options: unknown) => band(fitted, columns, level, options),
    invert: (reading: unknown, level: unknown, options: unknown) =>
      invert((inversion ??= new Inversion(fitted)), reading, level, options),
  };
}

export interface CurveParts {
  curve: Curve;
  /** The columns that it was fitted to. */
  inputs: () => readonly Pick<UncheckedColumn, 'values'>[];
  observations: Observations;
  /** The sum of the squares of the residuals. */
  squares: number;
}

export function withCurve(
  solution: Solution,
  options: Options,
  { curve, inputs, observations, squares }: CurveParts,
): CurveSolution {
  const { result, estimate } = solution;
  const [{ family, absoluteSigma = false, robust }, errors] = [options, estimate.uncertainty];
  const { [scaleName(family)]: given = 1 } = options;
  const scale = typeof given === 'number' || typeof given === 'string' ? given : undefined;
  const fitted = { curve, errors, family, scale, span: () => spanOf(inputs()) };
  const { fun, dof } = result;
  const dispersion = (errors?.deviation ?? NaN) ** 2;
  const evidence = { observations, fun, dof, isKnown: absoluteSigma, dispersion, isRobust: robust !== undefined };
  recordEvidence(result, evidence);
  withMethods(
    Object.assign(result, { r2: 1 - squares / observations.nullCost }, criteriaOf(evidence)),
    methodsOf(fitted),
  );
  return { ...solution, fitted };
}
