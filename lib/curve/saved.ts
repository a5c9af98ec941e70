// A fitted formula as JSON. docs/models.md describes it.
import * as check from '../arguments/checks.js';
import type { Check } from '../arguments/checks.js';
import { outOfRange } from '../arguments/errors.js';
import { listOf, numbers, object, optional } from '../arguments/json.js';
import type { JsonObject } from '../arguments/json.js';
import { FAMILIES } from '../fitting/families.js';
import type { Family } from '../fitting/families.js';
import { namesOf } from '../formula/expression.js';
import { CONSTANTS, namesIn, parseFormula } from '../formula/formula.js';
import type { Formula } from '../formula/formula.js';
import { namesAtLevels } from '../formula/groups.js';
import type { LevelsByColumn } from '../formula/groups.js';
import { TIME_NAMES } from '../formula/states.js';
import type { Clock } from '../formula/states.js';
import { isRecord, labelOf } from '../search/space/parameters.js';
import { Propagation } from '../statistics/propagation.js';
import type { OwnSensitivities, Sensitivities } from '../statistics/propagation.js';
import type { Level } from '../support/levels.js';
import type { FittedCurve } from './bands.js';
import { curvesOf } from './formula-result.js';
import type { CurveSolution } from './result.js';

type Scale = FittedCurve['scale'];

export interface SavedCurve {
  formula: string;
  params: Record<string, number>;
  /** The constants, such as pi, whose names were columns. */
  shadowed?: string[];
  /** The names that are neither parameters nor columns: its definitions, and the states that were not measured. */
  defined?: string[];
  /** For differential equations: the column of times, and the first of them. */
  clock?: Clock;
  /** Those of each grouping column. */
  levels?: Record<string, readonly Level[]>;
  family: Family;
  /** With several responses, it is an object by response. */
  scale?: Scale | Record<string, Scale>;
  span?: [number, number];
  /** `parameters` gives the order of the rows. With no `dof`, the dispersion is known. */
  errors?: Sensitivities & { parameters: string[]; deviation: number; dof?: number };
}

function savedErrors({ sensitivities, deviation, tailDof }: Propagation, parameters: string[]): SavedCurve['errors'] {
  const { seen, unseen, blind, own } = sensitivities;
  const rows = [seen, unseen, own?.seen ?? [], own?.unseen ?? []].flat();
  const isFinite = Number.isFinite(deviation) && rows.every((row) => row.every(Number.isFinite));
  return isFinite
    ? {
        parameters,
        seen,
        unseen,
        blind,
        own: own && { ...own, levels: Array.from(own.levels) },
        deviation,
        dof: tailDof < Infinity ? tailDof : undefined,
      }
    : undefined;
}

export function savedCurve(
  { text, definitions }: Formula,
  { result, estimate, curves, fitted, levels, system }: CurveSolution,
  columns: readonly string[],
): SavedCurve {
  const some = (names: string[]): string[] | undefined => (names.length > 0 ? names : undefined);
  const { family, scale, errors } = fitted;
  return {
    formula: text,
    params: result.params as Record<string, number>,
    shadowed: some(namesIn(text).filter((name) => CONSTANTS.has(name) && columns.includes(name))),
    defined: some([
      ...definitions.keys(),
      ...(system ? [...system.names, ...TIME_NAMES] : []).filter((name) => !columns.includes(name)),
    ]),
    clock: system && { time: system.time, first: system.firstTime },
    levels: levels && Object.fromEntries(levels),
    family,
    scale: curves.size > 1 ? Object.fromEntries(Array.from(curves, ([name, one]) => [name, one.scale])) : scale,
    span: fitted.span(),
    errors: errors && savedErrors(errors, estimate.space.naming?.map(({ name }) => name) ?? []),
  };
}

function openOwn(fields: JsonObject, size: number): OwnSensitivities {
  const levels = listOf(check.integer(-1, size - 1), size)(fields.levels, 'errors.own.levels');
  const [seen, unseen] = ['seen', 'unseen'].map((kind) => {
    const [name, widths] = [`errors.own.${kind}`, new Map([[-1, 0]])];
    const rows = listOf(numbers(), size)(fields[kind], name);
    rows.forEach(({ length }, j) => {
      const width = widths.get(levels[j]) ?? length;
      if (length !== width) throw outOfRange(`the length of ${name}[${j}]`, String(width), length);
      widths.set(levels[j], width);
    });
    return rows;
  });
  return { levels, seen, unseen };
}

