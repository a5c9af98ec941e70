import { vectorType } from '../../../arguments/vectors.js';
import type { Vector } from '../../../arguments/vectors.js';

// docs/journal.md describes these lines.

export const FORMAT = 'madam-journal';
export const VERSION = 1;

export interface Header {
  precision: string;
  x0: Float64Array;
}

export type Entry =
  | { evaluation: number; fun: number; x: Float64Array }
  | { derivative: number; gradient: Float64Array; x: Float64Array }
  | { plan: number; budget: number }
  | { restart: true };

export const precisionOf = (x: Vector): string => (vectorType(x) === Float32Array ? 'float32' : 'float64');

/** JSON.stringify would lose NaN, the infinities and the sign of zero. */
function numberText(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isFinite(value) ? String(value) : `"${value}"`;
}

const vectorText = (values: Vector): string => `[${Array.from(values, numberText).join(',')}]`;

export const lines = {
  header: (x0: Vector): string =>
    `{"format":"${FORMAT}","version":${VERSION},"precision":"${precisionOf(x0)}","x0":${vectorText(x0)}}\n`,
  evaluation: (ordinal: number, x: Vector, fun: number): string =>
    `{"evaluation":${ordinal},"fun":${numberText(fun)},"x":${vectorText(x)}}\n`,
  derivative: (ordinal: number, x: Vector, gradient: Vector): string =>
    `{"derivative":${ordinal},"gradient":${vectorText(gradient)},"x":${vectorText(x)}}\n`,
  plan: (ordinal: number, budget: number): string => `{"plan":${ordinal},"budget":${budget}}\n`,
  restart: '{"restart":true}\n',
};

type Fields = Partial<Record<string, unknown>>;

/** A line's fields, or undefined if it is not a JSON object. */
export function fieldsOf(line: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(line);
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

const isNumber = (value: unknown): boolean =>
  typeof value === 'number' || value === 'NaN' || value === 'Infinity' || value === '-Infinity';

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

function numbers(value: unknown, length?: number): Float64Array | undefined {
  if (!Array.isArray(value) || value.length !== (length ?? value.length) || !value.every(isNumber)) return undefined;
  return Float64Array.from(value, Number);
}

export function toHeader({ format, version, precision, x0 }: Fields): Header | undefined {
  const start = numbers(x0);
  return format === FORMAT && version === VERSION && typeof precision === 'string' && start
    ? { precision, x0: start }
    : undefined;
}

/** The entry that these fields make in a journal of `n` parameters, if they make one. */
export function toEntry(fields: Fields, n: number): Entry | undefined {
  const { evaluation, fun, derivative, plan, budget, restart } = fields;
  const [x, gradient] = [numbers(fields.x, n), numbers(fields.gradient, n)];
  if (isCount(evaluation) && isNumber(fun) && x) return { evaluation, fun: Number(fun), x };
  if (isCount(derivative) && gradient && x) return { derivative, gradient, x };
  if (isCount(plan) && isCount(budget)) return { plan, budget };
  return restart === true ? { restart } : undefined;
}
