import { curveFit, leastSquares } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { range, vector } from '../../dist/linalg/dense.js';
import { near } from '../search/helpers.mjs';

const x = [1, 2, 3, 4, 5, 6, 7, 8];
const y = [1, 2.2, 2.8, 4.1, 4.7, 6.1, 6.5, 7.7];
const SATURATION = 'V*x/(K + x)';

/** The rise of the sum with one parameter fixed, as a share of that which makes a limit. */
async function riseAt(model, data, fit, name, value, options) {
  const held = await curveFit(model, data, { [name]: { start: value, fixed: true } }, options);
  const quantile = (fit.intervals()[name][1] - fit.params[name]) / fit.stderr[name];
  return (held.fun - fit.fun) / quantile ** 2 / (options?.family ? 1 : fit.fun / fit.dof);
}

test.each([0.5, 0.95, 0.999])("a linear model's profile at %d is its symmetric interval", async (level) => {
  const fit = await leastSquares(([a, b]) => x.map((at, i) => a + b * at - y[i]), [0, 0]);
  const profile = await fit.profile(level);
  expect(profile).toEqual(fit.intervals(level).map((ends) => near(ends, 3)));
  expect(profile[0].ends).toEqual(['crossing', 'crossing']);
  expect(fit.derive(([a, b]) => a + b).value).toBeCloseTo(fit.x[0] + fit.x[1], 12);
});

describe.each([
  ['a formula', (start) => curveFit(SATURATION, { x, y }, start)],
  ['a function', (start) => curveFit((at, { V, K }) => (V * at) / (K + at), { x, y }, start)],
])('%s', (_, fitFrom) => {
  test.each([
    [{ V: 50, K: 50 }, Infinity, 'open'],
    [{ V: { start: 50, log: true }, K: { start: 50, log: true } }, Infinity, 'open'],
    [{ V: 50, K: { start: 50, max: 500 } }, 500, 'bound'],
  ])('from %j, a side that the data leave open ends at %d', async (start, upper, end) => {
    const { K } = await (await fitFrom(start)).profile();
    expect([...K, ...K.ends]).toEqual([expect.closeTo(25.626, 1), upper, 'crossing', end]);
  });
});

test('a side ends at the edge of the model', async () => {
  const h = [2.99, 4, 5, 5.5, 6, 6.5, 7, 9, 13, 20.85, 27.9];
  const fit = await curveFit('a*(h - e)^b', { h, y: [30, 110, 225, 300, 390, 490, 600, 1175, 4350, 16498, 31100] });
  const { e } = await fit.profile();
  expect([e[1], e.ends]).toEqual([expect.closeTo(2.99, 6), ['crossing', 'edge']]);
});

test("a step's place lies between two rows", async () => {
  const { x0 } = await (
    await curveFit('ifelse(x < x0, a, b)', { x, y: [1, 1.2, 0.9, 1.1, 3, 3.1, 2.9, 3.2] })
  ).profile();
  expect([...x0, ...x0.ends]).toEqual([...near([4, 5], 3), 'kink', 'kink']);
});

test('a runaway has a limit on one side', async () => {
  const fit = await curveFit('a*exp(-k*(x - 1)) + c', { x, y: [10, 0.98, 1.03, 0.99, 1.02, 0.97, 1.01, 1] });
  expect((await fit.profile()).k).toEqual([expect.closeTo(5.456, 2), Infinity]);
});

test.each([
  ['ifelse(x < x0, a, a + b*(x - x0))', (i) => 2 + Math.max(0, i - 9.4) / 2 + 1.5 * Math.sin(i * i), undefined],
  ['a*exp(-x/tau) + b', (i) => [7, 3, 5, 2, 2, 1, 0, 2, 0, 1][i] ?? 0, { family: 'poisson' }],
])('at each limit of %s, the best fit from any start has risen to the level', async (model, observed, options) => {
  const data = { x: range(20), y: range(20).map(observed) };
  const fit = await curveFit(model, data, {}, options);
  for (const [name, ends] of Object.entries(await fit.profile())) {
    for (const end of ends) expect(await riseAt(model, data, fit, name, end, options)).toBeCloseTo(1, 2);
  }
});

test('a lower minimum is reported once, with its place', async () => {
  const tilted = ({ a }) => [a * a - 1, 0.3 * (a - 2), 1, -1];
  const fit = await leastSquares(tilted, { a: -1 });
  expect([fit.params.a < 0, fit.warnings]).toEqual([true, []]);
  await fit.profile();
  await fit.profile();
  expect(fit.warnings).toMatchObject([
    { code: 'lowerMinimum', parameters: ['a'], params: { a: expect.closeTo(1.02, 2) } },
  ]);
});

test('a robust profile is not widened by an outlier', async () => {
  const fit = await curveFit('a*x + b', { x, y: y.with(3, 40) }, {}, { robust: 'huber' });
  expect((await fit.profile()).a).toEqual(near(fit.intervals().a, 1));
});

test('what is fixed or exact has no width, and what has no freedom has no end', async () => {
  const power = await curveFit('a*x^n', { x, y: x.map((at) => 3 * at * at) }, { n: { choices: [1, 2, 3] } });
  expect((await power.profile()).a).toEqual(near([3, 3]));
  const two = await curveFit('a*x + b', { x: [1, 2], y: [1, 3] }, { a: { min: 0 } });
  expect(await two.profile()).toEqual({ a: [0, Infinity], b: [-Infinity, Infinity] });
});

test('it takes some parameters, stops when told, and checks its arguments', async () => {
  const fit = await curveFit(SATURATION, { x, y });
  expect((await fit.profile(0.95, { parameters: ['K'] })).V).toEqual([NaN, NaN]);
  expect((await fit.profile(0.95, { signal: AbortSignal.abort() })).K.ends).toEqual(['unknown', 'unknown']);
  await expect(fit.profile(95)).rejects.toThrow('level must be a number between 0 and 1');
  await expect(fit.profile(0.95, { parameters: ['k'] })).rejects.toThrow("no parameter 'k': did you mean 'K'?");
});

test('short columns may change after the fit, and long ones that have are an error', async () => {
  const fitAndSpoil = async (rows) => {
    const data = { x: vector(rows, (i) => i), y: vector(rows, (i) => i + Math.sin(i)) };
    const fit = await curveFit('a*x', data);
    const before = await fit.profile();
    data.y[3] = 50;
    return [before, await fit.profile()];
  };
  const [before, after] = await fitAndSpoil(100);
  expect(after).toEqual(before);
  await expect(fitAndSpoil(60_000)).rejects.toThrow('the data have changed');
});

test("a logarithm's interval is symmetric in that logarithm", async () => {
  const { params, stderr, intervals } = await curveFit(SATURATION, { x, y }, { K: { start: 50, log: true } });
  const [lower, upper] = intervals().K;
  expect([Math.sqrt(lower * upper), Math.log(upper / params.K)]).toEqual(
    near([params.K, (2.4469119 * stderr.K) / params.K], 5),
  );
});
