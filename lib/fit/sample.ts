// What a linear model remembers of its data, so that it can be drawn: evenly spaced rows, taken as they are read.
import type { Vector } from '../arguments/vectors.js';
import { clamp } from '../linalg/dense.js';
import { Memory } from '../support/memory.js';
import type { FitInput } from './input.js';
import type { FitSettings } from './options.js';

/** More points than this add nothing to a chart. */
const MOST_ROWS = 1000;

/** The numbers that are kept: so many, or this share of a large A, which is little beside the fit's own copy. */
const [FEW_NUMBERS, SHARE] = [2 ** 12, 0.01];

export const rowsToKeep = ({ rows, cols }: FitInput): number =>
  clamp(Math.ceil(Math.max(FEW_NUMBERS / cols, SHARE * rows)), 1, Math.min(rows, MOST_ROWS));

/** An input that keeps so many of its rows as it is read. */
export class SampledInput implements FitInput {
  readonly rows: number;
  readonly cols: number;
  readonly kept: Float64Array;
  /** The kept row that comes next, and the numbers that have been read. */
  #next = 0;
  #position = 0;

  constructor(
    readonly input: FitInput,
    readonly count: number,
  ) {
    ({ rows: this.rows, cols: this.cols } = input);
    this.kept = new Float64Array(count * input.cols);
  }

  #take(piece: Vector): void {
    const { rows, cols, count, kept } = this;
    for (; this.#next < count; this.#next++) {
      const from = Math.floor((this.#next * rows) / count) * cols - this.#position;
      const shift = this.#next * cols - from;
      const to = Math.min(from + cols, piece.length);
      for (let k = Math.max(from, 0); k < to; k++) kept[shift + k] = piece[k];
      if (to < from + cols) break;
    }
    this.#position += piece.length;
  }

  *pieces(): Iterable<Vector> {
    for (const piece of this.input.pieces()) {
      this.#take(piece);
      yield piece;
    }
  }

  nameOf(position: number): string {
    return this.input.nameOf(position);
  }
}

export interface LinearSample extends Pick<FitSettings, 'l2'> {
  /** Of the whole data. */
  rows: number;
  isWeighted: boolean;
  A: Float64Array;
  b: Float64Array;
}

export const linearSamples = new Memory<LinearSample>();
