// The errors of parameters that belong to one level: those that its own rows leave, and those that the shared parameters
// pass on. Together they are the rows of the inverse of a block-angular triangular factor (Golub and Plemmons, 1980).
import { columnOf, combination, range, scaled, times } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import type { Work } from '../support/work.js';
import type { Sensitivities } from './propagation.js';
import { sensitivitiesOf } from './uncertainty.js';

/** For each of a level's own parameters. */
export interface LevelErrors extends Sensitivities {
  /** How it follows each parameter, to keep the fit at its best. Only the entries of shared ones mean anything. */
  coupling: Rows;
}

/**
 * @param factor - The level's rows of the factor, with a column for each parameter.
 * @param own - The columns that are its own.
 * @param known - Those of them, by their places in `own`, that are fixed or count as known.
 */
export function* levelErrorsOf(factor: Rows, own: readonly number[], known: readonly number[]): Work<LevelErrors> {
  const block = factor.map((row) => Float64Array.from(own, (j) => row[j]));
  const { seen, unseen, blind } = yield* sensitivitiesOf({ factor: block, fixed: known });
  // How far each parameter moves the residuals along each of the level's own directions.
  const along = range(seen[0].length).map((k) => combination(factor, times(block, columnOf(seen, k))));
  const none = new Float64Array(factor[0].length);
  const coupling = seen.map((moves) => (along.length > 0 ? scaled(combination(along, moves), -1) : none));
  return { seen, unseen, blind, coupling };
}
