import { expect, test } from 'vitest';
import { Turn } from '../../dist/kernels/turns.js';
import { range } from '../../dist/linalg/dense.js';
import { atOnce, complete, mapPaced, STRETCH } from '../../dist/support/work.js';

function spin(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

test('work pauses by its count of operations, and small work never does', () => {
  const pauses = (count) => [...mapPaced(range(count), STRETCH / 10, (k) => k)].length;
  expect([9, 10, 35].map(pauses)).toEqual([0, 1, 3]);
  expect(atOnce(mapPaced([1, 2, 3], STRETCH, (k) => 2 * k))).toEqual([2, 4, 6]);
});

test('long computations take the turns of the event loop in rotation', async () => {
  const log = [];
  const run = (name) => complete(mapPaced(range(3), STRETCH, () => (spin(6), log.push(name))));
  const all = Promise.all([run('a'), run('b')]);
  await new Promise(setImmediate);
  expect(log.length).toBeLessThan(5);
  await all;
  expect(log.join('')).toBe('ababab');
});

test('a stop is thrown at the next pause, after the work has cleaned up', async () => {
  const log = [];
  function* work() {
    try {
      yield* mapPaced(range(5), STRETCH, (k) => log.push(k));
    } finally {
      log.push('cleaned');
    }
  }
  const stop = new AbortController();
  const running = complete(work(), { signal: stop.signal, check: () => stop.signal.throwIfAborted() });
  stop.abort('enough');
  await expect(running).rejects.toBe('enough');
  expect(log).toEqual([0, 1, 'cleaned']);
});

test('fits start in order, even if none of the earlier ones ends', async () => {
  const turns = range(300).map(() => new Turn());
  const started = [];
  const taken = turns.map((turn) => turn.take());
  const first = taken.findIndex(Boolean);
  expect(first).toBeGreaterThanOrEqual(4);
  taken.slice(first).forEach((promise, k) => promise?.then(() => started.push(k)));
  await taken[first + 2];
  expect(started.slice(0, 3)).toEqual([0, 1, 2]);
  turns.toReversed().forEach((turn) => turn.end());
  await Promise.all(taken);
});
