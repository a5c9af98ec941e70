import { waitFor } from '../support/work.js';
import type { Work } from '../support/work.js';
import type { Turn } from './turns.js';

/** Starts something and waits for its end, unless the run has been stopped. `cancel` is called if it is stopped meanwhile. */
export function inBackground(start: (onEnd: () => void) => void, cancel: () => void): Work<void> {
  return waitFor(async (signal) => {
    if (signal?.aborted) return;
    signal?.addEventListener('abort', cancel);
    try {
      await new Promise<void>(start);
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  });
}

/** Waits until the turn has come, or the run is stopped. */
export function* awaitTurn(turn: Turn): Work<void> {
  const taken = turn.take();
  if (!taken) return;
  yield* inBackground(
    (onEnd) => void taken.then(onEnd),
    () => turn.end(),
  );
}
