// What is read off a fit: derived values, bands and inverses.
import { curveFit, fit as linearFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { range } from '../../dist/linalg/dense.js';
import { near } from '../search/helpers.mjs';

const x = [0.1, 0.3, 1, 3, 10, 30];
const y = [0.6, 1.2, 3.5, 5.8, 8.6, 9.2];
const SATURATION = 'V*x/(K + x)';

describe('derive', () => {
  test('gives a formula and a function the error of the same model written in that quantity', async () => {
    const [fit, other] = [await curveFit(SATURATION, { x, y }), await curveFit('E*x/(1 + x/K)', { x, y })];
    for (const quantity of ['V/K', 'efficiency = V/K', ({ V, K }) => V / K]) {
      expect(Object.values(fit.derive(quantity, 0.9))).toEqual(
        near([other.params.E, other.stderr.E, ...other.intervals(0.9).E], 5),
      );
    }
  });

  test('is finite for just what the data determine', async () => {
    const fit = await curveFit('a*b*x', { x, y });
    expect([fit.derive('a*b').stderr, fit.derive('a + b').stderr]).toEqual([
      expect.closeTo((await curveFit('c*x', { x, y })).stderr.c, 9),
      Infinity,
    ]);
  });

  test.each([
    ['V/k', "'k' is not a parameter: did you mean 'K'?"],
    ['V; K', 'expected one expression'],
    [5, 'must be a formula or a function'],
    [() => '1', "the function's result must be a number"],
  ])('refuses %s', async (quantity, complaint) => {
    const fit = await curveFit(SATURATION, { x, y });
    expect(() => fit.derive(quantity)).toThrow(complaint);
  });
});

describe('a prediction band', () => {
  test("takes a new row's sigma from its column or an option, and agrees with the linear fit", async () => {
    const s = [1, 1, 2, 2, 3, 3];
    const curve = await curveFit('a + b*x', { x, y, s }, {}, { sigma: 's' });
    const line = await linearFit(
      x.map((at) => [at]),
      y,
      { weights: s.map((size) => size ** -2) },
    );
    const { lower } = line.band([[5]], 0.9, { prediction: true, weights: 1 / 16 });
    expect([...curve.band({ x: [5], s: [4] }, 0.9, { prediction: true }).lower]).toEqual(near(lower));
    expect([...curve.band([5], 0.9, { prediction: true, sigma: 4 }).lower]).toEqual(near(lower));
    expect(() => curve.band([5], 0.9, { prediction: true })).toThrow('needs its own sigma');
  });

  test.each([
    [1, 0, 3],
    [5, 1, 10],
    [100, 81, 120],
  ])('for a count with a mean of %d has its quantiles', async (mean, lower, upper) => {
    const counts = range(4000).map((i) => mean + (i % 2 ? 1 : -1));
    const band = (await curveFit('m', { y: counts }, {}, { family: 'poisson' })).band([0], 0.95, { prediction: true });
    expect([band.lower[0], band.upper[0]]).toEqual([lower, upper]);
  });
});

describe.each([SATURATION, (at, { V, K }) => (V * at) / (K + at)])('invert (%#)', (model) => {
  const fitted = () => curveFit(model, { x, y }, { V: 9, K: 1 });

  test.each([true, false])(
    'gives the places where the band holds the reading, with prediction %s',
    async (prediction) => {
      const fit = await fitted();
      const { value, lower, upper, status } = fit.invert(5, 0.9, prediction ? undefined : { prediction });
      const band = fit.band([value, lower, upper], 0.9, { prediction });
      expect([status, band.fit[0], band.upper[1], band.lower[2]]).toEqual(['found', ...near([5, 5, 5])]);
    },
  );

  test('says when a reading is beyond the data, and when a limit is open', async () => {
    const fit = await fitted();
    expect(fit.invert(fit.predict([200])[0])).toMatchObject({
      value: expect.closeTo(200, 6),
      upper: Infinity,
      status: 'extrapolated',
    });
  });

  test('finds nothing above the top, though the formula has a branch there beyond its pole', async () => {
    expect((await fitted()).invert(12)).toMatchObject({ value: NaN, lower: NaN, status: 'outside', values: [] });
  });
});

test('invert says when the curve meets a reading twice, or never', async () => {
  const at = range(21);
  const fit = await curveFit('a*gaussian(x, c, s)', { x: at, y: at.map((i) => Math.exp(-((i - 9) ** 2) / 8)) });
  expect(fit.invert(Math.exp(-0.5))).toMatchObject({ value: NaN, status: 'ambiguous', values: near([7, 11], 6) });
  expect([2, 0, -1].map((reading) => fit.invert(reading).status)).toEqual(['outside', 'outside', 'outside']);
  const surface = await curveFit('a*x + b*z', { x, y, z: y.toReversed() });
  expect(() => surface.invert(1)).toThrow('this one reads x, z');
});
