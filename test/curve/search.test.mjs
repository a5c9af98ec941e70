import { curveFit } from 'madam-opt';
import { expect, test } from 'vitest';
import { instanceOf, SHAPES } from '../../bench/curve/shapes.mjs';
import { DECAY, decay, expectDigits } from './fixtures/curves.mjs';

test.each(Object.keys(SHAPES))('with no start, %s fits as well as from the truth', async (name) => {
  const { formula, data, truth } = instanceOf(name, 1000);
  const [found, reference] = [await curveFit(formula, data), await curveFit(formula, data, truth)];
  expect(found.success).toBe(true);
  expect(found.fun).toBeLessThan(reference.fun * (1 + 1e-6));
});

test.each(['three peaks', 'two decays', 'damped wave', 'three waves'])(
  '%s has positive widths, small phases, no alias, and its terms in order',
  async (name) => {
    const { formula, data, truth } = instanceOf(name, 1001);
    const [found, reference] = [await curveFit(formula, data), await curveFit(formula, data, truth)];
    expectDigits(
      Object.keys(truth).map((key) => found.params[key]),
      reference.params,
      5,
    );
  },
);

test.each([
  { c: 1, k: 1 },
  { c: 1000, k: 1 },
])('a start on a plateau, %j, is left for a better one', async (start) => {
  const data = { x: [400, 600, 800, 1000, 1200, 1400, 1600], y: [0, 0.01, 0.12, 0.37, 0.73, 0.9, 0.93] };
  const fit = await curveFit('y = 1/(1 + exp(-k*(x - c)))', data, start);
  expect(fit).toMatchObject({ success: true, undetermined: [], params: { c: expect.closeTo(1073.25, 1) } });
});

test.each([1e-10, 1, 1e6])('terms that share a parameter are balanced in units of %d', async (unit) => {
  const r = Array.from({ length: 40 }, (_, i) => (3.2 + i / 8) * unit);
  const V = r.map((at) => 4 * 1.65 * (((3.4 * unit) / at) ** 12 - ((3.4 * unit) / at) ** 6));
  expectDigits((await curveFit('V = 4*depth*((s/r)^12 - (s/r)^6)', { r, V })).x, [1.65, 3.4 * unit], 8);
});

test.each([1e-10, 1e7, 1e12])('a term with no amplitude is sized by the data in units of %d', async (unit) => {
  const r = Array.from({ length: 40 }, (_, i) => (2 + i / 10) * unit);
  const V = r.map((at) => 900 * Math.exp(-at / (0.4 * unit)) - ((2.9 * unit) / at) ** 6);
  expectDigits((await curveFit('V = A*exp(-r/s) - (c/r)^6', { r, V })).x, [900, 0.4 * unit, 2.9 * unit], 6);
});

test('a start at a saddle is left too', async () => {
  const x = Array.from({ length: 18 }, (_, i) => 60 + 20 * i);
  const y = x.map((value) => -2.6 + 2e-5 * Math.expm1(0.029 * value));
  expectDigits((await curveFit('y = a + c*(exp(k*x) - 1)', { x, y }, { a: 0, c: 0, k: 0 })).x, [-2.6, 2e-5, 0.029], 8);
});

test('a start picks its own minimum, unless the search is global', async () => {
  const x = Array.from({ length: 100 }, (_, i) => i);
  const data = { x, y: x.map((at) => Math.exp(-(((at - 20) / 4) ** 2)) + 2 * Math.exp(-(((at - 70) / 4) ** 2))) };
  const [formula, start] = ['y = h*exp(-((x - m)/w)^2)', { h: 1, m: 22, w: 3 }];
  const near = await curveFit(formula, data, start);
  expect([near.params.m, near.minima]).toEqual([expect.closeTo(20, 4), undefined]);
  const { params, fun, minima, success, message } = await curveFit(formula, data, start, { global: true });
  expect([success, params.m]).toEqual([true, expect.closeTo(70, 4)]);
  expect(minima[0]).toMatchObject({ fun, params });
  expect(message).toMatch(/found \d+ times in \d+ local searches/);
  expect(minima.map((one) => one.fun)).toEqual([...new Set(minima.map((one) => one.fun))].sort((a, b) => a - b));
  expect(minima.map((one) => one.params.m)).toContainEqual(expect.closeTo(20, 4));
});

test('a function is searched globally too', async () => {
  const x = Array.from({ length: 40 }, (_, i) => i / 4);
  const data = { x, y: x.map((at) => Math.sin(4 * at)) };
  const options = { global: true, maxEvaluations: 1000 };
  const fit = await curveFit((at, { w }) => Math.sin(w * at), data, { w: { start: 1, min: 0, max: 9 } }, options);
  expect(fit).toMatchObject({ success: true, params: { w: expect.closeTo(4, 6) } });
  expect(fit.minima.length).toBeGreaterThan(1);
});

test('a global search spends most of its budget, and keeps enough to finish', async () => {
  const { success, nfev } = await curveFit(DECAY, decay(50), {}, { global: true, maxEvaluations: 20_000 });
  expect(success).toBe(true);
  expect(nfev).toSatisfy((count) => count > 15_000 && count <= 20_000);
});

test('a global search that meets its target lists that point first', async () => {
  const { reason, fun, minima } = await curveFit(DECAY, decay(50), {}, { global: true, target: 1 });
  expect([reason, minima[0].fun]).toEqual(['target', fun]);
});

test.each([3, 4, 5])('a wave of hundreds of cycles is found from a sample of its rows (seed %d)', async (seed) => {
  const { formula, data, truth } = instanceOf('long wave', seed);
  expectDigits((await curveFit(formula, data)).params.w, truth.w, 4);
});

test('a range narrows the search', async () => {
  const x = Array.from({ length: 60 }, (_, i) => i);
  const fit = await curveFit('y = a*sin(w*x)', { x, y: x.map(Math.sin) }, { w: { min: 6.5, max: 9 } });
  expect(fit.params.w).toBeCloseTo(1 + 2 * Math.PI, 8);
});

test('a robust search sees past spikes that are higher than the peak', async () => {
  const x = Array.from({ length: 300 }, (_, i) => i);
  const y = x.map((at) => (at % 41 === 5 ? 50 : Math.exp(-(((at - 190) / 12) ** 2)) + 0.02 * Math.sin(at ** 2)));
  const { params } = await curveFit('y = h*exp(-((x - m)/w)^2)', { x, y }, {}, { robust: 'cauchy' });
  expect(params.m).toBeCloseTo(190, 0);
});
