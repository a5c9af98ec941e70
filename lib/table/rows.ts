import { parse } from 'csv-parse/sync';
import { codeOf } from '../arguments/errors.js';
import { TableError } from './errors.js';
import { LIMITS, mebibytes } from './limits.js';
import { endOfLines } from './text.js';

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = ' ';

export interface Row {
  cells: string[];
  /** The lines on which it starts and ends. */
  firstLine: number;
  line: number;
}

/** Quotes keep a cell's spaces in it, within one line. A lone "#" after the first cell starts a comment. */
export function splitAtSpaces(line: string): string[] {
  const words: string[] = line.match(/"[^"]*(?:""[^"]*)*"(?![^ \t])|[^ \t]+/g) ?? [''];
  const end = words[0].startsWith('#') ? -1 : words.indexOf('#');
  const unquoted = (word: string): string => (/^".*"$/s.test(word) ? word.slice(1, -1).replaceAll('""', '"') : word);
  return (end < 0 ? words : words.slice(0, end)).map(unquoted);
}

/** Splits blocks of whole lines into rows. */
export class RowSplitter {
  /** Set when a quoted cell looks like rows that two stray quotes have joined. */
  note?: string;
  /** The line on which the last row ended. Whoever takes rows past this splitter counts them here. */
  line: number;
  readonly #delimiter: string;
  readonly #listener: (row: Row) => void;
  /** The text from a row whose quote is still open, and its length when it was last parsed. */
  #held = '';
  #tried = 0;

  constructor(delimiter: string, linesBefore: number, listener: (row: Row) => void) {
    this.#delimiter = delimiter;
    this.line = linesBefore;
    this.#listener = listener;
  }

  /** Whether every line so far has been passed on. */
  get idle(): boolean {
    return this.#held === '';
  }

  write(block: string): void {
    if (this.#delimiter === SPACES || (this.idle && !block.includes('"'))) {
      // Rows that cannot span lines need no parser, and split several times faster without one.
      for (const text of block.slice(0, -1).split('\n')) {
        const cells = this.#delimiter === SPACES ? splitAtSpaces(text) : text.split(this.#delimiter);
        this.#pass(cells, this.line + 1);
      }
      return;
    }
    this.#held += block;
    // Waiting until it has doubled keeps the time for a very long cell in step with its length.
    if (this.#held.length >= 2 * this.#tried) this.#parse();
  }

  end(): void {
    if (!this.idle) this.#parse();
    if (!this.idle) throw this.#openQuote();
  }

  #pass(cells: string[], line: number): void {
    const firstLine = this.line + 1;
    this.line = line;
    this.#listener({ cells, firstLine, line });
  }

  #parse(): void {
    const linesBefore = this.line;
    try {
      parse(this.#held, {
        delimiter: this.#delimiter,
        record_delimiter: '\n',
        ltrim: true,
        relax_quotes: true,
        relax_column_count: true,
        max_record_size: LIMITS.rowBytes,
        on_record: (cells: string[], { lines }) => {
          if (linesBefore + lines > this.line + 1) this.#checkLongRow(cells, linesBefore + lines);
          this.#pass(cells, linesBefore + lines);
          return null;
        },
      });
      this.#held = '';
    } catch (error) {
      if (codeOf(error) === 'CSV_MAX_RECORD_SIZE') throw this.#openQuote(` within ${mebibytes(LIMITS.rowBytes)}`);
      if (codeOf(error) !== 'CSV_QUOTE_NOT_CLOSED') throw error;
      this.#held = this.#held.slice(endOfLines(this.#held, this.line - linesBefore));
    }
    this.#tried = this.#held.length;
  }

  /**
   * A quote that opens a cell by mistake runs on to the next one, so the cell holds the end of one row and the start of
   * another. If that quote does not end a cell, the parser leaves both in. If it does, as a ditto mark would, it is legal.
   */
  #checkLongRow(cells: string[], line: number): void {
    const joinsRows = (text = '', j: number): boolean => {
      const widths = text.split('\n').map((part) => part.split(this.#delimiter).length);
      return widths.length > 1 && widths[0] === cells.length - j && widths.at(-1) === j + 1;
    };
    if (cells.some((cell, j) => joinsRows(/^"([^"]*)"/.exec(cell)?.[1], j))) throw this.#openQuote();
    if (cells.some(joinsRows)) {
      this.note ??= `Read lines ${this.line + 1} to ${line} as one row, since quotes join them. If those are ditto marks, replace them.`;
    }
  }

  #openQuote(more = ''): TableError {
    return new TableError(`line ${this.line + 1} opens a quote that is not closed${more}`);
  }
}
