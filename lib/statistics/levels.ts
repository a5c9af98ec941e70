// The errors of parameters that belong to one level: those that its own rows leave, and those that the shared parameters
// pass on. Together they are the rows of the inverse of a block-angular triangular factor (Golub and Plemmons, 1980).
import { addScaled, columnOf, combination, range, times, vector } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import type { Work } from '../support/work.js';
import type { Sensitivities } from './propagation.js';
import { sensitivitiesOf } from './uncertainty.js';

/** Those of a level's own parameters while the shared ones are held. */
export interface LevelErrors extends Sensitivities {
  /** For each, how it follows each shared parameter, by that one's column, to keep the fit at its best. */
  coupling(): Rows;
}

/**
 * @param factor - The level's rows of the factor, with a column for each parameter.
 * @param own - The columns that are its own.
 * @param known - Those of them, by their places in `own`, that are fixed or count as known.
 */
export function* levelErrorsOf(factor: Rows, own: readonly number[], known: readonly number[]): Work<LevelErrors> {
  const block = factor.map((row) => vector(own.length, (k) => row[own[k]]));
  const { seen, unseen, blind } = yield* sensitivitiesOf({ factor: block, fixed: known });
  function coupling(): Rows {
    // How far each parameter moves the residuals along each of the level's own directions.
    const along = range(seen[0].length).map((k) => combination(factor, times(block, columnOf(seen, k))));
    return seen.map((moves) =>
      along.reduce((sum, row, k) => addScaled(sum, -moves[k], row), new Float64Array(factor[0].length)),
    );
  }
  return { seen, unseen, blind, coupling };
}
