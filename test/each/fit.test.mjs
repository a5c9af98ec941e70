// Each fit of a batch is the one that curveFit makes of that group alone.
import { curveFit, curveFitEach } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { codesOf, DECAY, decays, expectAsAlone, expectFit, rowOf, simulated, spaced } from './helpers.mjs';

const START = { a: 100, k: 0.6, c: 10 };

describe.each([
  ['a start', START],
  ['no start', {}],
])('with %s', (_, start) => {
  test.each([
    ['plain squares', {}, {}],
    ['a bound that some fits meet', { c: { start: start.c, min: 10 } }, {}],
    ['a logarithm and a fixed value', { k: { start: start.k, log: true }, c: { start: 10, fixed: true } }, {}],
    ['a known sigma for each row', {}, { sigma: spaced(20, 1, 3), absoluteSigma: true }],
    ['a robust loss at a given scale', {}, { robust: 'cauchy', robustScale: 4 }],
    ['a robust loss at its own scale', {}, { robust: 'huber' }],
    ['errors in proportion', {}, { family: 'gamma' }],
  ])('and %s', async (__, more, options) => {
    const data = decays(300);
    if (options.robust) for (let i = 0; i < 300; i++) rowOf(data.y, i)[3 + (i % 17)] += 25;
    if (options.family) data.y.data.forEach((value, i, all) => (all[i] = Math.max(value, 1)));
    const call = [DECAY, data, { ...start, ...more }, options];
    await expectAsAlone(await curveFitEach(...call), call, 23, options.robust ? 5e-3 : 1e-3);
  });

  test.each(['poisson', 'quasipoisson'])('and counts under %s, of which some scatter too much', async (family) => {
    const data = simulated(300, spaced(20, 0, 10), ({ poisson }, i) => {
      const gain = i % 2 === 0 ? 1 : 9;
      return (x) => gain * poisson((300 * Math.exp(-0.6 * x) + 40) / gain);
    });
    const call = [DECAY, data, start, { family }];
    const fits = await curveFitEach(...call);
    await expectAsAlone(fits, call, 23);
    expect(codesOf(fits.warnings(299))).toEqual(family === 'poisson' ? ['overdispersed'] : []);
  });
});

test('low counts whose background falls to 0 get the warning of an edge', async () => {
  const data = simulated(
    12,
    spaced(30, 0, 10),
    ({ poisson }) =>
      (x) =>
        poisson(20 * Math.exp(-0.7 * x)),
  );
  const options = { family: 'poisson' };
  const fits = await curveFitEach(DECAY, data, {}, options);
  const codes = [];
  for (let i = 0; i < 12; i++) {
    const alone = await curveFit(DECAY, { x: data.x, y: rowOf(data.y, i) }, {}, options);
    expect(fits.fun[i]).toBeCloseTo(alone.fun, 3);
    expect(codesOf(fits.warnings(i))).toEqual(codesOf(alone.warnings));
    codes.push(...alone.warnings.map(({ code }) => code));
  }
  expect(codes).toContain('edge');
});

test('binomial trials may be a matrix', async () => {
  const x = spaced(10, -3, 3);
  const { y: trials } = simulated(
    40,
    x,
    ({ between }) =>
      () =>
        Math.round(between(20, 60)),
  );
  const y = {
    ...trials,
    data: trials.data.map((n, i) => Math.round(n / (1 + Math.exp(0.3 - x[i % 10])) + (i % 3) - 0.5)),
  };
  y.data = y.data.map((count, i) => Math.min(Math.max(count, 0), trials.data[i]));
  const model = 'y = 1/(1 + exp(-a - b*x))';
  const fits = await curveFitEach(model, { x, y }, {}, { family: 'binomial', trials });
  for (const i of [0, 17, 39])
    expectFit(
      fits,
      i,
      await curveFit(model, { x, y: rowOf(y, i) }, {}, { family: 'binomial', trials: rowOf(trials, i) }),
    );
});

