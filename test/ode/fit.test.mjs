import { curveFit, curveFitEach } from 'madam-opt';
import { figure } from 'madam-opt/report';
import { describe, expect, test } from 'vitest';
import { fixed, noisy, solve, spaced, worstShare } from './helpers.mjs';

const t = spaced(0.5, 8, 16);
const decay = {
  t,
  y: noisy(
    t.map((time) => 30 * Math.exp(-0.4 * time) + 2),
    0.2,
  ),
};
const [DECAY, SOLVED] = ["y' = -k*(y - c); y(0) = a", 'y = c + (a - c)*exp(-k*t)'];

function expectSameFit(found, wanted, share = 1e-4) {
  expect([found.reason, found.dof]).toEqual(['converged', wanted.dof]);
  expect(worstShare(found.params, wanted.params)).toBeLessThan(share);
  expect(worstShare(found.stderr, wanted.stderr)).toBeLessThan(10 * share);
  expect(found.fun / wanted.fun).toBeCloseTo(1, 3);
}

describe('all that a formula has', () => {
  const counts = { t, y: decay.y.map(Math.round) };
  test.each([
    ['a plain fit', decay, {}, {}],
    ['sigma', decay, {}, { sigma: t, absoluteSigma: true }],
    ['a likelihood', counts, {}, { family: 'poisson' }],
    ['a robust loss', decay, {}, { robust: 'huber' }],
    ['logarithms and bounds', decay, { k: { start: 1, log: true }, c: { min: 0, max: 9 } }, {}],
    ['a global search', decay, {}, { global: true }],
  ])('%s', async (_, data, parameters, options) => {
    expectSameFit(await curveFit(DECAY, data, parameters, options), await curveFit(SOLVED, data, parameters, options));
  });

  test('an integer', async () => {
    const [found, wanted] = await Promise.all(
      [DECAY, SOLVED].map((model) => curveFit(model, decay, { c: { integer: true } })),
    );
    expect(worstShare(found.params, wanted.params)).toBeLessThan(1e-4);
  });

  test('profiles, derived values, bands and inverses', async () => {
    const readings = async (fit) => [
      ...Object.values(await fit.profile()).flat(),
      fit.derive('log(2)/k').stderr,
      ...fit.band([0, 3, 50], 0.9, { prediction: true }).upper,
      fit.invert(10).lower,
      fit.aic,
    ];
    const start = { k: 1, c: 0, a: 1 };
    const [found, wanted] = [await curveFit(DECAY, decay, start), await curveFit(SOLVED, decay, start)];
    expect(worstShare(await readings(found), await readings(wanted))).toBeLessThan(2e-4);
  });

  test('parameters that only act together are undetermined', async () => {
    const { undetermined } = await curveFit("u' = -k*u; u(0) = a; y = gain*u + c", decay, {
      k: 1,
      a: 3,
      gain: 2,
      c: 1,
    });
    expect(undetermined).toEqual(['a', 'gain']);
  });
});

describe('real data', () => {
  test('rows may be missing, repeated and in any order', async () => {
    const rows = [5, 0, 9, 9, 15, 2, 12, 7, 5];
    const data = {
      time: rows.map((i) => t[i]),
      y: noisy(
        rows.map((i) => decay.y[i]),
        0.1,
      ),
    };
    const found = await curveFit(DECAY, { time: [...data.time, 3], y: [...data.y, NaN] });
    const wanted = await curveFit(SOLVED, { t: data.time, y: data.y });
    expectSameFit(found, wanted);
    expect([...found.residuals]).toEqual(Array.from(wanted.residuals, (value) => expect.closeTo(value, 3)));
  });

  test('a state with no initial value starts at a parameter, at the first time', async () => {
    const fit = await curveFit(
      "y' = -k*(y - c)",
      { year: t.map((time) => time + 1990), y: decay.y },
      {},
      { time: 'year' },
    );
    expectSameFit(fit, await curveFit('y = c + (y_0 - c)*exp(-k*(t - 0.5))', decay));
    expect(fit.predict([1990.5])[0]).toBe(fit.params.y_0);
    expect(() => fit.predict([1991, 1990])).toThrow('columns[1] must be 1990.5 or more');
  });

  test('responses are formulas of states and rates, and a state need not be measured', async () => {
    const model = "S' = -b*S*I; I' = b*S*I - g*I; S(0) = 100 - I; I(0) = 1\nlog(I) = log(I); cases = -S'";
    const { S, I } = await solve("S' = -b*S*I; I' = b*S*I - g*I; S(0) = 99; I(0) = 1; y = I", { b: 0.02, g: 0.5 }, t);
    const fit = await curveFit(model, { t, I, cases: S.map((value, i) => 0.02 * value * I[i]) });
    expect(worstShare(fit.params, { b: 0.02, g: 0.5 })).toBeLessThan(1e-6);
    expect(Object.keys(fit.predict(t))).toEqual(['log(I)', 'cases']);
    expect(worstShare(fit.states(t).S, S)).toBeLessThan(1e-6);
  });
});

