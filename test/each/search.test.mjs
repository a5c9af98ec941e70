// Groups that differ widely, with no start or a poor one. They come out as low as curveFit finds, and on one twin.
import { curveFit, curveFitEach } from 'madam-opt';
import { expect, test } from 'vitest';
import { codesOf, expectFit, rowOf, simulated, spaced } from './helpers.mjs';

const PEAK = 'y = a*exp(-(x - m)^2/(2*s^2)) + c';

/** Simulates groups, and gives with them the sum of squares that each has at its true curve. */
function withTruth(rows, x, curveFor, noise) {
  const sums = new Float64Array(rows);
  const data = simulated(rows, x, (draw, i) => {
    const curve = curveFor(draw, i);
    return (at) => {
      const error = noise * draw.normal();
      sums[i] += error ** 2;
      return curve(at) + error;
    };
  });
  return { data, worseThanTruth: ({ fun }) => [...sums.keys()].filter((i) => !(fun[i] <= sums[i])) };
}

const bell = (x, centre, width) => Math.exp(-((x - centre) ** 2) / (2 * width ** 2));

const peakAnywhere = ({ between, byRatio }) => {
  const [a, m, s] = [byRatio(30, 300), between(-14, 14), byRatio(1, 4)];
  return (x) => a * bell(x, m, s) + 5;
};

const isPositive = (column) => column.every((value) => value > 0);

test.each([{}, { a: 100, m: 0, s: 3, c: 5 }, { s: 2 }])('a peak anywhere is found from %o', async (start) => {
  const { data, worseThanTruth } = withTruth(3000, spaced(32, -16, 16), peakAnywhere, 2);
  const fits = await curveFitEach(PEAK, data, start);
  // A start that leads to a clear minimum stands, as it does in curveFit.
  for (const i of worseThanTruth(fits).filter((_, k) => k % 10 === 0)) {
    expect(start.m).toBe(0);
    expect(fits.fun[i]).toBeLessThan(1.000001 * (await curveFit(PEAK, { x: data.x, y: rowOf(data.y, i) }, start)).fun);
  }
  expect(isPositive(fits.params.s)).toBe(true);
});

test('a rare kind of group is found, though the sample has none', async () => {
  const rare = [700, 2101];
  const curveFor = (_, i) => (x) => 50 * (rare.includes(i) ? bell(x, 27, 0.9) : bell(x, 8, 2));
  const { data, worseThanTruth } = withTruth(6000, spaced(32, 0, 31), curveFor, 1);
  expect(worseThanTruth(await curveFitEach(PEAK, data))).toEqual([]);
});

test('groups that each have their own range are found', async () => {
  const origins = Array.from({ length: 40 }, (_, i) => 1000 * i);
  const { data, worseThanTruth } = withTruth(40, spaced(32, -16, 16), peakAnywhere, 2);
  const x = origins.map((origin) => data.x.map((at) => origin + at));
  expect(worseThanTruth(await curveFitEach(PEAK, { ...data, x }))).toEqual([]);
});

test('wells with no signal hide no other, and say what curveFit would', async () => {
  const isBlank = (i) => i % 12 === 0;
  const { data, worseThanTruth } = withTruth(
    600,
    spaced(32, -16, 16),
    (draw, i) => (isBlank(i) ? () => 5 : peakAnywhere(draw)),
    2,
  );
  rowOf(data.y, 12).fill(0);
  const fits = await curveFitEach(PEAK, data);
  expect(worseThanTruth(fits)).toEqual([]);
  expect(fits.keys.filter((i) => !isBlank(i) && (!fits.success[i] || fits.warnings(i).length > 0))).toEqual([]);
  expect(codesOf(fits.warnings(12))).toEqual(['undetermined m s']);
});

test('rates over three decades are found, and two of them come in rising order', async () => {
  const curveFor = ({ byRatio }) => {
    const slow = byRatio(0.003, 3);
    return (x) => 60 * Math.exp(-slow * x) + 40 * Math.exp(-10 * slow * x);
  };
  const x = spaced(40, -3, 3).map((power) => 10 ** power);
  const { data, worseThanTruth } = withTruth(1000, x, curveFor, 0.3);
  const fits = await curveFitEach('y = a*exp(-j*x) + b*exp(-k*x)', data);
  expect(worseThanTruth(fits)).toEqual([]);
  expect(isPositive(fits.params.k.map((k, i) => k - fits.params.j[i]))).toBe(true);
});

test('waves have positive amplitudes and frequencies, and phases within half a turn', async () => {
  const curveFor = ({ between }) => {
    const [w, phase] = [between(1, 6), between(-3, 3)];
    return (x) => 2 * Math.sin(w * x + phase);
  };
  const { data, worseThanTruth } = withTruth(600, spaced(50, 0, 10), curveFor, 0.1);
  const fits = await curveFitEach('y = a*sin(w*x + p)', data);
  expect(worseThanTruth(fits)).toEqual([]);
  expect([fits.params.a, fits.params.w, fits.params.p.map((p) => Math.PI - Math.abs(p))].map(isPositive)).toEqual([
    true,
    true,
    true,
  ]);
});

const DRUG = 'y = ka/(V*(ka - ke))*(exp(-ke*x) - exp(-ka*x))';

const { data: patients } = withTruth(
  400,
  [0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24],
  ({ byRatio }) => {
    const [ka, V, ke] = [byRatio(0.6, 4), byRatio(0.3, 0.6), byRatio(0.05, 0.15)];
    return (x) => (ka / (V * (ka - ke))) * (Math.exp(-ke * x) - Math.exp(-ka * x));
  },
  0.05,
);

test('with no start, every patient is on one twin, and is told of the other', async () => {
  const fits = await curveFitEach(DRUG, patients, {}, { seed: 3 });
  expect(isPositive(fits.params.ka.map((ka, i) => ka - fits.params.ke[i]))).toBe(true);
  for (const i of [0, 199, 399]) {
    const alone = await curveFit(DRUG, { x: patients.x, y: rowOf(patients.y, i) });
    expectFit(fits, i, alone);
    for (const [{ params }] of [fits.warnings(i), (await fits.get(i)).warnings])
      for (const name of ['ka', 'V', 'ke']) expect(params[name]).toBeCloseTo(alone.warnings[0].params[name], 4);
  }
});

test.each([
  [{ ka: 1.5 }, 1],
  [{ ke: 1.5 }, -1],
  [{ ka: 0.3, V: 0.1, ke: 0.4 }, -1],
])('the starts %o say which twin is meant', async (start, side) => {
  const fits = await curveFitEach(DRUG, patients, start);
  expect(isPositive(fits.params.ka.map((ka, i) => side * (ka - fits.params.ke[i])))).toBe(true);
  expect(fits.warnings(0)).toEqual([]);
});

test('rising and falling curves share the sign of their slope, or the top that was given', async () => {
  const curveFor = ({ byRatio }, i) => {
    const ec50 = byRatio(0.1, 10);
    return (x) => 5 + 95 / (1 + (ec50 / x) ** (i % 2 === 0 ? 1 : -1));
  };
  const { data } = withTruth(
    300,
    spaced(12, -3, 3).map((power) => 10 ** power),
    curveFor,
    1,
  );
  const model = 'y = bottom + (top - bottom)/(1 + (ec50/x)^hill)';
  expect(isPositive((await curveFitEach(model, data)).params.hill)).toBe(true);
  for (const start of [{ top: 100 }, { bottom: 5, top: 100, ec50: 1, hill: 1 }])
    expect(isPositive((await curveFitEach(model, data, start)).params.top.map((top) => top - 50))).toBe(true);
});
