import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { curveFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { DECAY, decay, expectDigits, scipy } from './fixtures/curves.mjs';

const { t, y, spoiled, sigma } = scipy;
const START = { a: 4, k: 1, c: 0 };
const asFunction = (time, { a, k, c }) => a * Math.exp(-k * time) + c;

describe.each([
  ['a formula', DECAY, START, 7],
  ['a formula with no start', DECAY, {}, 7],
  ['a function', asFunction, START, 4],
])('%s agrees with SciPy', (_, model, start, digits) => {
  test.each([
    ['plain', {}],
    ['weighted', { sigma }],
    ['weighted', { sigma: 'sigma' }],
    ['absolute', { sigma, absoluteSigma: true }],
  ])('when %s (%#)', async (kind, options) => {
    const fit = await curveFit(model, options.sigma === 'sigma' ? { t, y, sigma } : { t, y }, start, options);
    expect(fit).toMatchObject({ success: true, reason: 'converged', dof: 22, undetermined: [], atBound: [] });
    expectDigits(fit.params, scipy[kind].x, digits);
    expectDigits(fit.fun, scipy[kind].fun, digits);
    expectDigits(fit.covariance.data, scipy[kind].covariance, digits - 1);
    expectDigits(fit.stderr.k ** 2, scipy[kind].covariance[4], digits - 1);

    const weights = t.map((_, i) => (options.sigma ? sigma[i] : 1) ** -2);
    const sum = (term) => y.reduce((total, value, i) => total + weights[i] * term(value), 0);
    const mean = sum((value) => value) / sum(() => 1);
    expectDigits(fit.r2, 1 - fit.fun / sum((value) => (value - mean) ** 2), 12);
    expectDigits(
      fit.residuals,
      fit.predict({ t }).map((value, i) => (value - y[i]) * Math.sqrt(weights[i])),
      8,
    );
  });

  test.each(['huber', 'softL1', 'cauchy'])('under %s', async (robust) => {
    const fit = await curveFit(model, { t, y: spoiled }, start, { sigma, robust, robustScale: 1.5 });
    expect(fit).toMatchObject({ success: true, robustScale: 1.5 });
    expectDigits(fit.params, scipy[robust].x, digits - 1);
    expectDigits(fit.fun, scipy[robust].fun, digits);
  });

  test('on a bound, and says so', async () => {
    const fit = await curveFit(model, { t, y }, { ...start, k: { start: start.k && 0.5, min: 0, max: 0.6 } });
    expect(fit).toMatchObject({ success: true, params: { k: 0.6 }, atBound: ['k'] });
    expect(fit.message).toMatch(/k is on a bound/);
    expectDigits(fit.params, scipy.bounded.x, digits - 1);
  });

  test('in its band and intervals', async () => {
    const fit = await curveFit(model, { t, y }, start);
    const band = fit.band({ t: [1, 10] }, 0.9);
    expect(band.fit).toEqual(fit.predict([1, 10]));
    expectDigits(
      band.upper.map((value, i) => value - band.fit[i]),
      scipy.margins,
      digits - 1,
    );
    expectDigits(
      band.lower.map((value, i) => band.fit[i] - value),
      scipy.margins,
      digits - 1,
    );
    expectDigits(
      fit.intervals().k,
      [-1, 1].map((sign) => fit.params.k + sign * 2.073873068 * fit.stderr.k),
      8,
    );
    expect(structuredClone(fit)).toEqual(fit);
  });
});

describe.skipIf(lacksSharedData())("NIST's regressions", () => {
  const problems = () => JSON.parse(readFileSync(sharedData('nist-nonlinear.json'), 'utf8'));

  test('have 6 digits from both starts, and their errors 4', async () => {
    for (const { name, model, starts, certified, stderr, x, x2 = x, y } of problems()) {
      for (const start of starts) {
        const fit = await curveFit(
          model,
          { x, x2, y },
          Object.fromEntries(start.map((value, j) => [`b${j + 1}`, value])),
        );
        expect([name, fit.reason, fit.undetermined]).toEqual([name, 'converged', []]);
        expectDigits(fit.x, certified, 6);
        // Its residuals are rounding.
        if (name !== 'Lanczos1') expectDigits(fit.stderr, stderr, 4);
      }
    }
  });

  test('need no start', async () => {
    for (const { name, model, rss, x, x2 = x, y } of problems()) {
      expect((await curveFit(model, { x, x2, y })).fun, name).toBeLessThan(rss * (1 + 1e-8) + 1e-24);
    }
  });
});

describe('parameters', () => {
  test('stand as in the formula, or as given if all are', async () => {
    expect(Object.keys((await curveFit(DECAY, { t, y }, { c: 1 })).params)).toEqual(['a', 'k', 'c']);
    const fit = await curveFit(DECAY, { t, y }, { c: 0, k: 0.5, a: 1 }, { bounds: [null, [0, 0.6], null] });
    expectDigits(fit.x, scipy.bounded.x.toReversed(), 6);
  });

  test('that are fixed have no error and take no freedom', async () => {
    const fit = await curveFit(DECAY, { t, y }, { c: { start: 1, fixed: true } });
    const same = await curveFit('y = a*exp(-k*t) + 1', { t, y });
    expect(fit).toMatchObject({ params: { c: 1 }, stderr: { c: 0 }, dof: 23, atBound: [] });
    expectDigits([fit.stderr.a, fit.stderr.k], same.stderr, 7);
  });

  test("under log keep their errors in the user's units", async () => {
    const fit = await curveFit(DECAY, { t, y }, { k: { min: 1e-9, max: 1e3, log: true }, a: { start: 1, log: true } });
    expectDigits(fit.covariance.data, scipy.plain.covariance, 6);
  });

  test('that are linear keep to their bounds', async () => {
    const fit = await curveFit('y = a + b*t + c*t^2', { t, y }, { b: { min: 0 }, c: { min: 0 } });
    expect(fit).toMatchObject({ success: true, params: { b: 0, c: 0 }, atBound: ['b', 'c'] });
  });

  test.each([{ min: 0, max: 4, integer: true }, { choices: [2, 0.5, 1] }])(
    'that are discrete, as %j, are found with no start and have no error',
    async (n) => {
      const fit = await curveFit('y = a*exp(-k*t^n) + c', { t, y }, { n });
      expect(fit).toMatchObject({ success: true, params: { n: 1 }, stderr: { n: 0 } });
      expectDigits([fit.params.k, fit.stderr.k ** 2], [scipy.plain.x[1], scipy.plain.covariance[4]], 4);
      expectDigits(fit.predict([0]), fit.params.a + fit.params.c, 12);
    },
  );

  test('are not where options go', async () => {
    await expect(curveFit(DECAY, { t, y }, { robust: 'huber' })).rejects.toThrow('Options come fourth');
  });

  test('are found again from a journal', async () => {
    const journal = join(scratchFolder(), 'fit.jsonl');
    const first = await curveFit(DECAY, { t, y }, START, { journal, sigma });
    expectDigits(first.params, scipy.weighted.x, 5);
    expect(await curveFit(DECAY, { t, y }, START, { journal, sigma })).toEqual(first);
  });
});

describe('what the data do not determine', () => {
  test.each([
    ['y = a*b*exp(-k*t) + c', ['a', 'b']],
    ['y = a*exp(b - k*t) + c', ['a', 'b']],
    ['y = a*exp(-k*t) + c + d', ['c', 'd']],
    ['y = a*exp(-k*t) + c + d*max(t - 100, 0)', ['d']],
  ])('in %s is %j, and the rest keep their errors', async (formula, undetermined) => {
    const fit = await curveFit(formula, { t, y });
    expect(fit).toMatchObject({ success: true, undetermined, dof: 22 });
    expect(undetermined.map((name) => fit.stderr[name])).toEqual(undetermined.map(() => Infinity));
    expect(fit.message).toContain(undetermined.join(' and '));
    expectDigits(fit.stderr.k ** 2, scipy.plain.covariance[4], 5);
    const band = fit.band([1, 10], 0.9);
    expectDigits(
      band.upper.map((value, i) => value - band.fit[i]),
      scipy.margins,
      5,
    );
  });

  test.each([
    [
      'a decay that is over at once',
      DECAY,
      t.map((time, i) => (time === 0 ? 9 : 1 + 0.01 * (-1) ** i)),
      { k: { min: 0, max: 1e9 } },
    ],
    ['a decay of nothing', DECAY, t.map(() => 3), {}],
    ['a saturation that never begins', 'y = a*(1 - exp(-k*t))', t.map((time) => 2 * time), {}],
  ])('includes the rate of %s', async (_, formula, values, parameters) => {
    const fit = await curveFit(formula, { t, y: values }, parameters);
    expect(fit.undetermined).toContain('k');
    expect(fit.stderr.k).toBe(Infinity);
  });

  test('does not include a parameter that happens to be 0', async () => {
    const x = [-3, -2, -1, 0, 1, 2, 3];
    const fit = await curveFit('y = h*exp(-((x - m)/w)^2)', { x, y: [0.1, 0.3, 0.8, 1, 0.8, 0.3, 0.1] });
    expect(fit).toMatchObject({ undetermined: [], params: { m: expect.closeTo(0, 8) } });
  });

  test('is all, with fewer rows than parameters', async () => {
    expect(await curveFit(DECAY, { t: [1, 2], y: [3, 2] })).toMatchObject({ dof: 0, undetermined: ['a', 'k', 'c'] });
  });
});

describe('hard data', () => {
  test('a parabola over dates keeps its digits', async () => {
    const fit = await curveFit('y = a + b*x + c*x^2', { x: t.map((time) => 1.7e9 + 1e5 * time), y });
    const centred = await curveFit('y = a + b*t + c*t^2', { t, y });
    expect(fit.undetermined).toEqual([]);
    expectDigits(
      [fit.fun, fit.params.c * 1e10, fit.stderr.c * 1e10],
      [centred.fun, centred.params.c, centred.stderr.c],
      6,
    );
  });

  test.each([1e-60, 1e60])('units of %d change nothing else', async (unit) => {
    const fit = await curveFit(DECAY, { t: t.map((time) => time / unit), y: y.map((value) => value * unit) });
    expectDigits(
      fit.x.map((value) => value / unit),
      scipy.plain.x,
      7,
    );
  });

  test('a minimum at a kink counts as one', async () => {
    const x = [0, 1, 2, 3, 4, 5, 6];
    const fit = await curveFit(
      'y = a + b*abs(x - m)',
      { x, y: [3.2, 2.1, 1.3, -1, 1.1, 2.2, 2.9] },
      { a: 0, b: 1, m: 2.5 },
    );
    expect(fit).toMatchObject({ success: true, params: { m: expect.closeTo(3, 1) } });
  });

  test('the left side may be an expression', async () => {
    const fit = await curveFit('log(y/t) = a + b*t', {
      t: [1, 2, 4],
      y: [1, 2, 4].map((time) => time * Math.exp(1 - time)),
    });
    expectDigits([...fit.x, ...fit.predict([3])], [1, -1, -2], 12);
  });

  test('a formula that is never finite fails, and says why', async () => {
    const fit = await curveFit('y = sqrt(-1 - (a*t)^2)', { t, y });
    expect(fit).toMatchObject({ success: false, reason: 'notFinite', stderr: { a: NaN } });
    const { message } = await curveFit('y = a*log(t) + c', { t: [2, 1, 0], y: [3, 2, 1] });
    expect(message).toContain('-Infinity at index 2, where t = 0');
    expect((await curveFit(asFunction, { t, y }, { a: 1, K: 1, c: 0 })).message).toContain("The model reads 'k'");
  });

  test.each([
    ['decay', DECAY, y],
    ['growth', 'y = a*exp(k*t)', y.toReversed()],
  ])('a %s by year whose amplitude is out of range fails, with no false errors', async (_, formula, values) => {
    const fit = await curveFit(formula, { t: t.map((time) => 2000 + time), y: values });
    expect(fit).toMatchObject({ success: false, stderr: { k: NaN } });
    expect(fit.message).toMatch(/^a is too large or too small.*origin/);
  });

  test.each([
    [1e-170, 'underflow'],
    [1e170, 'overflow'],
  ])('observations of %d are refused, since their squares %s', async (unit, fault) => {
    await expect(curveFit(DECAY, { t, y: y.map((value) => value * unit) })).rejects.toThrow(fault);
  });

  test('a left side of zeros makes an implicit fit', async () => {
    const circle = { u: t.map((angle) => 1 + 3 * Math.cos(angle)), v: t.map((angle) => 2 + 3 * Math.sin(angle)) };
    const fit = await curveFit(
      'zero = sqrt((u - a)^2 + (v - b)^2) - r',
      { ...circle, zero: t.map(() => 0) },
      { a: 0, b: 0 },
    );
    expect(fit.success).toBe(true);
    expectDigits(fit.params, [1, 2, 3], 10);
  });

  test.each([200, 20_000])('outliers in %d rows hardly move a robust fit or its errors', async (rows) => {
    const clean = decay(rows);
    const best = await curveFit(DECAY, clean);
    for (const robust of ['huber', 'softL1', 'cauchy']) {
      const fit = await curveFit(
        DECAY,
        { t: clean.t, y: clean.y.map((value, i) => (i % 20 === 7 ? 100 * (-1) ** Math.floor(i / 20) : value)) },
        {},
        { robust },
      );
      expect(fit.success).toBe(true);
      expect(Math.abs(fit.params.k - best.params.k)).toBeLessThan(2 * best.stderr.k);
      expect(fit.stderr.k / best.stderr.k).toSatisfy((ratio) => ratio > 0.9 && ratio < 1.5);
    }
  });
});

describe('columns', () => {
  test('may be any typed arrays, and unused ones anything', async () => {
    const fit = await curveFit('y = a*x', { x: Int16Array.of(1, 2), y: Float32Array.of(2, 4), who: ['p', 'q', 'r'] });
    expect([...fit.predict({ x: [5, NaN] })]).toEqual([expect.closeTo(10, 12), NaN]);
    expect(() => fit.predict({ z: [1] })).toThrow('columns.x must be an array');
  });

  test('reach a function as an object, if there are several and none is x', async () => {
    const fit = await curveFit(({ u, v }, { a }) => a * u + v, { u: [1, 2, 3], v: [1, 0, 1], y: [3, 4, 7] }, { a: 1 });
    expect(fit.predict({ u: [10], v: [1] })[0]).toBeCloseTo(21, 6);
  });

  describe.each([DECAY, asFunction])('are checked (%#)', (model) => {
    test.each([
      [{ t: [1, 2], y: [1] }, {}, /length of data\.[ty] must be/],
      [{ t: [], y: [] }, {}, /at least one number long/],
      [{ t: [1, NaN], y: [1, 2] }, {}, 'data.t[1] must be finite'],
      [{ t: [1, 2], y: [1, null] }, {}, 'data.y[1] must be a number'],
      [{ t: 5, y: [1] }, {}, 'data.t must be an array'],
      [[[1, 2]], {}, 'data must be an object of columns'],
      [{ t, y }, { sigma: sigma.with(3, 0) }, 'sigma[3] must be a finite number above 0'],
      [{ t, y }, { sigma: [1] }, 'length of sigma'],
      [{ t, y, error: sigma }, { sigma: 'eror' }, "did you mean 'error'"],
      [{ t, y }, { robustScale: 1 }, 'without robust'],
      [{ t, y }, { sigmas: 1 }, "did you mean 'sigma'"],
    ])('(%#)', async (data, options, message) => {
      await expect(curveFit(model, data, START, options)).rejects.toThrow(message);
    });
  });

  test('a left side that is not finite names its row', async () => {
    await expect(curveFit('log(y) = a*t', { t: [1, 2], y: [1, -1] })).rejects.toThrow(
      'log(y) at index 1 must be finite',
    );
  });
});
