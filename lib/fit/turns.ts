// How the fits of one JavaScript thread share it, and the cores.
import { setImmediate } from 'node:timers';
import { runtime } from '../kernels/runtime.js';

const readers: (() => void)[] = [];

function wakeReader(): void {
  readers.shift()?.();
  if (readers.length > 0) setImmediate(wakeReader);
}

/** Resolves for one caller in each turn of the event loop, so that many fits delay timers no more than one does. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (readers.push(resolve) === 1) setImmediate(wakeReader);
  });
}

/** Enough that a short fit need not wait for a long one, even on a small machine. */
const LEAST_SOLVERS = 4;

const waiting = new Set<() => void>();
let solving = 0;

function admit(): void {
  for (const start of waiting) {
    if (solving >= Math.max(LEAST_SOLVERS, runtime().threads)) return;
    waiting.delete(start);
    start();
  }
}

/**
 * Calls `solve` once a solver's thread is to spare. `ended` settles as it does; `withdraw` gives up a place in the
 * queue, after which `ended` never settles.
 */
export function whenFree(solve: () => Promise<void>): { ended: Promise<void>; withdraw: () => void } {
  let start = (): void => undefined;
  const ended = new Promise<void>((resolve) => {
    start = () => {
      solving++;
      resolve(solve());
    };
  }).finally(() => {
    solving--;
    admit();
  });
  waiting.add(start);
  admit();
  return { ended, withdraw: () => void waiting.delete(start) };
}
