import { Random } from '../../dist/support/random.js';

export const ROWS = 200_000;
export const COLS = 200;

/**
 * A, then b, in one array. Every tenth column counts towards b. Raw columns are correlated, have offsets, and differ
 * in scale by a million.
 * @param {boolean} raw
 */
export function generate(raw, rows = ROWS) {
  const random = new Random(7);
  const draw = () => (random.uniform() - 0.5) * Math.sqrt(12);
  const scales = Array.from({ length: COLS }, (_, j) => (raw ? 10 ** ((6 * j) / (COLS - 1) - 3) : 1));
  const numbers = new Float64Array(rows * (COLS + 1));
  const { A, b } = split(numbers);
  for (let i = 0; i < rows; i++) {
    const shared = raw ? 100 + draw() / 4 : 0;
    b[i] = draw();
    for (let j = 0; j < COLS; j++) {
      const value = shared + draw();
      A.data[i * COLS + j] = value * scales[j];
      if (j % 10 === 0) b[i] += j % 20 === 0 ? value : -value / 2;
    }
  }
  return numbers;
}

/** @param {Float64Array} numbers */
export function split(numbers) {
  const rows = numbers.length / (COLS + 1);
  return { A: { data: numbers.subarray(0, rows * COLS), rows, cols: COLS }, b: numbers.subarray(rows * COLS) };
}
