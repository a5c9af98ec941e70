// The data of a model with several responses, as the rows of one: first all that measure the first, and so on.
import { columnOf, lengthOf, numbersOf } from '../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../arguments/columns.js';
import { namesOf } from '../formula/expression.js';
import type { Equation } from '../formula/formula.js';
import { pause, STRETCH } from '../support/work.js';
import type { Work } from '../support/work.js';
import { entryOf } from './caller.js';
import type { Caller } from './caller.js';

/** Shows `visit` a column's numbers, a stretch at a time. */
export function* inStretches(
  source: UncheckedColumn,
  visit: (numbers: Float64Array, begin: number) => void,
): Work<void> {
  const { length } = source.values;
  for (let begin = 0; begin < length; begin += STRETCH) {
    visit(numbersOf(source, begin, Math.min(length, begin + STRETCH)), begin);
    yield* pause(length);
  }
}

/** The rows in which none of these columns is NaN. */
function* measuredRows(sources: readonly UncheckedColumn[], length: number): Work<Uint32Array> {
  const isMissing = new Uint8Array(length);
  for (const source of sources) {
    yield* inStretches(source, (numbers, begin) => {
      for (let i = 0; i < numbers.length; i++) if (Number.isNaN(numbers[i])) isMissing[begin + i] = 1;
    });
  }
  const rows = new Uint32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (!isMissing[row]) rows[count++] = row;
  return rows.subarray(0, count);
}

const columnsByEquation = new WeakMap<Equation, { left: string[]; all: string[] }>();

/** Those that an equation reads. They are remembered, since finding them takes longer than stacking a few rows. */
function columnsOf(equation: Equation): { left: string[]; all: string[] } {
  const { left, right } = equation;
  const columns = columnsByEquation.get(equation) ?? {
    left: namesOf('column', left),
    all: namesOf('column', left, right),
  };
  columnsByEquation.set(equation, columns);
  return columns;
}

export class ResponseStack {
  /** The data's row that each stacked row comes from. */
  readonly origins: Uint32Array;
  /** The first stacked row of each response. */
  readonly #firsts: number[] = [];

  /** NaN in a column on an equation's left means that its response was not measured in that row. */
  static *of(equations: readonly Equation[], data: ColumnsByName): Work<ResponseStack> {
    const lefts = equations.map((equation) => columnsOf(equation).left.map((name) => columnOf(data, name, 'data')));
    const [length, measured] = [lengthOf(lefts.flat()), new Array<Uint32Array>()];
    for (const sources of lefts) measured.push(yield* measuredRows(sources, length));
    return new ResponseStack(equations, measured);
  }

  private constructor(
    readonly equations: readonly Equation[],
    /** The data's rows that measure each response. */
    readonly measured: readonly Uint32Array[],
  ) {
    this.origins = new Uint32Array(measured.reduce((count, { length }) => count + length, 0));
    let first = 0;
    for (const rows of measured) {
      this.#firsts.push(first);
      this.origins.set(rows, first);
      first += rows.length;
    }
  }

  #responseAt(row: number): number {
    return this.#firsts.findLastIndex((first) => first <= row);
  }

  /** One column, from a number or a column of the data for each response. Its messages name the data's entries. */
  *stacked(
    label: string,
    parts: readonly (number | UncheckedColumn)[],
  ): Work<UncheckedColumn & { values: Float64Array }> {
    const values = new Float64Array(this.origins.length);
    for (const [k, part] of parts.entries()) {
      const [rows, first] = [this.measured[k], this.#firsts[k]];
      let next = 0;
      if (typeof part === 'number') values.fill(part, first, first + rows.length);
      else {
        yield* inStretches(part, (numbers, begin) => {
          for (; next < rows.length && rows[next] < begin + numbers.length; next++)
            values[first + next] = numbers[rows[next] - begin];
        });
      }
    }
    const entry = (row: number): string => entryOf(parts[this.#responseAt(row)] as UncheckedColumn, this.origins[row]);
    return { label, values, entry, positive: parts.some((part) => typeof part !== 'number' && part.positive) };
  }

  /** A column of the data. It may hold NaN in the rows of a response that does not read it. */
  *column(source: UncheckedColumn): Work<UncheckedColumn> {
    const { label, name = label } = source;
    const column = yield* this.stacked(
      label,
      this.equations.map(() => source),
    );
    for (const [k, equation] of this.equations.entries()) {
      if (columnsOf(equation).all.includes(name)) continue;
      const unread = column.values.subarray(this.#firsts[k], this.#firsts[k] + this.measured[k].length);
      for (let i = 0; i < unread.length; i++) if (!Number.isFinite(unread[i])) unread[i] = 0;
      yield* pause(unread.length);
    }
    return { ...column, name };
  }

  /** The same caller, for the stacked rows. */
  callerFor(caller: Caller): Caller {
    const place = (row: number): string =>
      `for ${this.equations[this.#responseAt(row)].target} ${caller.place(this.origins[row])}`;
    return { ...caller, place };
  }
}
