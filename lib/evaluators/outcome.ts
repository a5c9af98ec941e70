import { describe, messageOf, outOfRange, wrongType } from '../arguments/errors.js';
import { isVector, vectorLike } from '../arguments/vectors.js';
import type { VectorLike } from '../arguments/vectors.js';
import { toExtra } from './extra.js';
import type { Json } from './extra.js';
import { isRecord } from './record.js';

/** What a run needs of each point: `'loss'` is a number, with or without constraints, and `'residuals'` is a list. */
export type Expects = 'loss' | 'residuals';

/** The values of the constraints at a point. */
export interface ConstraintValues {
  /** A point is feasible where none of these is above 0. */
  atMostZero?: VectorLike;
  /** A point is feasible where all of these are 0. */
  zero?: VectorLike;
}

/** What a loss may return to `minimize`. `extra` is any JSON, to be kept with the point. */
export type LossResult = number | ({ fun: number; extra?: unknown } & ConstraintValues);

/** What a loss may return to `leastSquares`: its residuals, or NaN where it has none. */
export type ResidualsResult = VectorLike | number | { residuals: VectorLike; extra?: unknown };

/** A loss with the values of its constraints. */
export interface Constrained {
  fun: number;
  atMostZero: Float64Array;
  zero: Float64Array;
  extra?: Json;
}

/** What one evaluation gave: a loss, residuals, or a loss with constraints. The last two may have an `extra`. */
export type Outcome = number | (Float64Array & { extra?: Json }) | Constrained;

export const extraOf = (outcome: Outcome): Json | undefined =>
  typeof outcome === 'number' ? undefined : outcome.extra;

/** Adds `extra` to an outcome, if there is one. A number becomes a loss with no constraints. */
export function withExtra(outcome: Outcome, extra: Json | undefined): Outcome {
  if (extra === undefined) return outcome;
  if (typeof outcome !== 'number') return Object.assign(outcome, { extra });
  return { fun: outcome, atMostZero: new Float64Array(), zero: new Float64Array(), extra };
}

/** Whether an evaluation gave NaN in place of a loss or residuals, as one does that fails under `onFailure: 'nan'`. */
export const hasFailed = (outcome: Outcome): boolean =>
  typeof outcome === 'number' ? Number.isNaN(outcome) : 'fun' in outcome && Number.isNaN(outcome.fun);

const RESULT = "the loss's result";

const RECORDS: Record<Expects, string> = {
  loss: '{ fun, atMostZero, zero, extra }',
  residuals: '{ residuals, extra }',
};

const isList = (value: unknown): boolean => Array.isArray(value) || isVector(value);

/** The end of the message for a result of the wrong kind, which says who takes that kind. */
export function adviceOn(result: unknown, expects: Expects | undefined): string {
  const constrained = isRecord(result) && 'fun' in result;
  const loss = constrained || (typeof result === 'number' && !Number.isNaN(result));
  if (expects === 'residuals') return loss ? '. For a loss, call minimize(), or leave out --least-squares' : '';
  const residuals = isList(result) || (isRecord(result) && 'residuals' in result && !constrained);
  if (expects === 'loss') return residuals ? '. For residuals, call leastSquares(), or add --least-squares' : '';
  if (residuals) return ". For residuals, call leastSquares(), or evaluate() with { expects: 'residuals' }";
  return constrained ? ". For constraints, call minimize(), or evaluate() with { expects: 'loss' }" : '';
}

function unexpected(result: unknown, expects: Expects | undefined, name: string): TypeError {
  const wanted = expects === 'residuals' ? 'an array of residuals' : 'a number';
  const other = expects && isRecord(result) ? ` or ${RECORDS[expects]}` : '';
  return new TypeError(`${name} must be ${wanted}${other}, got ${describe(result)}${adviceOn(result, expects)}`);
}

export function checkLoss(result: unknown): number {
  if (typeof result !== 'number') throw unexpected(result, undefined, RESULT);
  return result;
}

/** Copies of both lists. Any other key is refused, since a misspelt one would drop its constraints unnoticed. */
export function toConstraints(values: unknown, name: string): Omit<Constrained, 'fun' | 'extra'> {
  if (!isRecord(values)) throw wrongType(name, 'an object such as { atMostZero, zero }', values);
  const stray = Object.keys(values).find((key) => key !== 'atMostZero' && key !== 'zero');
  if (stray !== undefined) {
    throw new TypeError(`${name} has the unknown key ${describe(stray)}: constraints go in atMostZero and zero`);
  }
  const copy = (key: string): Float64Array => {
    try {
      return new Float64Array(vectorLike(values[key] ?? [], key));
    } catch (error) {
      throw new TypeError(`in ${name}, ${messageOf(error)}`, { cause: error });
    }
  };
  return { atMostZero: copy('atMostZero'), zero: copy('zero') };
}

function toResiduals(result: unknown, name: string): Float64Array {
  const residuals = new Float64Array(vectorLike(result, name));
  if (residuals.length === 0) throw outOfRange(name, 'at least one residual', result);
  return residuals;
}

/** Checks what a loss returned, and copies it, since a loss may fill the same array each time. */
export function toOutcome(result: unknown, expects: Expects | undefined, name = RESULT): Outcome {
  if (typeof result === 'number' && (expects !== 'residuals' || Number.isNaN(result))) return result;
  const kept = (outcome: Outcome, extra: unknown): Outcome => withExtra(outcome, toExtra(extra, `in ${name}, extra`));
  // An evaluator that wraps one of ours hands on its outcomes as they are.
  if (expects === 'residuals' && isList(result)) return kept(toResiduals(result, name), extraOf(result as Outcome));
  if (expects === 'residuals' && isRecord(result) && 'residuals' in result) {
    const stray = Object.keys(result).find((key) => key !== 'residuals' && key !== 'extra');
    if (stray !== undefined) throw new TypeError(`${name} has the unknown key ${describe(stray)}: put it in extra`);
    return kept(toResiduals(result.residuals, `in ${name}, residuals`), result.extra);
  }
  if (expects === 'loss' && isRecord(result) && 'fun' in result) {
    const { fun, extra, ...constraints } = result;
    if (typeof fun !== 'number') throw wrongType(`in ${name}, fun`, 'a number', fun);
    return kept({ fun, ...toConstraints(constraints, name) }, extra);
  }
  throw unexpected(result, expects, name);
}
