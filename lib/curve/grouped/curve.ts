// A fitted curve whose parameters differ from level to level.
import { lengthOf, numbersOf } from '../../arguments/columns.js';
import type { UncheckedColumn } from '../../arguments/columns.js';
import { describe, wrongType } from '../../arguments/errors.js';
import { hinted } from '../../arguments/options.js';
import { NativeRows, PIECE } from '../../fitting/native/rows.js';
import { compile } from '../../formula/compile.js';
import type { Program } from '../../formula/compile.js';
import { gradient } from '../../formula/derivatives.js';
import { column, HIDDEN, namesOf, substituted } from '../../formula/expression.js';
import type { Expression } from '../../formula/expression.js';
import type { Formula } from '../../formula/formula.js';
import { namesAtLevels } from '../../formula/groups.js';
import type { LevelsByColumn } from '../../formula/groups.js';
import { vector } from '../../linalg/dense.js';
import type { Level } from '../../support/levels.js';
import { entryOf } from '../caller.js';
import { inputsOf } from '../predict.js';
import type { Curve, Visitor } from '../predict.js';

export interface Groups {
  /** As it was written. */
  formula: Formula;
  /** Those of the fit. */
  levels: LevelsByColumn;
}

/** Gives the index of each row's level. A level goes by its text, as it does in a parameter's name. */
function finderOf(levels: readonly Level[]): (source: UncheckedColumn, row: number) => number {
  const indices = new Map(levels.map((level, k) => [String(level), k]));
  return (source, row) => {
    const level = source.values[row];
    if (typeof level !== 'string' && typeof level !== 'number')
      throw wrongType(entryOf(source, row), 'a string or a number', level);
    const index = indices.get(String(level));
    if (index !== undefined) return index;
    const hint = typeof level === 'string' ? hinted(level, [...indices.keys()]) : '';
    throw new RangeError(`${entryOf(source, row)} is ${describe(level)}, which is not a level that was fitted${hint}`);
  };
}

/** A right side at the values `x`, which have these names. Each row's own values are given to it as columns. */
export function groupedCurve(right: Expression, groups: Groups, names: readonly string[], x: Float64Array): Curve {
  const { formula } = groups;
  const [inputs, parameters] = [namesOf('column', right), namesOf('parameter', right)];
  const levels = new Map(
    [...groups.levels].filter(([name]) => parameters.some((used) => formula.grouped.get(used) === name)),
  );
  const [groupings, finders] = [[...levels.keys()], [...levels.values()].map(finderOf)];
  const groupingOf = parameters.map((name) => groupings.findIndex((other) => other === formula.grouped.get(name)));
  const placeOf = new Map(names.map((name, i) => [name, i]));
  const places = parameters.map((name) => namesAtLevels(formula, levels, name).map((one) => placeOf.get(one) ?? NaN));
  const programs: (Program | undefined)[] = [];
  const programFor = (slopes: boolean): Program =>
    (programs[Number(slopes)] ??= compile(
      [...(slopes ? gradient(right, parameters) : []), right].map((root) =>
        substituted(root, (name) => column(HIDDEN + name)),
      ),
      { columns: [...inputs, ...parameters.map((name) => HIDDEN + name)], parameters: [] },
    ));

  return {
    inputs: () => inputs,
    levels,
    over(columns, slopes) {
      const read = [...new Set([...inputs, ...groupings])];
      const sources = inputsOf(columns, read);
      const rows = sources.length > 0 ? lengthOf(sources) : 0;
      const each = (visit: Visitor): void => {
        for (let begin = 0; begin < rows; begin += PIECE) {
          const count = Math.min(PIECE, rows - begin);
          const indices = groupings.map((name, k) =>
            vector(count, (i) => finders[k](sources[read.indexOf(name)], begin + i)),
          );
          const placeAt = (j: number, i: number): number =>
            places[j][groupingOf[j] < 0 ? 0 : indices[groupingOf[j]][i]];
          const stretch = [
            ...inputs.map((_, j) => numbersOf(sources[j], begin, begin + count)),
            ...parameters.map((_, j) => vector(count, (i) => x[placeAt(j, i)])),
          ];
          const outputs = NativeRows.outputsOf(programFor(slopes), stretch, undefined, count);
          visit(outputs, begin, (i) => parameters.map((_, j) => placeAt(j, i)));
        }
      };
      return { rows, each };
    },
  };
}
