import { markOf, parseNumber, splitSign } from '../../table/cells.js';
import { raggedRow } from '../../table/collector.js';
import type { Context } from '../../table/column.js';
import { encodersFor } from '../../table/encode.js';
import type { Encoder, Flaw, Writer } from '../../table/encode.js';
import type { Layout } from '../../table/layout.js';
import type { Row } from '../../table/rows.js';
import { shapeOf } from '../../table/shapes.js';
import { csvLine } from '../csv/write.js';
import { counted, whole } from '../output/words.js';
import type { Model } from './format.js';

/** Numbers in one call of the model. */
const BATCH = 2 ** 18;

/** So many kinds of flaw are named. A column of unknown levels could have one for each row. */
const MOST_KINDS = 20;

interface Entry extends Row {
  /** Missing if the row cannot be predicted. */
  writers?: Writer[];
}

interface Count {
  rows: number;
  first: string;
}

/** Turns the rows of a table into lines of CSV, each with its prediction or an empty cell. */
export class Predictor {
  readonly #model: Model;
  readonly #layout: Layout;
  readonly #context: Context;
  readonly #encoders: Encoder[];
  readonly #print: (text: string) => void;
  #header?: string[];
  #entries: Entry[] = [];
  /** Totals and empty lines wait here, since they are rows of data only if another follows. */
  #trailing: Row[] = [];
  /** Why rows have no prediction, and what is doubtful in those that have. */
  readonly #flaws = new Map<string, Count>();
  readonly #doubts = new Map<string, Count>();
  #rows = 0;
  #empty = 0;

  constructor(model: Model, layout: Layout, context: Context, print: (text: string) => void) {
    this.#model = model;
    this.#layout = layout;
    this.#context = context;
    this.#print = print;
    this.#encoders = encodersFor(model.sources, model.names, layout, context);
    const suffixed = (k: number): string[] => model.adds.map((name) => (k > 1 ? `${name}_${k}` : name));
    let k = 1;
    while (suffixed(k).some((name) => layout.names.includes(name))) k++;
    this.#header = [...layout.names, ...suffixed(k)];
  }

  get readsFirstColumn(): boolean {
    return this.#model.sources.some(({ name }) => name === this.#layout.names[0]);
  }

  /** Whether the rows of another table can follow on. */
  suits({ names, delimiter }: Layout): boolean {
    return JSON.stringify([names, delimiter]) === JSON.stringify([this.#layout.names, this.#layout.delimiter]);
  }

  add(row: Row): void {
    const width = this.#layout.names.length;
    const shape = shapeOf(row, width);
    if (shape === 'comment' || (shape === 'blank' && row.cells.length < width)) return;
    if (shape !== 'blank') for (const waiting of this.#trailing.splice(0)) this.#take(waiting);
    if (shape === 'totals' || shape === 'blank') this.#trailing.push(row);
    else if (shape === 'ragged')
      this.#refuse(row, [{ kind: 'another number of fields', detail: raggedRow(row, this.#layout) }]);
    else this.#take(row);
  }

  #take(row: Row): void {
    const results = this.#encoders.map((encoder) => encoder.read(row.cells, row.line));
    const writers = results.filter((result) => typeof result === 'function');
    if (writers.length === results.length) this.#entries.push({ ...row, writers });
    else
      this.#refuse(
        row,
        results.filter((result) => typeof result !== 'function'),
      );
  }

  #refuse(row: Row, flaws: Flaw[]): void {
    this.#entries.push(row);
    for (const flaw of flaws) this.#count(flaw, row.line);
  }

  #count({ kind, detail }: Flaw, line: number, tally = this.#flaws): void {
    const known = tally.get(kind);
    if (known) known.rows++;
    else if (tally.size < MOST_KINDS) tally.set(kind, { rows: 1, first: detail ?? `line ${line}` });
  }

  /** Prints the rows so far, unless a later one may still settle what their dates mean. */
  flush(): void {
    if (!this.#encoders.every(({ settled }) => settled)) return;
    if (this.#header) this.#print(csvLine(this.#header));
    this.#header = undefined;
    const size = Math.ceil(BATCH / (this.#model.names.length + 1));
    for (let first = 0; first < this.#entries.length; first += size)
      this.#printBatch(this.#entries.slice(first, first + size));
    this.#entries = [];
  }

  #printBatch(entries: Entry[]): void {
    const width = this.#model.names.length;
    const data = new Float64Array(entries.length * width);
    entries.forEach(({ writers = [] }, i) => {
      const row = data.subarray(i * width, (i + 1) * width);
      for (const write of writers) write(row);
    });
    const results = this.#model.compute(data, entries.length);
    const lines = entries.map(({ cells, line, writers }, i) => {
      const found = results.map(({ columns }) => writers !== undefined && Number.isFinite(columns[0][i]));
      const remark = writers && results.map(({ remarkOn }) => remarkOn?.(i)).find(Boolean);
      const isWhole = !found.includes(false);
      if (writers && !isWhole) this.#count({ kind: remark ?? 'values at which the model is not finite' }, line);
      else if (remark) this.#count({ kind: remark }, line, this.#doubts);
      if (!isWhole) this.#empty++;
      const added = results.flatMap(({ columns }, k) => columns.map((values) => (found[k] ? values[i] : NaN)));
      return csvLine([...this.#echo(cells), ...added]);
    });
    this.#rows += entries.length;
    this.#print(lines.join(''));
  }

  /** A row's own cells, as wide as the header, and with the decimal point that the predictions have. */
  #echo(cells: string[]): string[] {
    const { names, delimiter } = this.#layout;
    const { mark, isText } = this.#context.numbers;
    return names.map((_, j) => {
      const cell = j < names.length - 1 ? (cells.at(j) ?? '') : cells.slice(j).filter(Boolean).join(delimiter);
      const isNumber =
        mark === ',' && !isText[j] && markOf(cell) && !Number.isNaN(parseNumber(splitSign(cell)[0], mark));
      return isNumber ? cell.replace(/\.|(?<=\d)['’\s](?=\d)/g, '').replace(',', '.') : cell;
    });
  }

  /** Prints the last rows, and returns the notes. */
  finish(): string[] {
    for (const row of this.#trailing) {
      if (shapeOf(row, row.cells.length) === 'totals') this.#refuse(row, [{ kind: 'the totals' }]);
      else if (row.cells.length > 1) this.#take(row);
    }
    const notes = this.#encoders.flatMap((encoder) => encoder.finish());
    this.flush();
    if (this.#empty > 0) notes.push(`Made no prediction for ${counted(this.#empty, 'row')} of ${whole(this.#rows)}:`);
    const told = ([kind, { rows, first }]: [string, Count]): string =>
      `${counted(rows, 'row')} with ${kind} (${rows > 1 ? 'the first: ' : ''}${first})`;
    return [
      ...notes,
      ...[...this.#flaws].map((flaw) => `  ${told(flaw)}`),
      ...[...this.#doubts].map((doubt) => `Predicted ${told(doubt)}.`),
    ];
  }
}
