import { bare, isAbsent, isSheetError, parseNumber } from './cells.js';

/** Besides what people type: SAS and Stata's ".", the World Bank's "..", MySQL's "\N" and pandas' "<NA>" and "NaT". */
const PLACEHOLDER = /^(?:\?+|\.{1,3}|…|[-–—−]+|n\.a\.?|#na|<na>|nat|\\n|missing)$/i;

const readingOf = (text: string): number =>
  [parseNumber(text, '.'), parseNumber(text, ',')].find(Number.isFinite) ?? NaN;

/** The marks that stand in for a value: the usual ones, and the user's. */
export class MissingMarks {
  readonly #stated: Set<string>;
  readonly #numbers: number[];

  constructor(stated: string[] = []) {
    this.#stated = new Set(stated.map(bare));
    this.#numbers = stated.map(readingOf).filter((value) => !Number.isNaN(value));
  }

  has(cell: string): boolean {
    const text = bare(cell);
    return isAbsent(text) || PLACEHOLDER.test(text) || isSheetError(text) || this.#stated.has(text);
  }

  /** Among words, a lone minus is a level, as of a charge or a test's result. */
  hasLevel(cell: string): boolean {
    return /^[-−]$/.test(bare(cell)) ? this.states(cell) : this.has(cell);
  }

  states(cell: string): boolean {
    return this.#stated.has(bare(cell));
  }

  /** The same, in any spelling of a number. */
  statesAnyhow(cell: string): boolean {
    return this.states(cell) || (this.#numbers.length > 0 && this.hasNumber(readingOf(cell)));
  }

  /** A stated -999 also stands for -999.0. */
  hasNumber(value: number): boolean {
    return this.#numbers.length > 0 && this.#numbers.includes(value);
  }
}
