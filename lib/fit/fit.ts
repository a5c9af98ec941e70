import * as check from '../arguments/checks.js';
import { outOfRange } from '../arguments/errors.js';
import type { MatrixLike } from '../arguments/matrices.js';
import { parseOptions } from '../arguments/options.js';
import type { VectorLike } from '../arguments/vectors.js';
import { addon } from '../kernels/addon.js';
import type { NativeFit } from '../kernels/data-types.js';
import { sourceOfA, sourceOfB } from './input.js';
import type { Source } from './input.js';
import { linearModel } from './model.js';
import { nextTurn, whenFree } from './turns.js';
import type { FitOptions, FitProgress, LinearModel } from './types.js';
import { Watch } from './watch.js';

const OPTIONS = {
  l1: check.nonNegative,
  l2: check.nonNegative,
  intercept: check.boolean,
  signal: check.signal,
  onProgress: check.callable<(progress: FitProgress) => void>(),
};

/** Up to this many numbers are copied before `fit` returns, however slow the machine. */
const COPIED_AT_ONCE = 100_000;
const SLICE_MS = 4;

async function read(sources: Source[], job: NativeFit, watch: Watch): Promise<void> {
  let copied = 0;
  let deadline = -Infinity;
  for (const source of sources) {
    let position = 0;
    for (const piece of source.pieces()) {
      const taken = job.append(piece);
      if (taken < piece.length) throw outOfRange(source.nameOf(position + taken), 'finite', piece[taken]);
      position += taken;
      copied += taken;
      if (copied <= COPIED_AT_ONCE || performance.now() < deadline) continue;
      await watch.until(nextTurn());
      deadline = performance.now() + SLICE_MS;
    }
  }
}

function noMemory({ rows, cols }: Source): RangeError {
  return new RangeError(`A is too large: there is not enough memory to fit ${rows} rows of ${cols} columns`);
}

/**
 * Fits a linear model by least squares, ridge, lasso or elastic net: it minimises
 * `‖Ax + c − b‖²/(2·rows) + l1·‖x‖₁ + l2·‖x‖²/2` over the coefficients x and the intercept c.
 *
 * Columns need no scaling or centring. The work is done off the event loop, on a copy of the data. A large input is
 * copied over several turns of the loop, so leave it as it is until the stage is `'solving'` or the fit has ended.
 *
 * @param A - One row for each observation.
 * @param b - The observed value of each row.
 * @example
 * ```js
 * const model = await fit([[1], [2], [3]], [3, 5, 7]);
 * model.predict([[4]]); // Float64Array [9]
 * ```
 */
export async function fit(A: MatrixLike, b: VectorLike, options?: FitOptions): Promise<LinearModel> {
  const { l1 = 0, l2 = 0, intercept = true, signal, onProgress } = parseOptions(OPTIONS, options);
  const matrix = sourceOfA(A);
  const target = sourceOfB(b, matrix.rows);
  signal?.throwIfAborted();
  const job = addon().createFit(matrix.rows, matrix.cols);
  if (!job) throw noMemory(matrix);

  const watch = new Watch(() => job.iterations(), signal, onProgress);
  let solver: ReturnType<typeof whenFree> | undefined;
  try {
    watch.enter('reading');
    await read([matrix, target], job, watch);
    watch.enter('solving');
    solver = whenFree(() => new Promise((resolve) => job.start(l1, l2, intercept, resolve)));
    await watch.until(solver.ended);

    const coefficients = new Float64Array(matrix.cols);
    const result = job.result(coefficients);
    if (!result) throw noMemory(matrix);
    const model = linearModel({
      coefficients,
      intercept: result.intercept,
      iterations: job.iterations(),
      converged: result.converged,
    });
    watch.enter('done');
    return model;
  } finally {
    watch.close();
    solver?.withdraw();
    job.cancel();
  }
}
