// What a curve's result has beyond that of leastSquares, whichever route made it.
import type { UncheckedColumn } from '../arguments/columns.js';
import { parseOptions } from '../arguments/options.js';
import { LAWS } from '../fitting/families.js';
import type { LevelsByColumn } from '../formula/groups.js';
import type { System } from '../formula/system.js';
import type { Assessment } from '../inference/assessment.js';
import { withMethods } from '../inference/result.js';
import type { Solution } from '../inference/result.js';
import { band, bandOptions } from './bands.js';
import type { FittedCurve } from './bands.js';
import { criteriaOf, recordEvidence } from './comparison.js';
import { Inversion, invert } from './invert.js';
import { curveRecords } from './measured.js';
import type { CurveRecord } from './measured.js';
import type { Observations } from './observations.js';
import { forEachResponse, scaleName } from './options.js';
import type { Options } from './options.js';
import { inputsOf, predict } from './predict.js';
import type { Curve } from './predict.js';
import { checkTimes } from './series.js';

export interface CurveSolution extends Solution {
  /** The curve of each response, by the name of its left side. */
  curves: ReadonlyMap<string, FittedCurve>;
  /** The first of them. */
  fitted: FittedCurve;
  /** For a formula with grouped parameters: the levels of each grouping column, in the order of the parameters. */
  levels?: LevelsByColumn;
  /** Its differential equations, which have the data's first time. */
  system?: System;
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

/** A model's differential equations, and the curve of each state. */
interface Dynamics {
  system: System;
  states(): ReadonlyMap<string, Curve>;
}

function methodsOf(curves: CurveSolution['curves'], dynamics?: Dynamics): object {
  const [responses, all] = [[...curves.keys()], [...curves.values()]];
  const shaped = (values: unknown[]): unknown =>
    values.length === 1 ? values[0] : Object.fromEntries(values.map((value, k) => [responses[k], value]));
  const checkStart = (columns: unknown): void => {
    if (dynamics) checkTimes(dynamics.system, (name) => inputsOf(columns, [name])[0]);
  };
  let inversion: Inversion | undefined;
  return {
    predict(columns: unknown) {
      checkStart(columns);
      return shaped(all.map(({ curve }) => predict(curve, columns)));
    },
    states(columns: unknown) {
      checkStart(columns);
      return Object.fromEntries(
        Array.from(dynamics?.states() ?? [], ([name, curve]) => [name, predict(curve, columns)]),
      );
    },
    band(columns: unknown, level: unknown, given: unknown) {
      checkStart(columns);
      const options = parseOptions(bandOptions, given);
      const [sigma, trials] = (['sigma', 'trials'] as const).map((name) =>
        forEachResponse(name, options[name], responses),
      );
      return shaped(
        all.map((fitted, k) => band(fitted, columns, level, { ...options, sigma: sigma[k], trials: trials[k] })),
      );
    },
    invert(reading: unknown, level: unknown, options: unknown) {
      if (all.length > 1)
        throw new TypeError(`only a curve of one response can be inverted, and this model has ${responses.join(', ')}`);
      return invert((inversion ??= new Inversion(all[0])), reading, level, options);
    },
  };
}

export interface CurveParts extends Pick<CurveRecord, 'text' | 'time' | 'measured' | 'origins'> {
  /** By response. */
  curves: ReadonlyMap<string, Curve>;
  /** The columns that they were fitted to. */
  inputs: () => readonly Pick<UncheckedColumn, 'values'>[];
  observations: Observations;
  /** The sum of the squares of the residuals. */
  squares: number;
  dynamics?: Dynamics;
}

export function withCurve(
  solution: Solution,
  options: Options,
  { curves: drawn, inputs, observations, squares, dynamics, ...remembered }: CurveParts,
): CurveSolution {
  const { result, estimate } = solution;
  const [{ family, absoluteSigma = false, robust }, errors] = [options, estimate.uncertainty];
  const scales = forEachResponse(scaleName(family), options[scaleName(family)] ?? 1, [...drawn.keys()]);
  const curves = new Map(
    Array.from(drawn, ([response, curve], k): [string, FittedCurve] => {
      const scale = typeof scales[k] === 'number' || typeof scales[k] === 'string' ? scales[k] : undefined;
      return [response, { curve, errors, family, scale, span: () => spanOf(inputs()) }];
    }),
  );
  const { fun, dof } = result;
  const dispersion = (errors?.deviation ?? NaN) ** 2;
  const evidence = { observations, fun, dof, isKnown: absoluteSigma, dispersion, isRobust: robust !== undefined };
  recordEvidence(result, evidence);
  const [hasSigma, { parameters = [] }] = [options.sigma !== undefined, estimate.space];
  curveRecords.set(result, { ...remembered, family, robust, hasSigma, parameters, curves });
  withMethods(
    Object.assign(result, { r2: 1 - squares / observations.nullCost }, criteriaOf(evidence)),
    methodsOf(curves, dynamics),
  );
  return { ...solution, curves, fitted: [...curves.values()][0], system: dynamics?.system };
}
