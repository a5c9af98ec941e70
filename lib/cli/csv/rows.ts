import { Parser } from 'csv-parse';
import { codeOf } from '../../arguments/errors.js';
import { UsageError } from '../errors.js';
import { LIMITS, mebibytes } from './limits.js';

/** Told of a row and of the line on which it ends. */
export type RowListener = (cells: string[], line: number) => void;

/** Splits blocks of whole lines into rows. It calls its listener before `write` returns. */
export class RowSplitter {
  readonly #delimiter: string;
  readonly #listener: RowListener;
  #line: number;
  #parser?: Parser;

  constructor(delimiter: string, linesBefore: number, listener: RowListener) {
    this.#delimiter = delimiter;
    this.#line = linesBefore;
    this.#listener = listener;
  }

  write(block: string): void {
    // Text with no quotes needs no parser, and large files of numbers split several times faster without one.
    if (!this.#parser && !block.includes('"')) {
      for (const line of block.slice(0, -1).split('\n')) this.#listener(line.split(this.#delimiter), ++this.#line);
      return;
    }
    this.#parser ??= this.#startParser();
    this.#parser.write(block);
    this.#check(this.#parser.errored);
  }

  /** Passes on the last row, which the parser holds back. */
  async end(): Promise<void> {
    const parser = this.#parser;
    if (parser) this.#check(await new Promise<Error | null | undefined>((resolve) => parser.end(resolve)));
  }

  #startParser(): Parser {
    const linesBefore = this.#line;
    const parser = new Parser({
      delimiter: this.#delimiter,
      record_delimiter: '\n',
      ltrim: true,
      relax_quotes: true,
      relax_column_count: true,
      max_record_size: LIMITS.rowBytes,
      on_record: (cells: string[], { lines }) => {
        const line = linesBefore + lines;
        if (line > this.#line + 1 && this.#swallowedRows(cells)) throw this.#openQuote();
        this.#listener(cells, (this.#line = line));
        return null;
      },
    });
    // Errors are read from the parser after each write.
    return parser.on('error', () => undefined);
  }

  /**
   * A quote that opens a cell by mistake runs on to the next one, and the parser then leaves both in. Such a cell holds
   * the end of one row and the start of another.
   */
  #swallowedRows(cells: string[]): boolean {
    return cells.some((cell, j) => {
      const lines = /^"([^"]*\n[^"]*)"/.exec(cell)?.[1].split('\n');
      const widths = lines?.map((line) => line.split(this.#delimiter).length);
      return widths?.[0] === cells.length - j && widths.at(-1) === j + 1;
    });
  }

  #openQuote(more = ''): UsageError {
    return new UsageError(`line ${this.#line + 1} opens a quote that is not closed${more}`);
  }

  #check(error: Error | null | undefined): void {
    if (codeOf(error) === 'CSV_QUOTE_NOT_CLOSED') throw this.#openQuote();
    if (codeOf(error) === 'CSV_MAX_RECORD_SIZE') throw this.#openQuote(` within ${mebibytes(LIMITS.rowBytes)}`);
    if (error) throw error;
  }
}
