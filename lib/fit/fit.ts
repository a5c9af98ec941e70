import * as check from '../arguments/checks.js';
import { checkFiniteMatrix, toMatrix } from '../arguments/matrices.js';
import type { MatrixLike } from '../arguments/matrices.js';
import { parseOptions } from '../arguments/options.js';
import { checkFinite, checkLength, toVector } from '../arguments/vectors.js';
import type { VectorLike } from '../arguments/vectors.js';
import { addon } from '../kernels/addon.js';
import type { FitOptions, FitProgress, LinearModel } from './types.js';

const OPTIONS = {
  l1: check.nonNegative,
  l2: check.nonNegative,
  intercept: check.boolean,
  signal: check.signal,
  onProgress: check.callable<(progress: FitProgress) => void>(),
};

/** Minimises `‖Ax + c − b‖²/(2·rows) + l1·‖x‖₁ + l2·‖x‖²/2`. */
export async function fit(A: MatrixLike, b: VectorLike, options?: FitOptions): Promise<LinearModel> {
  const { l1 = 0, l2 = 0, intercept: centred = true, signal, onProgress } = parseOptions(OPTIONS, options);
  const start = performance.now();
  const matrix = toMatrix(A, 'A', Float64Array);
  const { data, rows, cols } = matrix;
  const y = toVector(b, 'b');
  checkLength(y, 'b', rows);
  checkFiniteMatrix(matrix, 'A');
  checkFinite(y, 'b');
  await Promise.resolve();
  signal?.throwIfAborted();

  const size = cols + 1;
  const at = (i: number, j: number): number => (j < cols ? data[i * cols + j] : y[i]);
  const means = new Float64Array(size);
  if (centred)
    for (let i = 0; i < rows; i++) for (let j = 0; j < size; j++) means[j] += (at(i, j) - means[j]) / (i + 1);
  const gram = Array.from(means, () => new Float64Array(size));
  const row = new Float64Array(size);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < size; j++) row[j] = at(i, j) - means[j];
    for (let j = 0; j < cols; j++) for (let k = 0; k < size; k++) gram[j][k] += (row[j] * row[k]) / rows;
  }
  const x = new Float64Array(cols);
  let [iterations, converged] = [0, false];
  for (; !converged && iterations < 1e6; iterations++) {
    converged = true;
    for (let j = 0; j < cols; j++) {
      if (gram[j][j] === 0) continue;
      const pull = x.reduce((sum, value, k) => (k === j ? sum : sum - gram[j][k] * value), gram[j][cols]);
      const next = Math.abs(pull) > l1 ? (pull - Math.sign(pull) * l1) / (gram[j][j] + l2) : 0;
      if (Math.abs(next - x[j]) > 1e-13 * Math.abs(next)) converged = false;
      x[j] = next;
    }
  }
  const intercept = x.reduce((sum, value, j) => sum - value * means[j], means[cols]);
  onProgress?.({ stage: 'done', iterations, elapsed: performance.now() - start });
  const predict = (points: MatrixLike): Float64Array => {
    const given = toMatrix(points, 'A', Float64Array);
    const out = new Float64Array(given.rows);
    addon().predict(given.data, x, out);
    return out.map((value) => value + intercept);
  };
  return { coefficients: x, intercept, iterations, converged, predict };
}
