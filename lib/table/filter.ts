// Leaves out the rows that fail a test, which may read columns that the table does not keep.
import { counted, quoted, whole } from '../support/words.js';
import { bare } from './cells.js';
import type { Column, Context } from './column.js';
import { TableError } from './errors.js';
import type { Layout } from './layout.js';
import { levelOf } from './levels.js';
import { indexIn, quantityAt } from './select.js';
import { Store } from './store.js';
import type { RowFilter } from './types.js';

/** The rows that are tested at a time. */
const STRETCH = 2 ** 15;

/** 1 where a cell is the text, and 0 where it is any other. */
class MatchColumn implements Omit<Column, 'finish'> {
  readonly store = new Store();
  isFound = false;

  constructor(
    readonly name: string,
    readonly index: number,
    readonly text: string,
    readonly context: Context,
  ) {}

  add(cell: string, row: number, line: number): void {
    const level = levelOf(cell, line, this.index, this.context);
    const matches = level === this.text || bare(cell) === this.text;
    this.isFound ||= matches;
    if (matches || level !== undefined) this.store.set(row, Number(matches));
  }
}

export class Filter {
  readonly columns: (Column | MatchColumn)[];

  constructor(
    readonly filter: RowFilter,
    layout: Layout,
    readonly context: Context,
  ) {
    this.columns = filter.inputs.map(({ column, text }) => {
      const index = indexIn(layout, column, `. In ${context.dialect.spell('where')}, text needs quotes`);
      if (text === undefined) return quantityAt(layout, index, context, 'number');
      return new MatchColumn(layout.names[index], index, text.normalize('NFC'), context);
    });
  }

  /** Flags the rows that fail, and gives their count and the notes on them. */
  apply(gaps: Uint8Array): { count: number; notes: string[] } {
    const stores = this.columns.map(
      (column) => (column instanceof MatchColumn ? column : column.finish(gaps).outputs[0]).store,
    );
    let [count, open, rows] = [0, 0, 0];
    for (let begin = 0; begin < gaps.length; begin += STRETCH) {
      const flags = gaps.subarray(begin, begin + STRETCH);
      const inputs = stores.map((store) => Float64Array.from(flags, (_, i) => store.get(begin + i)));
      this.filter.test(inputs, flags.length).forEach((result, i) => {
        if (flags[i]) return;
        rows++;
        open += Number(Number.isNaN(result));
        count += flags[i] = Number(!result);
      });
    }
    const where = this.context.dialect.spell('where');
    const absent = this.columns.flatMap((column) =>
      column instanceof MatchColumn && !column.isFound
        ? [`No row has ${quoted(column.text)} in ${quoted(column.name)}.`]
        : [],
    );
    if (count === rows) throw new TableError([`no row meets ${where}`, ...absent].join('. ').replace(/\.$/, ''));
    const unknown = open > 0 ? `, ${whole(open)} of them for a missing value` : '';
    const left = count > 0 ? [`Left out ${counted(count, 'row')} of ${whole(rows)} by ${where}${unknown}.`] : [];
    return { count, notes: [...absent, ...left] };
  }
}
