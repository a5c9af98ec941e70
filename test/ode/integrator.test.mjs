// Each solution is known in closed form, or from a published table.
import { curveFit } from 'madam-opt';
import { expect, test } from 'vitest';
import { noisy, solve, spaced, worstShare } from './helpers.mjs';

const ROBERTSON =
  "A' = -k*A + 1e4*B*C; B' = k*A - 1e4*B*C - 3e7*B^2; C' = 3e7*B^2; A(0) = 1; B(0) = 0; C(0) = 0; y = A";

test("Robertson's reaction has the values of Hairer and Wanner", async () => {
  const { A, B, C } = await solve(ROBERTSON, { k: 0.04 }, [40]);
  expect(worstShare([A[0], B[0], C[0]], [0.7158270687, 9.185534765e-6, 0.2841637457])).toBeLessThan(1e-7);
});

test('a stiff state that follows a slow input is right at every time, not only at the ends of long steps', async () => {
  const t = spaced(1, 20, 39);
  const { y } = await solve("y' = -k*(y - 2 - sin(t)) + cos(t); y(0) = 2", { k: 1e7 }, t);
  expect(
    worstShare(
      y,
      t.map((time) => 2 + Math.sin(time)),
    ),
  ).toBeLessThan(1e-7);
});

test.each([
  [1, 1, 1],
  [1e20, 1e-30, 1e9],
  [1e-20, 1e25, 1e-12],
])('units do not matter: %d, %d and a time of %d', async (amount, gain, time) => {
  const t = [0.3, 2, 9];
  const model = `u' = -k*u; y' = k*(${gain}*u - 3*y); u(0) = ${amount}; y(0) = 0`;
  const { y } = await solve(
    model,
    { k: 1 / time },
    t.map((share) => share * time),
  );
  expect(
    worstShare(
      y,
      t.map((s) => (amount * gain * (Math.exp(-s) - Math.exp(-3 * s))) / 2),
    ),
  ).toBeLessThan(1e-6);
});

test('a small fast state is followed beside a large slow one', async () => {
  const { y } = await solve("u' = -u/1000; u(0) = 1e12; y' = 1e-15*cos(w*t); y(0) = 0", { w: 40 }, [10]);
  expect(y[0] / ((1e-15 * Math.sin(400)) / 40)).toBeCloseTo(1, 5);
});

test('a chain of 120 states gives the density of the gamma law', async () => {
  const links = spaced(1, 119, 119).map((i) => `x${i}' = k*(x${i - 1} - x${i}); x${i}(0) = 0`);
  const { x119 } = await solve(`x0' = -k*x0; x0(0) = 1; ${links.join('\n')}; y = x119`, { k: 2 }, [60]);
  const wanted = spaced(1, 119, 119).reduce((product, i) => (product * 120) / i, Math.exp(-120));
  expect(x119[0] / wanted).toBeCloseTo(1, 6);
});

test.each([
  ['a switch', 'k*(t > 5)', 7, 2],
  ['a brief pulse', 'ifelse(5 < t < 5.001, k, 0)', 1000, 0.001],
  ['one about a centre', 'k*(abs(t - 5) < 0.0005)', 1000, 0.001],
  ['a daily dose', 'k*(t - 24*floor(t/24) < 0.5)', 240, 5],
  ['a switch at the start', 'k*(t > 0)', 3, 3],
  ['a threshold of the state', 'ifelse(y < 2, k, 3*k)', 3, 5],
])('%s is stepped to exactly', async (_, rate, time, wanted) => {
  const { y } = await solve(`y' = ${rate}; y(0) = 0`, { k: 1 }, [time]);
  expect(y[0] / wanted).toBeCloseTo(1, 10);
});

test.each([
  ['past its switch', "y' = ifelse(t < 4, -k*sqrt(4 - t), 0); y(0) = 6", 2 / 3],
  ['once a tank is empty', "y' = -k*sqrt(y); y(0) = 4", 0],
  ['once a fast state has died out', "u' = -1e6*k*u; y' = 1e6*u^1.5; u(0) = 1; y(0) = 0", 2 / 3],
])('a rate may have no value %s', async (_, model, wanted) => {
  expect((await solve(model, { k: 1 }, [6])).y[0]).toBeCloseTo(wanted, 6);
});

test('a time that cannot be reached spoils no other', async () => {
  const fit = await curveFit("y' = k*y; y(0) = 1", { t: [1], y: [Math.E] }, { k: 1 });
  expect([...fit.predict([1e300, 2, NaN])]).toEqual([NaN, expect.closeTo(Math.E ** 2, 6), NaN]);
});

const t = spaced(0.25, 10, 40);

test.each([
  ['plain', "u' = -a*u; y' = a*u - b*y; u(0) = c; y(0) = 0", 'c*a/(a - b)*(exp(-b*t) - exp(-a*t))'],
  ['stiff', "u' = -a*u; y' = 1e6*(u + b - y); u(0) = c; y(0) = b + c", 'b + c*exp(-a*t)/(1 - a/1e6)'],
  ['switched in time', "y' = ifelse(t > c, -a*y, b*y); y(0) = 1", 'exp(b*min(t, c) - a*max(t - c, 0))'],
  ['switched by a state', "y' = ifelse(y < c, a, b); y(0) = 0", 'ifelse(a*t < c, a*t, c + b*(t - c/a))'],
])('%s equations give the fit and the errors of their solution', async (_, equations, solution) => {
  const truth = { a: 1.1, b: 0.3, c: 3.1 };
  const y = noisy((await solve(equations, truth, t)).y, 0.02);
  const [found, wanted] = [
    await curveFit(equations, { t, y }, truth),
    await curveFit(`y = ${solution}`, { t, y }, truth),
  ];
  expect([found.reason, found.warnings]).toEqual(['converged', []]);
  expect(worstShare(found.params, wanted.params)).toBeLessThan(1e-5);
  expect(worstShare(found.stderr, wanted.stderr)).toBeLessThan(1e-4);
});

test('data with no scatter are fitted to many more digits', async () => {
  const y = t.map((time) => 5 / (1 + 49 * Math.exp(-0.9 * time)));
  const { params, reason } = await curveFit("y' = r*y*(1 - y/K); y(0) = y0", { t, y });
  expect(reason).toBe('converged');
  expect(worstShare(params, { r: 0.9, K: 5, y0: 0.1 })).toBeLessThan(1e-8);
});
