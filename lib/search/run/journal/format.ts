import type { Vector } from '../../../arguments/vectors.js';
import type { Json } from '../../../evaluators/extra.js';
import { extraOf, withExtra } from '../../../evaluators/outcome.js';
import type { Expects, Outcome } from '../../../evaluators/outcome.js';
import { isConstrained } from '../../feasibility.js';

// docs/journal.md describes these lines.

/** What an evaluation's line may have beside its outcome. Earlier releases neither write nor read these. */
export interface Notes {
  /** Why it failed. */
  cause?: string;
  /** When it ended, in milliseconds since 1970. Quick evaluations have no time, so their runs repeat to the byte. */
  ended?: number;
  /** It takes the place of an earlier line that failed, with the same number and point. */
  retry?: boolean;
}

export type JournalEntry =
  | ({ evaluation: number; outcome: Outcome; x: Float64Array } & Notes)
  | { derivative: number; slopes: Float64Array; x: Float64Array }
  | { plan: number; budget: number }
  | { restart: true };

const DERIVATIVE: Record<Expects, string> = { loss: 'gradient', residuals: 'jacobian' };

/** JSON.stringify would lose NaN, the infinities and the sign of zero. */
function numberText(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isFinite(value) ? String(value) : `"${value}"`;
}

export function vectorText(values: Vector): string {
  // Joining is several times as fast as spelling each number.
  const isPlain = values.every((value) => Number.isFinite(value) && !Object.is(value, -0));
  return `[${isPlain ? values.join() : Array.from(values, numberText).join()}]`;
}

function outcomeText(outcome: Outcome): string {
  if (typeof outcome === 'number') return `"fun":${numberText(outcome)}`;
  if (!('fun' in outcome)) return `"residuals":${vectorText(outcome)}`;
  const { fun, atMostZero, zero } = outcome;
  if (!isConstrained(outcome)) return outcomeText(fun);
  return `"fun":${numberText(fun)},"atMostZero":${vectorText(atMostZero)},"zero":${vectorText(zero)}`;
}

export const lines = {
  evaluation: (ordinal: number, x: Vector, outcome: Outcome, notes: Notes = {}): string => {
    const more = JSON.stringify({ extra: extraOf(outcome), ...notes }).slice(1, -1);
    return `{"evaluation":${ordinal},${outcomeText(outcome)},"x":${vectorText(x)}${more && `,${more}`}}\n`;
  },
  derivative: (ordinal: number, x: Vector, slopes: Vector, expects: Expects): string =>
    `{"derivative":${ordinal},"${DERIVATIVE[expects]}":${vectorText(slopes)},"x":${vectorText(x)}}\n`,
  plan: (ordinal: number, budget: number): string => `{"plan":${ordinal},"budget":${budget}}\n`,
  restart: '{"restart":true}\n',
};

export type Fields = Partial<Record<string, unknown>>;

/** A line's fields, or undefined if it is not a JSON object. */
export function fieldsOf(line: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(line);
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

export const isNumber = (value: unknown): boolean =>
  typeof value === 'number' || value === 'NaN' || value === 'Infinity' || value === '-Infinity';

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

export function numbers(value: unknown): Float64Array | undefined {
  return Array.isArray(value) && value.every(isNumber) ? new Float64Array(value) : undefined;
}

function outcomeOf(fields: Fields, expects: Expects): Outcome | undefined {
  if (expects === 'residuals') {
    const residuals = numbers(fields.residuals);
    if (residuals?.length) return residuals;
    return fields.fun === 'NaN' ? NaN : undefined;
  }
  if (!isNumber(fields.fun)) return undefined;
  const fun = Number(fields.fun);
  if (!('atMostZero' in fields || 'zero' in fields)) return fun;
  const [atMostZero, zero] = [numbers(fields.atMostZero), numbers(fields.zero)];
  return atMostZero && zero && { fun, atMostZero, zero };
}

const notesIn = ({ cause, ended, retry }: Fields): Notes => ({
  cause: typeof cause === 'string' ? cause : undefined,
  ended: isCount(ended) ? ended : undefined,
  retry: retry === true,
});

/** The entry that these fields make in a journal of this kind and `n` parameters, if they make one. */
export function toEntry(fields: Fields, n: number, expects: Expects): JournalEntry | undefined {
  const { evaluation, derivative, plan, budget, restart } = fields;
  const x = numbers(fields.x);
  if (isCount(evaluation) && x?.length === n) {
    const outcome = outcomeOf(fields, expects);
    if (outcome === undefined) return undefined;
    return { evaluation, outcome: withExtra(outcome, fields.extra as Json | undefined), x, ...notesIn(fields) };
  }
  if (isCount(derivative) && x?.length === n) {
    const slopes = numbers(fields[DERIVATIVE[expects]]);
    const rows = (slopes?.length ?? 0) / n;
    const whole = expects === 'loss' ? rows === 1 : rows >= 1 && Number.isInteger(rows);
    return slopes && whole ? { derivative, slopes, x } : undefined;
  }
  if (isCount(plan) && isCount(budget)) return { plan, budget };
  return restart === true ? { restart } : undefined;
}