describe('series', () => {
  const subjects = [
    ['ann', 10, 0.2],
    ['bo', 20, 0.5],
    ['cy', 40, 0.9],
  ];
  const rows = t.flatMap((time) =>
    subjects.map(([who, dose, k]) => [time, who, dose, (dose / 2) * Math.exp(-k * time)]),
  );
  const [times, who, dose, exact] = [0, 1, 2, 3].map((j) => rows.map((row) => row[j]));
  const data = { t: times, who, dose, C: noisy(exact, 0.05) };

  test.each(['k', 'k[who]'])('share a volume, and start at their own doses, with %s', async (k) => {
    const fit = await curveFit(`C' = -${k}*C; C(0) = dose/V`, data, {}, { series: 'who' });
    const wanted = await curveFit(`C = dose/V*exp(-${k}*t)`, data);
    expectSameFit(fit, wanted);
    const later = { t: [12, 1], who: ['bo', 'ann'], dose: [5, 7] };
    expect(worstShare(fit.band(later).lower, wanted.band(later).lower)).toBeLessThan(1e-3);
    expect(worstShare((await fit.profile()).V, (await wanted.profile()).V)).toBeLessThan(1e-3);
    expect(figure(fit).match(/dose \d0/g)).toHaveLength(3);
  });

  test('a grouping column parts the rows by itself', async () => {
    const wanted = await curveFit('C = C_0[who]*exp(-k[who]*t)', data);
    expectSameFit(await curveFit("C' = -k[who]*C; C(0) = C_0[who]", data), wanted);
  });

  test('curveFitEach fits each apart', async () => {
    const [found, wanted] = await Promise.all(
      ["C' = -k*C; C(0) = dose/V", 'C = dose/V*exp(-k*t)'].map((model) => curveFitEach(model, data, {}, { by: 'who' })),
    );
    expect(worstShare(found.params.k, wanted.params.k)).toBeLessThan(1e-5);
    expect(worstShare(found.stderr.V, wanted.stderr.V)).toBeLessThan(1e-3);
  });

  test('a column that changes along a trajectory is refused', async () => {
    await expect(curveFit("C' = -k*C; C(0) = dose/V", data)).rejects.toThrow(
      /'dose', .* is 10 .*index 0 and 20 .*series/,
    );
    await expect(curveFit("C' = -k[who]*C", { ...data, all: who.map(() => 1) }, {}, { series: 'all' })).rejects.toThrow(
      /'who'/,
    );
  });
});

describe('starts', async () => {
  // Nine cycles, in seconds and in single animals.
  const [model, truth] = [
    "H' = H*(a - b*L); L' = L*(d*H - c)",
    { a: 1.1e-7, b: 4e-12, c: 8e-8, d: 1e-13, H_0: 1e6, L_0: 1e4 },
  ];
  const times = spaced(0, 6e8, 100);
  const { H, L } = await solve(`${model}; H(0) = H_0; y = H`, truth, times);
  const [data, options] = [{ t: times, H: noisy(H, 3e4), L: noisy(L, 1e3, 2) }, { sigma: { H: 3e4, L: 1e3 } }];

  test.each([
    ['none', {}],
    ['some', { H_0: 9e5, a: { min: 0 } }],
    ['poor ones', { ...truth, a: 3e-7, b: 1e-11 }],
  ])('an oscillation in awkward units is found from %s', async (_, parameters) => {
    expectSameFit(await curveFit(model, data, parameters, options), await curveFit(model, data, truth, options));
  });

  test('so is the date of a switch', async () => {
    const y = noisy(
      t.map((time) => Math.min(time, 3.2) - 2 * Math.max(time - 3.2, 0)),
      0.01,
    );
    const data = { t: t.map((time) => time + 20000), y };
    expect((await curveFit("y' = ifelse(t < day, a, -b); y(20000) = 0", data)).params.day).toBeCloseTo(20003.2, 1);
  });

  test('so are parameters of either sign', async () => {
    const [u, v] = [Math.cos, Math.sin].map((wave, k) =>
      noisy(
        t.map((time) => -Math.exp(-0.2 * time) * wave(2 * time)),
        0.01,
        k,
      ),
    );
    const { params } = await curveFit("u' = a*u + b*v; v' = c*u + a*v; u(0) = u0; v(0) = 0", { t, u, v });
    expect(worstShare(params, { a: -0.2, b: -2, c: 2, u0: -1 })).toBeLessThan(0.03);
  });
});

