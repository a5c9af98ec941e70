// One run of SQP, with no remedy, against answers that are known in closed form.
import { describe, expect, test } from 'vitest';
import { peerSet } from '../../bench/parameters/constrained-problems.mjs';
import { toStart } from '../../dist/search/space/start.js';
import { violationOf } from '../../dist/search/feasibility.js';
import { sqp } from '../../dist/search/methods/sqp/index.js';
import { drive, near, numbers, settingAt } from './helpers.mjs';

function run(compute, x0, options) {
  const loss = (x) => {
    const [f, atMostZero = [], zero = []] = compute(...x);
    return { f, atMostZero: numbers(...atMostZero), zero: numbers(...zero) };
  };
  const x = numbers(...x0);
  let evaluations = 0;
  const end = drive(sqp(settingAt(x, options), { ...loss(x), x }), (point) => (evaluations++, loss(point)));
  return { ...end, evaluations };
}

describe.each([1, 8])('%i points at a time', (width) => {
  test('projects a point on a plane', () => {
    const { at } = run((a, b, c) => [(a - 1) ** 2 + (b - 2) ** 2 + (c - 3) ** 2, [], [a + b + c - 3]], [5, 5, 5], {
      width,
    });
    expect([...at.x]).toEqual(near([0, 1, 2], 5));
  });

  test('lets go of a constraint that is active only at the start', () => {
    const { at } = run((a, b) => [(a - 1) ** 2 + (b - 1) ** 2, [a + b - 6]], [3, 3], { width });
    expect([...at.x]).toEqual(near([1, 1], 5));
  });

  test('ends in the corner of a bound and a constraint', () => {
    const box = { lower: [0, 0], upper: [1, 9] };
    expect([...run((a, b) => [-2 * a - b, [a * a + b * b - 5]], [0.5, 0.5], { width, box }).at.x]).toEqual(
      near([1, 2], 6),
    );
  });
});

test("is not slowed by the Maratos effect (Nocedal and Wright's example 15.4)", () => {
  const { at, evaluations } = run(
    (a, b) => [2 * (a * a + b * b - 1) - a, [], [a * a + b * b - 1]],
    [Math.cos(0.8), Math.sin(0.8)],
  );
  expect([...at.x]).toEqual(near([1, 0], 5));
  expect(evaluations).toBeLessThan(40);
});

test('stops at the least violation of constraints that conflict', () => {
  expect(run((a) => [a, [1 - a, a + 1]], [3]).at.x[0]).toBeCloseTo(0, 5);
});

test('says when the loss falls for ever', () => {
  expect(run((a, b) => [-a, [], [a - b]], [1, 1]).unbounded).toBe(true);
});

test.each(Object.entries(peerSet))("solves Hock and Schittkowski's %s", (_, { compute, x0, bounds, minimum }) => {
  const { at } = run(compute, x0, { box: toStart(x0, bounds).box });
  expect(Math.abs(at.f - minimum)).toBeLessThan(1e-6 * (1 + Math.abs(minimum)));
  expect(violationOf(at)).toBeLessThan(1e-6);
});
