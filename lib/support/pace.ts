// All the runs on one JavaScript thread share each turn of its event loop, so that many delay timers no more than one.
import { setImmediate } from 'node:timers';

/** What they may take of one turn, in milliseconds. */
const SLICE = 5;

const waiting: (() => void)[] = [];

/** When the first of them asked in this turn. */
let began: number | undefined;

function beginTurn(): number {
  setImmediate(endTurn);
  return (began = performance.now());
}

function endTurn(): void {
  began = undefined;
  if (waiting.length > 0) beginTurn();
  waiting.shift()?.();
}

/** A promise of a later turn, if this one is spent. Turns go to one caller each, in the order of their asking. */
export function turnIfDue(): Promise<void> | undefined {
  if (performance.now() - (began ?? beginTurn()) <= SLICE) return undefined;
  return new Promise((resolve) => waiting.push(resolve));
}
