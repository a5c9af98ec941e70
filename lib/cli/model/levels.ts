// The grouping columns of a saved curve, in new rows.
import type { LevelsByColumn } from '../../formula/groups.js';
import type { Level } from '../../support/levels.js';
import { unknownIn } from '../../table/encode.js';
import type { Source } from '../../table/types.js';

export interface FoundLevels {
  /** A row whose level was not fitted has another in its place, so that the curve takes it. */
  columns: Record<string, Level[]>;
  /** What is wrong with each such row. */
  unknown: Map<number, string>;
}

/** Gives the levels of rows that have been read as numbers: a label is then its place among those of its source. */
export function levelReader(
  fitted: LevelsByColumn,
  sources: Source[],
): (numbers: Record<string, Float64Array>) => FoundLevels {
  const readers = Array.from(fitted, ([name, levels]) => {
    const source = sources.find((one) => one.name === name);
    return { name, levels, known: new Set(levels), labels: source?.type === 'label' ? source.levels : undefined };
  });
  return (numbers) => {
    const unknown = new Map<number, string>();
    const columns = readers.map(({ name, levels, known, labels }) => {
      const column = Array.from(numbers[name], (value, row) => {
        const level = labels?.[value] ?? value;
        if (known.has(level)) return level;
        unknown.set(row, unknownIn(name, String(level)).kind);
        return levels[0];
      });
      return [name, column] as const;
    });
    return { columns: Object.fromEntries(columns), unknown };
  };
}
