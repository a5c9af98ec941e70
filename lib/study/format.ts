// docs/studies.md describes these lines.
import * as check from '../arguments/checks.js';
import type { Check } from '../arguments/checks.js';
import { outOfRange, wrongType } from '../arguments/errors.js';
import { listOf, object, optional } from '../arguments/json.js';
import type { JsonObject } from '../arguments/json.js';
import type { Json } from '../evaluators/extra.js';
import { isChoice } from '../evaluators/naming.js';
import type { NamedPoint } from '../evaluators/naming.js';
import { isNumber } from '../search/run/journal/format.js';
import type { Parameter } from '../search/space/parameters.js';
import { specsOf, toSpace } from './space.js';
import type { Trial } from './types.js';

export const FORMAT = 'madam-study';
export const VERSION = 1;
export const HEADER = `{"format":"${FORMAT}","version":${VERSION}}\n`;

/** What every process that opens a study needs to know. */
export interface Settings {
  parameters: readonly Parameter[];
  maximize: boolean;
  seed: number;
  noisy?: boolean;
}

/** How a trial ended: with a loss, or with a cause. */
export type Ending = Pick<Trial, 'fun' | 'atMostZero' | 'zero' | 'extra' | 'cause'>;

export type Change =
  | { event: 'space'; settings: Settings }
  /** `run` marks the trials of `minimize`, which takes them up again after a crash. */
  | { event: 'ask'; id: number; params: NamedPoint; run?: boolean }
  | { event: 'retry'; id: number; run?: boolean }
  | { event: 'tell'; id: number; ending: Ending }
  | { event: 'add'; id: number; params: NamedPoint; ending: Ending };

export type Entry = Change & { time: number };

function settingsFields({ parameters, ...others }: Settings): JsonObject {
  return { ...others, space: specsOf(parameters) };
}

export const sameSettings = (a: Settings, b: Settings): boolean =>
  lineOf({ event: 'space', settings: a, time: 0 }) === lineOf({ event: 'space', settings: b, time: 0 });

/** JSON has neither NaN nor the infinities, which a constraint may be. */
const spelled = (_: string, value: unknown): unknown =>
  typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;

export function lineOf(entry: Entry): string {
  const { settings, ending, time, ...fields } = entry as Entry & { settings?: Settings; ending?: Ending };
  const line = { ...fields, ...(settings && settingsFields(settings)), ...ending, time: new Date(time) };
  return `${JSON.stringify(line, spelled)}\n`;
}

const constraint: Check<number> = (value, name) => {
  if (!isNumber(value)) throw wrongType(name, 'a number', value);
  return Number(value);
};

function endingIn({ fun, atMostZero, zero, extra, cause }: JsonObject): Ending {
  return {
    ...(cause === undefined ? { fun: check.finite(fun, 'fun') } : { cause: check.text(cause, 'cause') }),
    ...(atMostZero !== undefined && { atMostZero: listOf(constraint)(atMostZero, 'atMostZero') }),
    ...(zero !== undefined && { zero: listOf(constraint)(zero, 'zero') }),
    ...(extra !== undefined && { extra: extra as Json }),
  };
}

function paramsIn({ params }: JsonObject): NamedPoint {
  if (!Object.values(object(params, 'params')).every(isChoice)) throw wrongType('params', 'plain values', params);
  return params as NamedPoint;
}

function changeIn(fields: JsonObject): Change {
  const event = check.oneOf('space', 'ask', 'retry', 'tell', 'add')(fields.event, 'event');
  if (event === 'space') {
    const [maximize, seed] = [check.boolean(fields.maximize, 'maximize'), check.seed(fields.seed, 'seed')];
    const noisy = optional(check.boolean)(fields.noisy, 'noisy');
    return { event, settings: { parameters: toSpace(fields.space), maximize, seed, noisy } };
  }
  const [id, run] = [check.integer(0)(fields.id, 'id'), fields.run === true];
  if (event === 'ask') return { event, id, params: paramsIn(fields), run };
  if (event === 'retry') return { event, id, run };
  const ending = endingIn(fields);
  return event === 'tell' ? { event, id, ending } : { event, id, params: paramsIn(fields), ending };
}

/** The entry that a line's fields make. It throws if they make none. */
export function toEntry(fields: JsonObject): Entry {
  const time = Date.parse(check.text(fields.time, 'time'));
  if (Number.isNaN(time)) throw outOfRange('time', 'a date and a time', fields.time);
  return { ...changeIn(fields), time };
}
