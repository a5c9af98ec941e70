// Which combinations of parameters the data see.
import { factorOf, inverseOf, svdOf } from '../kernels/factorizations.js';
import { dot, scaled } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import type { Work } from '../support/work.js';

export interface Subspaces {
  /** Moves that each change the residuals by 1, at right angles. Their outer products add up to (JᵀJ)⁻¹. */
  seen: Rows;
  /** The shortest that such moves could be in the other directions. */
  unseen: Rows;
}

/**
 * Takes a Jacobian's columns, each divided by its own error. Errors of that size move a singular value by at most √n, so
 * one that is not clearly above this could be 0, and its direction is unseen.
 */
export function* directionsOf(columns: Rows): Work<Subspaces> {
  const cutoff = 2 * Math.sqrt(columns.length);
  // 1/‖R⁻¹‖ is below every singular value, and takes a small part of the time that they do.
  const inverse = yield* inverseOf(yield* factorOf(columns));
  if (inverse.reduce((sum, move) => sum + dot(move, move), 0) < cutoff ** -2) return { seen: inverse, unseen: [] };

  const { values, vectors } = yield* svdOf(columns);
  const moves = vectors.map((move, k) => scaled(move, 1 / Math.max(values[k], cutoff)));
  return { seen: moves.filter((_, k) => values[k] > cutoff), unseen: moves.filter((_, k) => !(values[k] > cutoff)) };
}
