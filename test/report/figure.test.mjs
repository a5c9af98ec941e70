import { describe, expect, test } from 'vitest';
import { curveFit, curveFitEach, fit, leastSquares, minimize } from '../../dist/index.js';
import { figure, report } from '../../dist/report/index.js';
import { Course } from '../../dist/search/run/course.js';
import { Space } from '../../dist/search/space/space.js';
import { runNode } from '../helpers/sandbox.mjs';
import { groups, paths, points, reader, ticks, titles, words } from './helpers.mjs';

const range = (length, at = (i) => i) => Array.from({ length }, (_, i) => at(i));
const wobble = (i) => 0.05 * Math.sin(7 * i);
const t = range(12);
const y = t.map((time) => 10 * Math.exp(-0.3 * time) + wobble(time));
const DECAY = 'y = a*exp(-k*t)';

/** The first panel's points and curves, in the data's units. */
function readBack(svg) {
  const [across, up] = [reader(svg, 'x'), reader(svg, 'y')];
  const values = (places) => places.map(([x, height]) => [across(x), up(height)]);
  return { dots: values(points(svg)), lines: paths(svg, 'line').map(values), dashes: paths(svg, 'dashes').map(values) };
}

const largestMiss = (places, curve) => Math.max(...places.map(([x, height]) => Math.abs(height - curve(x))));

