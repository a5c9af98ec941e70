// The Gauss-Newton step alone, against the conditions that define it.
import { describe, expect, test } from 'vitest';
import { ScaledLoss } from '../../dist/fitting/robust.js';
import { addScaled, combination, dot, norm, range, times, vector } from '../../dist/linalg/dense.js';
import { GaussNewton } from '../../dist/search/methods/gauss-newton/gauss-newton.js';
import { trustRegionStep } from '../../dist/search/methods/gauss-newton/step.js';
import { Random } from '../../dist/support/random.js';
import { drive, near, numbers, rowsOf, settingAt } from './helpers.mjs';

function stepFor(columns, residuals, radius, more) {
  const filled = (value) => vector(columns.length, () => value);
  const model = {
    columns,
    residuals,
    errors: filled(1e-14),
    curvature: [],
    lower: filled(-Infinity),
    upper: filled(Infinity),
  };
  return drive(trustRegionStep({ ...model, ...more }, radius));
}

/** The line through (0, 1), (1, 3) and (2, 4), whose least-squares fit is 7/6 + 1.5·x and leaves 1/6 of 26. */
const LINE = [rowsOf([1, 1, 1], [0, 1, 2]), numbers(-1, -3, -4)];

test('with room, it solves the normal equations', () => {
  const { move, gain } = stepFor(...LINE, Infinity);
  expect([...move, gain]).toEqual(near([7 / 6, 1.5, 26 - 1 / 6]));
});

test('a bound holds one parameter, and the other makes up for it', () => {
  expect([...stepFor(...LINE, Infinity, { upper: numbers(9, 1) }).move]).toEqual(near([5 / 3, 1]));
});

test('of the steps that fit equally well, it takes the shortest', () => {
  expect([...stepFor(rowsOf([1, 2], [1, 2]), numbers(-2, -4), Infinity).move]).toEqual(near([1, 1]));
});

test('rows of curvature act as a ridge', () => {
  expect([...stepFor(rowsOf([1, 1]), numbers(-3, -3), Infinity, { curvature: rowsOf([2]) }).move]).toEqual(near([1]));
});

test("under Huber's loss, it gives the M-estimate", () => {
  const { move } = stepFor(rowsOf([1, 1, 1, 1]), numbers(-0.9, -1, -1.1, -50), Infinity, {
    robust: new ScaledLoss('huber', 1),
  });
  expect(move[0]).toBeCloseTo(4 / 3, 2);
});

describe.each(range(5))('on random problem %i', (seed) => {
  const random = new Random(seed);
  const columns = range(4).map((j) => vector(9, () => 10 ** (j - 2) * random.normal()));
  const residuals = vector(9, () => random.normal());

  test.each([0.01, 0.3])('a step of length %d is against the slope where it ends (Moré, 1978)', (radius) => {
    const { move, gain } = stepFor(columns, residuals, radius);
    const left = addScaled(combination(columns, move), 1, residuals);
    const slope = times(columns, left);
    expect(norm(move) / radius).toBeCloseTo(1, 1.7);
    expect(dot(slope, move) / norm(slope) / norm(move)).toBeCloseTo(-1, 6);
    expect(gain).toBeCloseTo(dot(residuals, residuals) - dot(left, left), 10);
  });
});

test("the method alone follows Rosenbrock's valley to its end", () => {
  const loss = ([a, b]) =>
    ((residuals) => ({ residuals, f: dot(residuals, residuals) }))(numbers(10 * (b - a * a), 1 - a));
  const x = numbers(-1.2, 1);
  const method = drive(GaussNewton.from(settingAt(x), { ...loss(x), x }), loss);
  expect(drive(method.converge(60), loss)).toBe(true);
  expect([...method.center.x]).toEqual(near([1, 1]));
});