describe('rows that are grouped by a column', () => {
  const { x: times, y: matrix } = decays(5);
  const wells = ['B1', '__proto__', 7, '', '7'];
  /** The groups take turns, and each has three rows fewer than the one before. */
  const rows = times.flatMap((x, r) =>
    wells.flatMap((well, i) => (r < 20 - 3 * i ? [{ x, y: rowOf(matrix, i)[r], well }] : [])),
  );
  const columnsOf = (some) =>
    Object.fromEntries(['x', 'y', 'well'].map((name) => [name, some.map((row) => row[name])]));

  test('may be in any order and number, and lack values', async () => {
    const holed = rows.map((row, i) => ({ ...row, ...(i % 11 === 5 && { y: NaN }), ...(i === 8 && { x: NaN }) }));
    const fits = await curveFitEach(DECAY, columnsOf(holed), {}, { by: 'well' });
    expect(fits.keys).toEqual(wells);
    for (const [i, key] of wells.entries()) {
      const own = holed.filter(({ x, y, well }) => well === key && !Number.isNaN(x + y));
      expectFit(fits, i, await curveFit(DECAY, columnsOf(own)));
      expectFit(fits, i, await fits.get(i));
    }
  });

  test('may be fitted by a function, or with an integer, or globally', async () => {
    const decay = (x, { a, k, c }) => a * Math.exp(-k * x) + c;
    for (const [model, start, options] of [
      [decay, START],
      [DECAY, { ...START, c: { start: 10, integer: true } }],
      [DECAY, START, { global: true }],
    ]) {
      const fits = await curveFitEach(model, columnsOf(rows), start, { ...options, by: 'well' });
      const { x, y } = columnsOf(rows.filter(({ well }) => well === 7));
      expectFit(fits, 2, await curveFit(model, { x, y }, start, options));
    }
  });

  test('may include a group that is too long for a lane', async () => {
    const long = spaced(9000, 0, 10).map((x, i) => ({ x, y: 80 * Math.exp(-x) + Math.sin(i * i), well: 'long' }));
    const fits = await curveFitEach(DECAY, columnsOf([...long, ...rows]), START, { by: 'well' });
    expectFit(fits, 0, await curveFit(DECAY, columnsOf(long), START));
    expect([...fits.success]).toEqual([1, 1, 1, 1, 1, 1]);
  });
});

test('a matrix may be of any type or nested, and each column may have one', async () => {
  const { x, y } = decays(4);
  const counts = Uint16Array.from(y.data, Math.round);
  const expected = await curveFitEach(DECAY, { x, y: { ...y, data: Float64Array.from(counts) } }, START);
  const nested = [0, 1, 2, 3].map((i) => [...rowOf({ ...y, data: counts }, i)]);
  expect(expected.keys).toEqual([0, 1, 2, 3]);
  expect(await curveFitEach(DECAY, { x, y: { ...y, data: counts } }, START)).toEqual(expected);
  expect(await curveFitEach(DECAY, { x: nested.map(() => x), y: nested }, START)).toEqual(expected);
});

test('a start may be a list, which may fix each fit at its own value, or have gaps', async () => {
  const { x, y } = simulated(
    300,
    spaced(40, 0, 39),
    ({ normal }) =>
      (at) =>
        9 * Math.exp(-((at - 10) ** 2) / 4) + 8 * Math.exp(-((at - 30) ** 2) / 4) + 0.1 * normal(),
  );
  const [m, w] = [Array.from({ length: 300 }, (_, i) => [11, 29][i % 2]), spaced(300, 3, 5)];
  m[7] = NaN;
  const fits = await curveFitEach('y = a*exp(-(x - m)^2/w)', { x, y }, { a: 5, m, w: { start: w, fixed: true } });
  expect(Array.from(fits.params.m, Math.round)).toEqual(m.map((start) => (start === 29 ? 30 : 10)));
  expect([[...fits.params.w], fits.stderr.w[5], fits.dof[5]]).toEqual([w, 0, 38]);
});

test('several responses are fitted together, each with its own gaps and sigma', async () => {
  const w = spaced(12, -2, 2).map((power) => 10 ** power);
  const part = (of, seed) =>
    simulated(
      280,
      w,
      ({ normal }, i) =>
        (at) =>
          (of(at * (1 + i / 100)) * 50) / (1 + (at * (1 + i / 100)) ** 2) + 0.3 * normal(),
      seed,
    ).y;
  const [re, im] = [part(() => 1, 1), part((product) => -product, 2)];
  [rowOf(re, 3)[2], rowOf(im, 3)[5], rowOf(im, 3)[2]] = [NaN, NaN, NaN];
  const [model, options] = [
    're = R0 + R/(1 + (w*tau)^2); im = -R*w*tau/(1 + (w*tau)^2)',
    { sigma: { re: 2, im: spaced(12, 1, 2) } },
  ];
  const fits = await curveFitEach(model, { w, re, im }, {}, options);
  for (const i of [0, 3, 279]) {
    expectFit(fits, i, await curveFit(model, { w, re: rowOf(re, i), im: rowOf(im, i) }, {}, options));
    expectFit(fits, i, await fits.get(i));
  }
});

test('get gives a whole result, and derive a value with its interval for every fit', async () => {
  const data = decays(300);
  rowOf(data.y, 4).fill(NaN);
  rowOf(data.y, 6).fill(NaN, 3);
  const fits = await curveFitEach(`half = log(2)/k; ${DECAY}`, data, START, { robust: 'softL1' });
  const derived = fits.derive('2*half', 0.9);
  for (const i of [0, 6, 299]) {
    const fit = await fits.get(i);
    for (const [field, value] of Object.entries(fit.derive('2*half', 0.9)))
      expect(derived[field][i]).toBeCloseTo(value, 3);
  }
  expect(Object.values(derived).map((column) => column[4])).toEqual([NaN, NaN, NaN, NaN]);
  const [lower, upper] = (await (await fits.get(0)).profile()).k;
  expect(lower < fits.params.k[0] && fits.params.k[0] < upper).toBe(true);
  expect(() => fits.derive('log(2)/kk')).toThrow(/'kk' is not a parameter/);
  expect(structuredClone(fits).params).toEqual(fits.params);
});
