// The levels of grouped parameters, such as ec50[drug], as the command prints and draws them.
import { predict } from '../../curve/predict.js';
import type { Curve } from '../../curve/predict.js';
import type { Level } from '../../support/levels.js';
import type { Grouping } from '../report/groups.js';

export type LevelColumns = Record<string, ArrayLike<Level>>;

/**
 * A group for each combination of levels that the rows have, since each has its own curve.
 * @param columns - The grouping columns, with a level for each residual.
 */
export function groupingBy(columns: LevelColumns, curve: Curve, residuals: Float64Array): Grouping {
  const entries = Object.entries(columns);
  const places = new Map<string, number>();
  const groups: { first: number; rows: number; squares: number }[] = [];
  const groupOf = Int32Array.from(residuals, (residual, i) => {
    const key = JSON.stringify(entries.map(([, levels]) => levels[i]));
    const place = places.get(key) ?? groups.push({ first: i, rows: 0, squares: 0 }) - 1;
    places.set(key, place);
    groups[place].rows++;
    groups[place].squares += residual ** 2;
    return place;
  });
  return {
    groupOf,
    misfit: groups.map(({ rows, squares }) => squares / rows),
    measure: 'those with the largest mean square of their residuals',
    describe(group) {
      const own = entries.map(([name, levels]) => [name, levels[groups[group].first]] as const);
      const filled = (count: number): LevelColumns =>
        Object.fromEntries(own.map(([name, level]) => [name, new Array<Level>(count).fill(level)]));
      return {
        title: own.map(([name, level]) => `${name} ${level}`).join(', '),
        predict: (inputs) => predict(curve, { ...inputs, ...filled(Object.values(inputs)[0].length) }),
      };
    },
  };
}
