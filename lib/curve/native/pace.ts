// Short work is done on the spot, since starting a thread would take longer. This keeps it from adding up.
import { setImmediate } from 'node:timers';
import { nextTurn } from '../../fit/turns.js';

/** What all fits together may take of one turn of the event loop, in milliseconds. */
const SLICE = 4;

/** About a millisecond's worth, in vector instructions times rows. More than this is split, or sent to a thread. */
export const SHORT_WORK = 2e7;

let spent = 0;

/** Does the work now, or in a later turn if this one has had its share. */
export async function paced<T>(work: () => T): Promise<T> {
  if (spent > SLICE) await nextTurn();
  if (spent === 0) setImmediate(() => (spent = 0));
  const began = performance.now();
  try {
    return work();
  } finally {
    spent += Math.max(performance.now() - began, Number.MIN_VALUE);
  }
}
