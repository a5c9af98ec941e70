import * as check from '../../arguments/checks.js';
import { derive } from '../../inference/derived.js';
import { withMethods } from '../../inference/result.js';
import { CONVERGED } from '../../search/run/termination.js';
import { criticalValue } from '../../statistics/student.js';
import { Memory } from '../../support/memory.js';
import { recordOf } from '../../support/records.js';
import { curveRecords } from '../measured.js';
import type { CurveRecord, Measured } from '../measured.js';
import type { Curve } from '../predict.js';
import type { CurveResult } from '../types.js';
import { CleanFits } from './clean-fits.js';
import type { Outcomes } from './outcomes.js';
import type { EachRun } from './run.js';
import type { CurveFits } from './types.js';

type Methods = Pick<CurveFits, 'warnings' | 'message' | 'derive' | 'get'>;

const NOT_REACHED = 'The call ended before this fit was made.';

function deriveAll(
  outcomes: Outcomes,
  clean: CleanFits | undefined,
  quantity: unknown,
  level: unknown = 0.95,
): ReturnType<Methods['derive']> {
  const text = check.text(quantity, 'the quantity');
  const unknown = (): Float64Array => new Float64Array(outcomes.count).fill(NaN);
  const reaches = new Map([[Infinity, criticalValue(level, Infinity)]]);
  const [value, stderr] = clean?.derive(text) ?? [unknown(), unknown()];
  const [lower, upper] = [unknown(), unknown()];
  for (let i = 0; i < outcomes.count; i++) {
    if (!outcomes.isClean(i)) continue;
    const dof = outcomes.absoluteSigma ? Infinity : outcomes.dof[i];
    const reach = reaches.get(dof) ?? criticalValue(level, dof);
    reaches.set(dof, reach);
    [lower[i], upper[i]] = [value[i] - reach * stderr[i], value[i] + reach * stderr[i]];
  }
  for (const [i, single] of outcomes.singles) {
    if (single instanceof Error) continue;
    ({ value: value[i], stderr: stderr[i], lower: lower[i], upper: upper[i] } = derive(single.estimate, text, level));
  }
  return { value, stderr, lower, upper };
}

/** They are made here, so that they keep nothing of the run alive. */
function methodsOf(outcomes: Outcomes, clean: CleanFits | undefined): Methods {
  /** The whole result of a fit, the clean fits if it is one of them, or why there is none. */
  function find(index: number): CurveResult | CleanFits | Error {
    const single = outcomes.singles.get(check.integer(0, outcomes.count - 1)(index, 'index'));
    if (single) return single instanceof Error ? single : (single.result as unknown as CurveResult);
    return clean && outcomes.isClean(index) ? clean : new RangeError(NOT_REACHED);
  }

  function warnings(index: number): ReturnType<Methods['warnings']> {
    const found = find(index);
    if (found instanceof CleanFits) return found.warnings(index) as ReturnType<Methods['warnings']>;
    return found instanceof Error ? [] : found.warnings;
  }

  return {
    warnings,
    message(index) {
      const found = find(index);
      if (!(found instanceof CleanFits)) return found.message;
      return [CONVERGED, ...warnings(index).map(({ message }) => message)].join(' ');
    },
    derive: (quantity, level) => deriveAll(outcomes, clean, quantity, level),
    async get(index) {
      const found = find(index);
      if (found instanceof Error) throw found;
      return found instanceof CleanFits ? ((await found.solution(index)).result as unknown as CurveResult) : found;
    },
  };
}

/** What a batch remembers, so that it can be drawn. */
export interface EachRecord extends Pick<CurveRecord, 'text' | 'family' | 'hasSigma'> {
  by?: string;
  targets: string[];
  /** The curve and the rows of each response in one group. There are none if it has no fit. */
  responses(group: number): (Measured & { curve: Curve })[];
}

export const eachRecords = new Memory<EachRecord>();

function recordFor({ by, options, typical }: EachRun['call'], outcomes: Outcomes, clean?: CleanFits): EachRecord {
  const formula = typical?.model.formula;
  return {
    ...{ by, text: formula?.text, family: options.family, hasSigma: options.sigma !== undefined },
    targets: formula?.equations.map(({ target }) => target) ?? ['y'],
    responses(group) {
      if (clean && outcomes.isClean(group)) return clean.responses(group);
      const single = outcomes.singles.get(group);
      if (!single || single instanceof Error) return [];
      const curves = [...single.curves.values()];
      return curveRecords
        .of(single.result)
        .measured()
        .map((rows, k) => ({ ...rows, curve: curves[k].curve }));
    },
  };
}

export function fitsOf({ call, data, batch, outcomes, search }: EachRun, reason: CurveFits['reason']): CurveFits {
  const { params, stderr, fun, r2, rows, dof, success } = outcomes;
  const named = call.names.map((name) => ({ name }));
  const byName = (columns: Float64Array[]): Record<string, Float64Array> => recordOf(named, (j) => columns[j]);
  const clean = batch && new CleanFits(batch, outcomes, search?.exemplar);
  const fits = withMethods(
    { keys: data.keys, params: byName(params), stderr: byName(stderr), fun, r2, rows, dof, success, reason },
    methodsOf(outcomes, clean),
  );
  eachRecords.set(fits, recordFor(call, outcomes, clean));
  return fits;
}