describe('trouble', () => {
  const BLOWING = "y' = k*y^2; y(0) = 1";
  const rising = {
    t,
    y: noisy(
      t.map((time) => 1 / (1 - 0.12 * time)),
      0.01,
    ),
  };

  test.each([0.01, 5])('trial points that blow up are stepped round, from %d', async (k) => {
    expectSameFit(await curveFit(BLOWING, rising, { k }), await curveFit('y = 1/(1 - k*t)', rising, { k: 0.12 }));
  });

  test('a solution that cannot be followed is named, with its row', async () => {
    const { reason, message } = await curveFit(BLOWING, rising, { k: { min: 0.45, max: 0.48, start: 0.46 } });
    expect(reason).toBe('notFinite');
    expect(message).toMatch(/index 4, where t = 2.5.*blow up/);
  });

  test('a slope that explodes is not taken for 0', async () => {
    const { reason } = await curveFit("y' = 900*(y - a); y(0) = 1", decay, { a: { start: 1, min: 1, max: 1 + 1e-9 } });
    expect(reason).toBe('notFinite');
  });

  const FAST = "y' = v; v' = -w^2*y; y(0) = a; v(0) = 0";

  test('the steps are limited', async () => {
    expect((await curveFit(FAST, decay, fixed({ w: 1e6, a: 1 }))).reason).toBe('notFinite');
  });

  test('a time limit and an abort end a long fit', async () => {
    const slow = (options) => curveFit(FAST, decay, { w: { min: 500, max: 600 } }, { global: true, ...options });
    expect((await slow({ maxTime: 30 })).reason).toBe('maxTime');
    expect((await slow({ maxEvaluations: 1e9, signal: AbortSignal.timeout(30) })).reason).toBe('aborted');
  });

  test.each([
    ["y' = -k*y; y' = k", /second equation for the rate of 'y'/],
    ["y' = -k*y; y(0) = 1; y(0) = 2", /second initial value for 'y'/],
    ["y' = -k*u; u(0) = 1", /'u' has no equation/],
    ["y' = -k*u'", /'u' has no equation/],
    ["y' = -k*y; y(1) = a", /data.t\[0\] must be 1 or more, since the equations start then/],
    ["y' = -k*u; u' = y; y(0) = 1; u(0.1) = 1", /at one time/],
    ["y' = -k*y; y(lag) = 1", /initial time must be a number or a column/],
    ["y' = u; u' = k; y(0) = u; u(0) = y", /depends on itself/],
    ["y' = k*y'", /defined by itself/],
    ["y' = -k*u; u' = 1; u = 3", /'u' is a state, so it cannot be defined/],
    ["u' = -k*u", /no state is compared with the data/],
    ['dy/dt = -k*y', /rate of change is written y'/],
    ["y'' = -k*y", /x' = v; v' = a/],
    ["y' = -k*y; t' = 1", /'t' is the time/],
    [
      `${spaced(0, 200, 201)
        .map((i) => `x${i}' = 1`)
        .join(';')}; y = k*x0`,
      /more than 200 states/,
    ],
  ])('%.40s is refused', async (model, message) => {
    await expect(curveFit(model, decay)).rejects.toThrow(message);
  });

  test('so are options and parameters that do not suit', async () => {
    await expect(curveFit(DECAY, { day: t, y: decay.y })).rejects.toThrow(/need a column of times.*'day'/);
    await expect(curveFit(DECAY, decay, {}, { time: 'tt' })).rejects.toThrow(/time names 'tt', which is not a column/);
    await expect(curveFit(DECAY, decay, {}, { series: 'id' })).rejects.toThrow(/series names 'id'/);
    await expect(curveFit(SOLVED, decay, {}, { series: 't' })).rejects.toThrow(/series has no effect/);
    await expect(curveFit("y' = -k*y", decay, { y: 1 })).rejects.toThrow(/'y' is a state.*'y_0'/);
    await expect(curveFit("y' = -Prey; Prey' = k", { ...decay, prey: t })).rejects.toThrow(/did you mean 'prey'/);
  });
});
