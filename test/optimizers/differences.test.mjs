import { Adam, Descent } from 'madam-opt';
import { expect, test } from 'vitest';
import { recording } from '../helpers/optimizers.mjs';

/** The slope that a step measures, and where it probed. */
function measure(theta, loss, options) {
  const recorded = recording(([x]) => loss(x));
  const [step] = new Descent(theta, { alpha: 2 ** -70, ...options }).step(recorded);
  return { slope: -step * 2 ** 70, probes: recorded.seen.slice(1).flat() };
}

test('it divides by the distance really moved', () => {
  expect(measure([1000], (x) => x).slope).toBe(1);
});

test('a probe that would drown in rounding is widened to √ε·|θ|', () => {
  expect(measure([1e9], (x) => x).probes).toEqual([1e9 + 2 ** -26 * 1e9]);
  expect(measure(Float32Array.of(1), (x) => x)).toEqual({ slope: 1, probes: [Math.fround(1 + 2 ** -11.5)] });
});

test('at a bound a probe flips, and in a narrow box it is shortened to the roomier side', () => {
  expect(measure([1], (x) => x, { dx: 0.25, bounds: [[0, 1]] }).probes).toEqual([0.75]);
  expect(measure([1], (x) => x, { dx: 5, bounds: [[0, 1.5]] }).probes).toEqual([0]);
});

test.each([NaN, Infinity])('a probe whose loss is %d is tried on the other side', (bad) => {
  expect(measure([1], (x) => (x > 1 ? bad : 3 * x), { dx: 0.5 })).toEqual({ slope: 3, probes: [1.5, 0.5] });
});

test('a Float32 start on a bound that Float32 cannot hold is accepted, and probed inside it', () => {
  const loss = recording(([x]) => -x);
  new Adam(Float32Array.of(0.1), { bounds: [[0, 0.1]] }).update(loss);
  expect(loss.seen.flat().filter((x) => x <= 0.1)).toHaveLength(2);
});

test('a cliff in the loss leaves the moments finite', () => {
  const adam = new Adam([0]);
  adam.update(([x]) => (x > 0 ? 1e305 : 0));
  expect(adam.current()[0]).toBeCloseTo(-0.001, 6);
});
