import { expect, test } from 'vitest';
import { brentStep } from '../../dist/search/methods/brent-step.js';
import { spelledOut, values } from '../../dist/search/protocol.js';
import { Random } from '../../dist/support/random.js';
import { rastrigin } from './fixtures/losses.mjs';

function scan(loss, x, { whole = false, each = 1 }) {
  const ranges = [...x.keys()].map((index) => ({ index, lower: -5, upper: 5, whole }));
  const setting = { ranges, random: new Random(1), judge: values, each, patience: 100, margin: 1e-6 };
  const search = brentStep(setting, { x, f: loss(x) });
  let next = search.next();
  while (!next.done)
    next = search.next(next.value.points && spelledOut(next.value.points).map((at) => ({ f: loss(at) })));
  return [...next.value];
}

test.each([1, 4])('Brent-STEP solves a sum of rippled terms, with %d probes of each in a round', (each) => {
  expect(scan(rastrigin, Float64Array.of(4, -3, 0), { each })).toEqual(Array(3).fill(expect.closeTo(1.3, 2)));
});

test('Brent-STEP keeps to whole values, and passes over infinite losses', () => {
  const loss = ([a, b]) => (a === 5 || b < -3 ? Infinity : Math.sin(7 * a) + Math.abs(b - 2.4));
  expect(scan(loss, Float64Array.of(0, 0), { whole: true })).toEqual([-2, 2]);
});
