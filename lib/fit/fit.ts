import { outOfRange } from '../arguments/errors.js';
import type { MatrixLike } from '../arguments/matrices.js';
import type { VectorLike } from '../arguments/vectors.js';
import { addon } from '../kernels/addon.js';
import type { NativeFit } from '../kernels/data-types.js';
import { Turn } from '../kernels/turns.js';
import { turnIfDue } from '../support/pace.js';
import { sourceOfA, sourceOfList, sourceOfWeights } from './input.js';
import type { FitInput } from './input.js';
import { linearModel } from './model.js';
import { checkFolds, fitOptions } from './options.js';
import type { FitSettings } from './options.js';
import { linearSamples, rowsToKeep, SampledInput } from './sample.js';
import type { FitOptions, LinearModel } from './types.js';
import { Watch } from './watch.js';

/** Up to this many numbers are copied before `fit` returns, however slow the machine. */
const COPIED_AT_ONCE = 100_000;

async function read(sources: FitInput[], job: NativeFit, watch: Watch): Promise<void> {
  let copied = 0;
  for (const source of sources) {
    let position = 0;
    for (const piece of source.pieces()) {
      const taken = job.append(piece);
      if (taken < piece.length) throw outOfRange(source.nameOf(position + taken), 'finite', piece[taken]);
      position += taken;
      copied += taken;
      if (copied > COPIED_AT_ONCE) await watch.until(turnIfDue());
    }
  }
}

function noMemory({ rows, cols }: FitInput): RangeError {
  return new RangeError(`A is too large: there is not enough memory to fit ${rows} rows of ${cols} columns`);
}

/**
 * Fits a linear model by least squares, ridge, lasso or elastic net: it minimises
 * `‖Ax + c − b‖²/(2·rows) + l1·‖x‖₁ + l2·‖x‖²/2` over the coefficients x and the intercept c. With `weights`,
 * the mean of the squares is a weighted one.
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
  const settings = fitOptions(options);
  return await fitSource(sourceOfA(A), b, settings);
}

/** {@link fit} for an A that comes in pieces, and so need never be whole in memory but for the fit's own copy. */
export async function fitSource(matrix: FitInput, b: VectorLike, settings: FitSettings): Promise<LinearModel> {
  const { l1, l2, intercept, weights, validation, signal, onProgress } = settings;
  const { rows, cols } = matrix;
  const sources = [matrix, sourceOfList(b, 'b', rows)];
  if (weights) sources.push(sourceOfWeights(weights, rows));
  if (validation?.labels) sources.push(sourceOfList(validation.labels, 'folds', rows));
  const folds = validation && checkFolds(validation, rows);
  signal?.throwIfAborted();
  const job = addon().createFit(rows, cols, weights !== undefined, validation?.labels !== undefined);
  if (!job) throw noMemory(matrix);

  const watch = new Watch(() => job.iterations(), signal, onProgress);
  const turn = new Turn();
  try {
    watch.enter('reading');
    const data = sources.slice(0, 2).map((input) => new SampledInput(input, rowsToKeep(matrix)));
    await read([...data, ...sources.slice(2)], job, watch);
    if (folds) job.crossValidate(folds, validation.penalties);
    watch.enter('solving');
    await watch.until(turn.take());
    await watch.until(new Promise((resolve) => job.start(l1, l2, intercept, resolve)));

    const result = job.result();
    if (!result) throw noMemory(matrix);
    const model = linearModel(result, job.iterations());
    linearSamples.set(model, { rows, l2, isWeighted: weights !== undefined, A: data[0].kept, b: data[1].kept });
    watch.enter('done');
    return model;
  } finally {
    watch.close();
    turn.end();
    job.cancel();
  }
}
