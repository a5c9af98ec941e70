// What a linear model remembers of its data, so that it can be drawn: evenly spaced rows, taken as they are read.
import type { Vector } from '../arguments/vectors.js';
import { clamp } from '../linalg/dense.js';
import { Memory } from '../support/memory.js';
import type { FitInput } from './input.js';
import type { FitSettings } from './options.js';

/** More points than this add nothing to a chart. */
const MOST_ROWS = 1000;

/** The numbers that are kept: so many, or this share of a large A, which is little beside the fit's own copy. */
const [FEW_NUMBERS, SHARE] = [2 ** 14, 0.02];

export const rowsToKeep = ({ rows, cols }: FitInput): number =>
  clamp(Math.ceil(Math.max(FEW_NUMBERS / cols, SHARE * rows)), 1, Math.min(rows, MOST_ROWS));

/** The same input, which leaves so many of its rows in `kept` as it is read. */
export function sampled(input: FitInput, count: number): FitInput & { kept: Float64Array } {
  const { rows, cols } = input;
  const kept = new Float64Array(count * cols);
  let [filled, position] = [0, 0];
  function take(piece: Vector): void {
    while (filled < kept.length) {
      const [row, column] = [Math.floor(filled / cols), filled % cols];
      const from = Math.floor((row * rows) / count) * cols + column - position;
      const to = Math.min(from + cols - column, piece.length);
      if (from >= to) break;
      for (let k = from; k < to; k++) kept[filled++] = piece[k];
    }
    position += piece.length;
  }
  function* pieces(): Iterable<Vector> {
    for (const piece of input.pieces()) {
      take(piece);
      yield piece;
    }
  }
  return { ...input, pieces, kept };
}

export interface LinearSample extends Pick<FitSettings, 'l2'> {
  /** Of the whole data. */
  rows: number;
  isWeighted: boolean;
  A: Float64Array;
  b: Float64Array;
}

export const linearSamples = new Memory<LinearSample>();