const level: Check<Level> = (value, name) => (typeof value === 'string' ? value : check.finite(value, name));

function openLevels(saved: JsonObject, { grouped }: Formula): LevelsByColumn | undefined {
  if (grouped.size === 0) return undefined;
  const lists = object(saved.levels, 'levels');
  return new Map(Array.from(grouped.values(), (name) => [name, listOf(level)(lists[name], `levels.${name}`)]));
}

function openClock(saved: JsonObject): Clock | undefined {
  const clock = optional(object)(saved.clock, 'clock');
  return clock && { time: check.text(clock.time, 'clock.time'), first: check.finite(clock.first, 'clock.first') };
}

function openErrors(fields: JsonObject, size: number): Propagation {
  const matrix: Check<Float64Array[]> = (value, name) => {
    const width = listOf(numbers(), size)(value, name)[0].length;
    return listOf(numbers(width))(value, name);
  };
  const sensitivities = {
    seen: matrix(fields.seen, 'errors.seen'),
    unseen: matrix(fields.unseen, 'errors.unseen'),
    blind: listOf(check.integer(0, size - 1))(fields.blind, 'errors.blind'),
    own: fields.own === undefined ? undefined : openOwn(object(fields.own, 'errors.own'), size),
  };
  const dof = optional(check.integer(1))(fields.dof, 'errors.dof') ?? Infinity;
  return new Propagation(sensitivities, check.nonNegative(fields.deviation, 'errors.deviation'), dof);
}

function openScale({ scale }: JsonObject, response: string): Scale {
  const own = isRecord(scale) ? (Object.hasOwn(scale, response) ? scale[response] : undefined) : scale;
  return typeof own === 'string' ? own : optional(check.positive)(own, 'scale');
}

/**
 * Checks a saved curve. `curves` has one for each response. Each reads the numbers of `curve.inputs()`, and the labels of
 * `curve.levels`, which it matches by their text. `levels` has those of all the responses.
 */
export function openCurve(
  saved: JsonObject,
): { formula: Formula } & Pick<CurveSolution, 'curves' | 'fitted' | 'levels'> {
  const params = object(saved.params, 'params');
  const [shadowed = [], defined = []] = ['shadowed', 'defined'].map((name) =>
    optional(listOf(check.text))(saved[name], name),
  );
  const isColumn = (name: string): boolean =>
    !Object.hasOwn(params, name) && !defined.includes(name) && (!CONSTANTS.has(name) || shadowed.includes(name));
  const formula = parseFormula(check.text(saved.formula, 'formula'), isColumn, openClock(saved));

  const levels = openLevels(saved, formula);
  const used = namesOf('parameter', formula.right).flatMap((name) => namesAtLevels(formula, levels ?? new Map(), name));
  const isUsed = new Set<unknown>(used);
  const parameter: Check<string> = (value, name) => {
    if (isUsed.has(value)) return value as string;
    throw outOfRange(name, "one of the formula's parameters", value);
  };
  const errors = optional(object)(saved.errors, 'errors');
  const names = errors ? listOf(parameter, used.length)(errors.parameters, 'errors.parameters') : used;
  if (new Set(names).size < names.length) throw new RangeError('errors.parameters has a name twice');
  const x = Float64Array.from(names, (name) => check.finite(params[name], labelOf(name)));
  const span = optional(listOf(check.finite, 2))(saved.span, 'span') as [number, number] | undefined;
  const common = {
    errors: errors && names.length > 0 ? openErrors(errors, names.length) : undefined,
    family: optional(check.oneOf(...FAMILIES))(saved.family, 'family') ?? 'gaussian',
    span: () => span,
  };
  const curves = new Map(
    Array.from(curvesOf(formula, names, x, levels && { formula, levels }), ([target, curve]): [string, FittedCurve] => [
      target,
      { ...common, curve, scale: openScale(saved, target) },
    ]),
  );
  return { formula, curves, fitted: [...curves.values()][0], levels };
}