describe('a curve', () => {
  const decay = (x, { a, k }) => a * Math.exp(-k * x);

  test.each([
    ['a formula', () => curveFit(DECAY, { t, y })],
    ['a function', () => curveFit(decay, { t, y }, { a: 5, k: 1 })],
    ['an asynchronous function', () => curveFit(async (...args) => decay(...args), { t, y }, { a: 5, k: 1 })],
    ['a function of whole numbers', () => curveFit((x, params) => decay(t[x], params), { t, y }, { a: 5, k: 1 })],
    ['an integer parameter', () => curveFit(DECAY, { t, y }, { a: { start: 9, integer: true } })],
    ['a constant column', () => curveFit('y = dose*a*exp(-k*t)', { t, y, dose: t.map(() => 1) })],
    ['one level', () => curveFit('y = b[g]*0 + a*exp(-k*t)', { t, y, g: t.map(() => 'A') })],
    ['one of a batch', async () => (await curveFitEach(DECAY, { t, y: [y, y] })).get(1)],
  ])('is drawn through its data, for %s', async (_, run) => {
    const result = await run();
    const { dots, lines } = readBack(figure(result));
    expect(dots).toEqual(t.map((time, i) => [expect.closeTo(time, 1), expect.closeTo(y[i], 1)]));
    expect(lines[0].length).toBeGreaterThanOrEqual(t.length);
    expect(largestMiss(lines[0], (x) => decay(x, result.params))).toBeLessThan(0.03);
  });

  test('has a legend of its series alone, which names the kind of band', async () => {
    const svg = figure(await curveFit(DECAY, { t, y }), { xLabel: 'Time (h)', width: 500, height: 300 });
    expect(words(svg, 'legend')).toEqual(['observed', 'fit', '95% confidence band']);
    expect(words(svg, 'labels')).toEqual(['Time (h)', 'y']);
    expect(svg).toMatch(/^<svg xmlns="http:\/\/www.w3.org\/2000\/svg" width="500" height="300" /);
    expect(svg).not.toMatch(/<script|<style|var\(|NaN|Infinity/);
  });

  test('keeps a logarithmic axis when a control has a dose of 0', async () => {
    const dose = [0, 0.01, 0.1, 1, 10, 100];
    const result = await curveFit('y = top/(1 + dose/ec50)', { dose, y: dose.map((d, i) => 9 / (1 + d) + wobble(i)) });
    const svg = figure(result);
    const across = points(svg).map(([x]) => x);
    expect(across).toEqual(dose.map((value) => ticks(svg, 'x').get(String(value))));
    for (const k of [2, 3, 4]) expect(across[k + 1] - across[k]).toBeCloseTo(across[2] - across[1], 0);
    expect(across[1] - across[0]).toBeGreaterThan(40);
    expect(readBack(figure(result, { logX: false })).dots[4][0]).toBeCloseTo(10, 1);
  });

  test('says how many values a logarithmic axis cannot show', async () => {
    const svg = figure(await curveFit(DECAY, { t, y: y.with(11, -0.1) }), { logY: true });
    expect([points(svg).length, words(svg, 'legend').at(-1)]).toEqual([11, 'not shown: 1 negative value']);
  });

  test.each([
    'y = a*gaussian(x, p, 1) + b*gaussian(x, q, 1) + c',
    'y = c + a*(exp(-(x - p)^2/2) + b*exp(-(x - q)^2/2))',
  ])('shows each peak of %s on its baseline', async (model) => {
    const x = range(100, (i) => i / 10);
    const peak = (height, centre) => (at) => height * Math.exp(-((at - centre) ** 2) / 2);
    const peaks = [peak(5, 3), peak(2, 6)];
    const result = await curveFit(model, { x, y: x.map((at) => 20 + peaks[0](at) + peaks[1](at)) }, { p: 3.2, q: 6.2 });
    const misses = readBack(figure(result)).dashes.map((line, k) => largestMiss(line, (at) => 20 + peaks[k](at)));
    expect(misses).toEqual([expect.closeTo(0, 1), expect.closeTo(0, 1)]);
  });

  test.each(['y = a*exp(-k*t) + b*exp(-t)', 'y = ifelse(t < 5, a*t, b/t)', 'y = a*sin(t) + b*cos(t)'])(
    'finds no peaks in %s',
    async (model) => expect(groups(figure(await curveFit(model, { t, y })), 'dashes')).toEqual([]),
  );

  test('is not flattened by a pole between the rows', async () => {
    const { lines } = readBack(figure(await curveFit('y = a/x', { x: [-2, -1, 1, 2], y: [-1.4, -3.1, 2.9, 1.6] })));
    expect(Math.max(...lines[0].map(([, height]) => height))).toSatisfy((most) => most > 3 && most < 10);
  });

  // The rows of the two groups alternate.
  const both = { t: t.flatMap((time) => [time, time]), y: y.flatMap((one) => [one, 2 * one]) };
  const g = range(24, (i) => 1 + (i % 2));

  test.each([
    ['a second column', () => curveFit('y = g*a*exp(-k*t)', { ...both, g })],
    ['a grouped parameter', () => curveFit('y = a[g]*exp(-k*t)', { ...both, g })],
    ['a batch', () => curveFitEach(DECAY, { ...both, g }, {}, { by: 'g' })],
    ['a batch of functions', () => curveFitEach(decay, { ...both, g }, { a: 5, k: 1 }, { by: 'g' })],
  ])('is drawn for each value of %s', async (_, run) => {
    const svg = figure(await run());
    const { dots, lines } = readBack(svg);
    expect(words(svg, 'legend').slice(0, 2)).toEqual(['g 1', 'g 2']);
    expect(dots[12][1]).toBeCloseTo(20, 1);
    expect(lines.map(([[, first]]) => first)).toEqual([expect.closeTo(10, 0), expect.closeTo(20, 0)]);
  });

  test('has a panel for each response, with the rows that measure it', async () => {
    const svg = figure(
      await curveFit(`${DECAY}; z = k*t`, { t, y, z: t.map((time) => (time < 3 ? NaN : 0.3 * time)) }),
    );
    expect(words(svg, 'labels')).toEqual(['t', 'y', 't', 'z']);
    expect(groups(svg, 'points').map((group) => points(group).length)).toEqual([12, 9]);
  });

  test('of a binomial fit is drawn in shares', async () => {
    const data = { x: [1, 2, 3], y: [1, 10, 9], n: [10, 20, 10] };
    const result = await curveFit('y = 1/(1 + exp(a - b*x))', data, {}, { family: 'binomial', trials: 'n' });
    expect(readBack(figure(result)).dots.map(([, share]) => share.toFixed(2))).toEqual(['0.10', '0.50', '0.90']);
  });

  test.each([
    [1e-100, 0],
    [1e100, 0],
    [1e-3, 1e7],
  ])('has distinct ticks at a scale of %s from %s', async (scale, offset) => {
    const svg = figure(await curveFit('y = a + b*t', { t, y: y.map((value) => offset + scale * value) }));
    expect(words(svg, 'y-ticks')).toSatisfy((labels) => labels.length > 2 && new Set(labels).size === labels.length);
  });
});

describe('what a result remembers', () => {
  test('outlasts a change to short data, and refuses one to long data', async () => {
    const [A, b] = [t.map((time) => [time]), [...y]];
    const results = [await curveFit(DECAY, { t, y: b }), await fit(A, b)];
    const before = results.map((result) => figure(result));
    for (const values of [b, ...A]) values.fill(0);
    expect(results.map((result) => figure(result))).toEqual(before);

    const x = Float64Array.from(range(200_000));
    const long = await curveFit('y = a*x', { x, y: x.with(31_337, -7e5) });
    expect(Math.min(...readBack(figure(long)).dots.map(([, height]) => height)) / 7e5).toBeCloseTo(-1, 2);
    x.fill(1);
    expect(() => figure(long)).toThrow('the data have changed');
  });

  test('of a long linear fit is evenly spaced rows', async () => {
    const A = range(30_000, (i) => [i, Math.sin(i), Math.cos(i)]);
    const model = await fit(
      A,
      A.map(([u, v]) => u / 300 + 50 * v),
    );
    const { dots } = readBack(figure(model));
    expect([dots.length, largestMiss(dots, (x) => x) < 0.2]).toEqual([1000, true]);
    expect(report(model)).toContain('1,000 evenly spaced rows of 30,000');
  });

  test('of a long run is thinned evenly, and keeps both its ends', () => {
    const course = new Course(new Float64Array(1), new Space(), 1);
    for (let nfev = 1; nfev <= 100_003; nfev++) course.add(nfev, { f: 1 / nfev }, [nfev]);
    const moments = course.moments();
    expect([moments[0].nfev, moments.at(-1).fun, moments.at(-1).x[0]]).toEqual([1, 1 / 100_003, 100_003]);
    expect(moments.length).toSatisfy((length) => length >= 250 && length <= 501);
    expect(new Set(moments.slice(1, -1).map(({ nfev }, k) => nfev - moments[k].nfev)).size).toBe(1);
  });
});

describe('a run', () => {
  test('has its choices by name, and its logarithms by ratios', async () => {
    const space = { rate: { min: 1e-9, max: 1, log: true }, scheme: { choices: ['upwind', 'central'] } };
    const page = report(await minimize(({ rate, scheme }) => Math.log(rate / 0.1) ** 2 + (scheme === 'upwind'), space));
    expect(titles(page)).toEqual(['Best loss against evaluations', 'rate', 'scheme']);
    expect(words(page, 'y-ticks').slice(-2)).toEqual(['upwind', 'central']);
    expect(words(page, 'y-ticks')).toEqual(expect.arrayContaining(['0.001', '0.01', '0.1']));
  });

  test('ends at its result, in the sign of its loss', async () => {
    const result = await minimize(([x]) => 5 - (x - 2) ** 2, [0], { maximize: true });
    expect(readBack(figure(result)).dots).toEqual([[expect.closeTo(result.nfev, 1), expect.closeTo(5, 1)]]);
  });

  test('of least squares shows its residuals, and one with no finite loss still has a page', async () => {
    const page = report(await leastSquares(([a]) => [a - 1, a - 3], [0]), { title: 'Calibration' });
    expect([titles(page).at(-1), page.includes('<h1>Calibration</h1>')]).toEqual(['At the best point', true]);
    expect(figure(await minimize(() => NaN, [0]))).not.toContain('NaN');
  });
});

test('bad arguments are named', async () => {
  const result = await curveFit('y = a*t', { t, y: y.map((value) => -value) });
  expect(() => figure({ ...result })).toThrow(/^result must be .* not a copy/);
  expect(() => report(undefined)).toThrow(/^result must be/);
  expect(() => figure(result, { logx: true })).toThrow("did you mean 'logX'?");
  expect(() => figure(result, { width: 0 })).toThrow(/^width must be a number of pixels/);
  expect(() => figure(result, { logY: true })).toThrow('logY needs values above 0');
});

test('the main entry loads nothing that draws', async () => {
  const script = "require('./dist'); Object.keys(require.cache).filter((file) => /dist.report|victory/.test(file))";
  expect((await runNode(['--print', script])).stdout.trim()).toBe('[]');
});
