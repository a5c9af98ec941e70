// How the fits of one JavaScript thread share the cores. They start in the order that they came, a few at a time, so that
// they end in about that order too. One that has had its quantum no longer keeps the next waiting.
import { clearTimeout, setTimeout } from 'node:timers';
import { runtime } from './runtime.js';

/** So many run at once even on a small machine, since a fit also waits for this thread. */
const LEAST_PLACES = 4;

/** The time on one core, in milliseconds, within which most fits end. */
const QUANTUM = 25;

/** Each with the function that starts it. */
const waiting = new Map<Turn, () => void>();

/** Each with the time at which it started. */
const running = new Map<Turn, number>();

let timer: NodeJS.Timeout | undefined;

/** How long until another may start, in milliseconds. */
function delay(): number {
  if (running.size < LEAST_PLACES) return 0;
  const { threads } = runtime();
  if (running.size < threads) return 0;
  return Math.max(...running.values()) + (QUANTUM * running.size) / threads - performance.now();
}

function admit(): void {
  clearTimeout(timer);
  for (const [turn, start] of waiting) {
    const left = delay();
    if (left > 0) return void (timer = setTimeout(admit, left));
    waiting.delete(turn);
    running.set(turn, performance.now());
    start();
  }
}

/** One fit's place among those that run. */
export class Turn {
  /** Takes the place, or gives a promise of it. The promise also resolves if the turn is ended first. */
  take(): Promise<void> | undefined {
    if (running.has(this)) return undefined;
    const taken = new Promise<void>((resolve) => waiting.set(this, resolve));
    admit();
    return running.has(this) ? undefined : taken;
  }

  end(): void {
    const start = waiting.get(this);
    start?.();
    if (waiting.delete(this) || running.delete(this)) admit();
  }
}
