// Several responses are fitted as one. Their rows are stacked, and a column of our own says whose each row is.
import { apply, column, HIDDEN } from './expression.js';
import type { Expression } from './expression.js';

/** The column that holds the index of each row's response. */
export const RESPONSE = `${HIDDEN}response`;

/** In each row, the one of these whose index a column holds. A single one needs no such column. */
export function selectedBy(name: string, choices: readonly Expression[]): Expression {
  if (choices.length === 1) return choices[0];
  return choices
    .map((choice, k) => apply('when', apply('equal', column(name), k), choice))
    .reduce((sum, term) => apply('add', sum, term));
}
