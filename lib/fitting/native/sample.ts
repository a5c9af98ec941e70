import type { Random } from '../../support/random.js';
import type { Work } from '../../support/work.js';
import { compile } from '../../formula/compile.js';
import { column } from '../../formula/expression.js';
import type { CompiledFormula } from './compiled-formula.js';
import { NativeRows } from './rows.js';

/** Some of the data's rows, or all, in the order of the model's first column. */
export interface RowSample {
  rows: NativeRows;
  columns: Float64Array[];
  /** What the formula is the mean of. */
  observed: Float64Array;
}

/** Of so many places, one at random from each of up to `size` equal stretches. Evenly spaced ones would alias a wave. */
export function onePerStretch(count: number, size: number, random: Random): number[] {
  const length = Math.min(size, count);
  const edge = (k: number): number => Math.floor((k * count) / length);
  return Array.from({ length }, (_, k) => edge(k) + random.below(edge(k + 1) - edge(k)));
}

/**
 * A row from each of `size` stretches. If there are `extremes` too, they are the highest and lowest rows of so many
 * stretches, so that a narrow peak is not missed.
 */
export function* sampleOf(
  model: CompiledFormula,
  all: NativeRows,
  size: number,
  extremes: number,
  random: Random,
): Work<RowSample> {
  const { layout, response } = model;
  const program = compile([...layout.columns.map(column), response.term('outcome')], { ...layout, parameters: [] });
  const last = layout.columns.length;
  const chosen = onePerStretch(all.count, size, random);
  const picked = new Map<number, number[]>();
  const records = Array.from({ length: size < all.count ? 2 * extremes : 0 }, () => ({
    at: 0,
    row: [] as number[],
    height: -Infinity,
  }));

  yield* all.scan(program, new Float64Array(0), (outputs, begin) => {
    const observed = outputs[last];
    const rowAt = (i: number): number[] => outputs.map((values) => values[i]);
    for (const i of chosen) if (i >= begin && i < begin + observed.length) picked.set(i, rowAt(i - begin));
    records.forEach((record, k) => {
      const [from, to] = [k >> 1, (k >> 1) + 1].map((end) => Math.floor((end * all.count) / extremes) - begin);
      const sign = k % 2 === 0 ? 1 : -1;
      let found = -1;
      for (let i = Math.max(from, 0); i < Math.min(to, observed.length); i++) {
        if (sign * observed[i] > record.height) [found, record.height] = [i, sign * observed[i]];
      }
      if (found >= 0) Object.assign(record, { at: begin + found, row: rowAt(found) });
    });
  });

  for (const { at, row } of records) picked.set(at, row);
  const rows = [...picked.values()].sort((a, b) => a[0] - b[0]);
  const columns = Array.from({ length: last + 1 }, (_, j) => Float64Array.from(rows, (row) => row[j]));
  return { rows: NativeRows.of(columns.slice(0, last)), columns: columns.slice(0, last), observed: columns[last] };
}
