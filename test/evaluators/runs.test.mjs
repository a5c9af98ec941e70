import { CommandLoss, leastSquares, LossPool, minimize } from 'madam-opt';
import { QueueLoss } from 'madam-opt/bullmq';
import { describe, expect, test } from 'vitest';
import { lacksRedis } from '../helpers/redis.mjs';
import * as decay from './fixtures/decay.mjs';
import { newPlace, serve } from './queue-support.mjs';
import { closing, fixture, warnings } from './support.mjs';

const module = fixture('decay.mjs');
const start = { height: 2, rate: { start: 0.5, min: 0.01, max: 10, log: true } };

// One point at a time, as a function takes them, so that the searches are the same.
const pool = (name) => closing(new LossPool({ module, name, threads: 1 }));
const program = (name) => closing(new CommandLoss({ command: [process.execPath, module, name], concurrency: 1 }));
async function queue(name) {
  const { place } = await newPlace();
  await serve(decay[name], place);
  return closing(new QueueLoss({ ...place, concurrency: 1 }));
}
const wrapper = (name, inner = pool(name)) => ({ evaluate: (points, options) => inner.evaluate(points, options) });

describe.each([
  ['LossPool', pool],
  ['CommandLoss', program],
  ["a user's wrapper", wrapper],
  ...(lacksRedis() ? [] : [['QueueLoss', queue]]),
])('a run with names through %s', (_, make) => {
  test.each([
    ['residuals', leastSquares],
    ['constrained', minimize],
  ])('is the same as on the calling thread: %s', async (name, search) => {
    const warned = warnings();
    const run = async (loss) => {
      const { params, fun, residuals, violation, nfev } = await search(loss, start, { seed: 1, maxEvaluations: 8 });
      return { params, fun, residuals, violation, nfev };
    };
    const expected = await run(decay[name]);
    expect(await run(await make(name))).toEqual(expected);
    expect(expected.params.height).toBeGreaterThan(start.height);
    expect(warned.filter((message) => /onResult/.test(message))).toEqual([]);
  });
});

test('a wrapper that changes results is warned of once, unless it leaves out onResult as it is told to', async () => {
  const warned = warnings();
  const inner = pool('residuals');
  const shifted = (own) => ({
    evaluate: async (points, options) =>
      (await inner.evaluate(points, { ...options, ...own })).map((list) => list.map((r, t) => r - [4, 2, 1][t])),
  });
  expect((await leastSquares(shifted({ onResult: undefined }), start)).params.height).toBeCloseTo(8);
  expect(warned).toEqual([]);
  await leastSquares(shifted({}), start);
  expect(warned).toEqual([expect.stringMatching(/one result to onResult and resolved to another/)]);
});
