import * as check from '../../arguments/checks.js';
import type { Vector } from '../../arguments/vectors.js';
import type { RunOptions } from './types.js';

const limit = check.numberThat(
  'an integer, 1 or more, or Infinity',
  (x) => x >= 1 && (Number.isInteger(x) || x === Infinity),
);

/** The checks of {@link RunOptions}. */
export const runOptions = {
  bounds: check.anything,
  global: check.boolean,
  seed: check.seed,
  maxEvaluations: limit,
  maxIterations: limit,
  maxTime: check.positiveOrInfinite,
  target: check.numberThat('a number', (x) => !Number.isNaN(x)),
  signal: check.signal,
  onProgress: check.callable<NonNullable<RunOptions<Vector>['onProgress']>>(),
  journal: check.path,
  retryFailed: check.boolean,
  concurrency: check.integer(1),
};
