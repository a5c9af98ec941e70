// The parameters of a grouped fit, level by level.
import { toBox } from '../../arguments/bounds.js';
import type { ColumnsByName } from '../../arguments/columns.js';
import { describe } from '../../arguments/errors.js';
import { hinted } from '../../arguments/options.js';
import { isLevelOf, namesAtLevels } from '../../formula/groups.js';
import type { LevelsByColumn } from '../../formula/groups.js';
import { isRecord, toParameter } from '../../search/space/parameters.js';
import type { Parameter } from '../../search/space/parameters.js';
import { mapPaced } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { FormulaCall } from '../formula-call.js';

/** Making a parameter takes about as long as so many operations. */
export const PARAMETER_COST = 500;

const keysOf = (spec: unknown): unknown => (typeof spec === 'number' ? { start: spec } : spec);

/** Each level of each of the pooled parameters. What is given for a level overrides what is given for all, key by key. */
export function* parametersAt(pooled: FormulaCall, levels: LevelsByColumn, given: ColumnsByName): Work<Parameter[][]> {
  const { formula } = pooled.model;
  const specOf = (name: string): unknown => keysOf(Object.hasOwn(given, name) ? given[name] : undefined) ?? undefined;
  const [all, seen] = [new Array<Parameter[]>(), new Set<string>()];
  for (const [j, common] of pooled.parameters.entries()) {
    const atLevel = (name: string): Parameter => {
      if (seen.size === seen.add(name).size) throw new RangeError(`two parameters would be called ${describe(name)}`);
      const [inherited, own] = [specOf(common.name) as object | undefined, specOf(name)];
      if (own === undefined) return { ...common, name };
      return toParameter(name, isRecord(own) ? { ...inherited, ...own } : own, ...boundsOf(pooled, j));
    };
    all.push(yield* mapPaced(namesAtLevels(formula, levels, common.name), PARAMETER_COST, atLevel));
  }
  for (const key of Object.keys(given).filter((name) => !seen.has(name) && !formula.grouped.has(name))) {
    const [name, column] = [...formula.grouped].find(([one]) => isLevelOf(one, key)) ?? [key, ''];
    const [level, known] = [key.slice(name.length + 1, -1), levels.get(column)?.map(String) ?? []];
    throw new TypeError(
      `the formula has no parameter ${describe(key)}, since ${describe(column)} has no level ${describe(level)}${hinted(level, known)}`,
    );
  }
  return all;
}

/** Those that the option `bounds` gives a pooled parameter. */
function boundsOf({ options, parameters }: FormulaCall, j: number): [lower?: number, upper?: number] {
  const box = toBox(options.bounds, new Float64Array(parameters.length));
  return [box?.lower[j], box?.upper[j]];
}
