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
  readonly #flaws = new Map<string, { rows: number; first: string }>();
  #rows = 0;
  #empty = 0;

  constructor(model: Model, layout: Layout, context: Context, print: (text: string) => void) {
    this.#model = model;
    this.#layout = layout;
    this.#context = context;
    this.#print = print;
    this.#encoders = encodersFor(model.sources, model.names, layout, context);
    let name = `predicted_${model.target}`;
    for (let k = 2; layout.names.includes(name); k++) name = `predicted_${model.target}_${k}`;
    this.#header = [...layout.names, name];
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

  #count({ kind, detail }: Flaw, line: number): void {
    const known = this.#flaws.get(kind);
    if (known) known.rows++;
    else if (this.#flaws.size < MOST_KINDS) this.#flaws.set(kind, { rows: 1, first: detail ?? `line ${line}` });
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
    const values = this.#model.predict(data, entries.length);
    const lines = entries.map(({ cells, line, writers }, i) => {
      const predicted = writers !== undefined && Number.isFinite(values[i]);
      if (writers && !predicted) this.#count({ kind: 'values at which the model is not finite' }, line);
      if (!predicted) this.#empty++;
      return csvLine([...this.#echo(cells), predicted ? String(values[i]) : '']);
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
    for (const [kind, { rows, first }] of this.#flaws) {
      notes.push(`  ${counted(rows, 'row')} with ${kind} (${rows > 1 ? 'the first: ' : ''}${first})`);
    }
    return notes;
  }
}
