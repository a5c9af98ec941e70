// Reads A and b in short pieces. The caller's code runs between pieces, so each is checked when it is read.
import { outOfRange, wrongType } from '../arguments/errors.js';
import { shapeOf } from '../arguments/matrices.js';
import { checkLength, isVector, list } from '../arguments/vectors.js';
import type { List, Vector } from '../arguments/vectors.js';

/** Numbers in a piece. Those of a typed array are copied by several threads, and need no buffer. */
const PIECE = 1 << 15;
const TYPED_PIECE = 1 << 20;

/** Numbers in row-major order. */
export interface FitInput {
  rows: number;
  cols: number;
  /** Each piece is valid until the next is asked for. */
  pieces(): Iterable<Vector>;
  /** What the caller would call the entry at this position. */
  nameOf(position: number): string;
}

function copy(from: List, begin: number, to: Float64Array, at: number, count: number, name: () => string): void {
  for (let k = 0; k < count; k++) {
    const entry = from[begin + k];
    if (typeof entry !== 'number') throw wrongType(`${name()}[${begin + k}]`, 'a number', entry);
    to[at + k] = entry;
  }
}

function* piecesOfList(values: List, name: string, length: number): Iterable<Vector> {
  let buffer: Float64Array | undefined;
  const longest = isVector(values) ? TYPED_PIECE : PIECE;
  for (let begin = 0; begin < length;) {
    if (values.length !== length) {
      throw new RangeError(
        `${name} was detached or resized while it was being read: it now has ${values.length} entries`,
      );
    }
    // The first pieces are short, since they are read before `fit` returns.
    const count = Math.min(Math.max(PIECE, begin), longest, length - begin);
    if (isVector(values)) {
      yield values.subarray(begin, begin + count);
    } else {
      copy(values, begin, (buffer ??= new Float64Array(count)), 0, count, () => name);
      yield buffer.subarray(0, count);
    }
    begin += count;
  }
}

function* piecesOfRows(A: readonly unknown[], rows: number, cols: number): Iterable<Vector> {
  const buffer = new Float64Array(Math.min(PIECE, rows * cols));
  let [i, j] = [0, 0];
  const name = (): string => `A[${i}]`;
  // A function of its own, since a loop inside a generator is optimised late.
  const fill = (): number => {
    let filled = 0;
    while (filled < buffer.length && i < rows) {
      const given = A[i];
      const row = Array.isArray(given) || isVector(given) ? (given as List) : list(given, name());
      if (row.length !== cols) checkLength(row, name(), cols);
      const count = Math.min(cols - j, buffer.length - filled);
      copy(row, j, buffer, filled, count, name);
      filled += count;
      j = (j + count) % cols;
      if (j === 0) i++;
    }
    return filled;
  };
  while (i < rows) yield buffer.subarray(0, fill());
}

export function sourceOfA(A: unknown): FitInput {
  const shape = shapeOf(A);
  const { rows, cols } = shape;
  const pieces = (): Iterable<Vector> =>
    'data' in shape ? piecesOfList(shape.data, 'A.data', rows * cols) : piecesOfRows(shape.nested, rows, cols);
  const nameOf = (position: number): string => {
    const [row, column] = [Math.floor(position / cols), position % cols];
    return `A[${row}][${column}] (row ${row}, column ${column})`;
  };
  return { rows, cols, pieces, nameOf };
}

/** A list with an entry for each row of A, such as b. */
export function sourceOfList(given: unknown, name: string, rows: number): FitInput {
  const values = list(given, name);
  if (values.length !== rows)
    throw outOfRange(`the length of ${name}`, `${rows}, one for each row of A`, values.length);
  return {
    rows,
    cols: 1,
    pieces: () => piecesOfList(values, name, rows),
    nameOf: (row) => `${name}[${row}] (row ${row})`,
  };
}

export function sourceOfWeights(weights: unknown, rows: number): FitInput {
  const source = sourceOfList(weights, 'weights', rows);
  function* pieces(): Iterable<Vector> {
    let position = 0;
    for (const piece of source.pieces()) {
      const at = piece.findIndex((weight) => weight < 0);
      if (at >= 0) throw outOfRange(source.nameOf(position + at), '0 or more', piece[at]);
      position += piece.length;
      yield piece;
    }
  }
  return { ...source, pieces };
}
