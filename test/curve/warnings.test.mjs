import { readFileSync } from 'node:fs';
import { curveFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { instanceOf, SHAPES } from '../../bench/curve/shapes.mjs';
import { nistRegressions } from '../../bench/nist.mjs';
import { range } from '../../dist/linalg/dense.js';
import { Random } from '../../dist/support/random.js';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { expectDigits } from './fixtures/curves.mjs';
import { byEveryRoute, FAMILIES, memberOf, verdictOf, warningsOf } from './fixtures/routes.mjs';

async function agreed(problem) {
  const [fit, ...others] = await byEveryRoute(problem, scratchFolder());
  for (const other of others) {
    expect(verdictOf(other)).toEqual(verdictOf(fit));
    // A broken line may have a local minimum on each side of a row.
    expectDigits(other.fun, fit.fun, fit.warnings.length > 0 ? 4 : 1);
  }
  return [fit, ...others];
}

describe('a formula, a journal and a function give one verdict', () => {
  test.each(Object.keys(FAMILIES))('on %s', async (family) => {
    const seen = new Set();
    for (const seed of range(20)) seen.add(warningsOf((await agreed(memberOf(family, seed)))[0]).join('; '));
    expect([...seen].sort()).toEqual([...new Set(['', FAMILIES[family].warns ?? ''])]);
  });

  test.each([[[10, 0.98, 1.03, 0.99, 1.02, 0.97, 1.01, 1]], [[10, 1.00001, 1.03, 0.98, 1.02, 0.97, 1, 1]]])(
    'on a rate that only one row shows: %j',
    async (y) => {
      const fits = await agreed({ ...memberOf('an easy decay', 0), data: { x: range(8), y } });
      for (const { undetermined, stderr } of fits) {
        expect(undetermined).toEqual(['k']);
        expect(stderr).toEqual({ a: expect.closeTo(0.02, 1), k: Infinity, c: expect.closeTo(0.008, 2) });
      }
    },
  );

  test('on a break that lies on a row', async () => {
    const y = [0.92, 3.85, 4.79, 5.9, 8.02, 9.78, 9.17, 9.99, 10.19, 8.64, 9.11, 10.35];
    for (const fit of await agreed({ ...memberOf('a broken line', 0), data: { x: range(12), y } })) {
      expect([fit.success, fit.params.b, fit.fun]).toEqual([true, expect.closeTo(5, 6), expect.closeTo(3.51753, 5)]);
      expect(warningsOf(fit)).toEqual(['kink b']);
      expect(Object.values(fit.stderr).every(Number.isFinite)).toBe(true);
    }
  });
});

describe('the edge of a domain', () => {
  test('names the row that would not be finite', async () => {
    const h = [2.99, 4, 5, 5.5, 6, 6.5, 7, 9, 13, 20.85, 27.9];
    const y = [30, 110, 225, 300, 390, 490, 600, 1175, 4350, 16498, 31100];
    const { params, warnings } = await curveFit('a*(h - e)^b', { h, y });
    expect(params.e).toBeCloseTo(2.99, 6);
    expect(warnings).toEqual([
      { code: 'edge', parameters: ['e'], row: 0, message: expect.stringContaining('h = 2.99') },
    ]);
  });

  test('is not taken for a flat direction', async () => {
    const { warnings } = await curveFit('a*x^b', { x: [25, 50, 0, 75, 100], y: [0.043, 0.022, 1, 0.014, 0.011] });
    expect(warnings).toMatchObject([{ code: 'edge', parameters: ['b'], row: 2 }]);
  });
});

describe('twins', () => {
  const ORAL = 'conc = dose*ka/(V*(ka - ke))*(exp(-ke*t) - exp(-ka*t))';

  describe.skipIf(lacksSharedData())('of the theophylline data', () => {
    const subject = (id) => {
      const lines = readFileSync(sharedData('theophylline.csv'), 'utf8').trim().split('\n');
      const rows = lines.map((line) => line.split(',').map(Number)).filter((row) => row[0] === id);
      return Object.fromEntries(['dose', 't', 'conc'].map((name, j) => [name, rows.map((row) => row[j + 1])]));
    };

    test.each(range(12).map((k) => k + 1))('subject %i is on one branch for every seed', async (id) => {
      for (const seed of range(4)) {
        const { params, warnings } = await curveFit(ORAL, subject(id), {}, { seed });
        expect(params.ka).toBeGreaterThan(params.ke);
        expect(warnings.map(({ code }) => code)).toEqual(['twin']);
        expectDigits([warnings[0].params.ka, warnings[0].params.ke], [params.ke, params.ka], 4);
      }
    });

    test.each(range(12).map((k) => k + 1))('one start settles subject %i', async (id) => {
      const [fast, slow] = [
        await curveFit(ORAL, subject(id), { ka: 1.5 }),
        await curveFit(ORAL, subject(id), { ka: 0.05 }),
      ];
      expect([fast.params.ka > fast.params.ke, slow.params.ka < slow.params.ke]).toEqual([true, true]);
      expect([...fast.warnings, ...slow.warnings]).toEqual([]);
    });
  });

  test.each(range(6))('a start for the top of a falling curve keeps it on top: seed %i', async (seed) => {
    const random = new Random(seed);
    const x = range(12).map((i) => 10 ** (i / 2 - 9));
    const y = x.map((dose) => 8 + 90 / (1 + (dose / 4e-7) ** 1.2) + 2 * random.normal());
    const formula = 'bottom + (top - bottom)/(1 + 10^((mid - log10(x))*hill))';
    const { params, warnings } = await curveFit(formula, { x, y }, { top: 100 }, { seed });
    expect([params.top > 90, params.hill < 0, warnings]).toEqual([true, true, []]);
  });
});

test('parameters that grow without limit are a runaway, and no minimum', async () => {
  const x = [1e-9, 1e-8, 3e-8, 1e-7, 3e-7, 1e-6, 3e-6, 1e-5];
  const y = [-22.3, 15.3, 14.1, 20.2, 43.1, 67.5, 82.5, 103.5];
  const { success, warnings, message } = await curveFit('b + (t - b)/(1 + (e/x)^h)', { x, y });
  expect([success, warnings[0].code]).toEqual([false, 'runaway']);
  expect(warnings[0].parameters).toContain('e');
  expect(message).not.toContain('Converged');
});

test.each(range(12))('a formula that cancels does not fit its own rounding errors: seed %i', async (seed) => {
  // The data curve upwards at the end, so no top is finite. With h < 0, two terms of 1e15 then leave steps of 0.1.
  const [random, x] = [new Random(seed), range(8).map((i) => 2 ** i)];
  const data = { x, y: x.map((at) => 1 + 0.3 * at ** 0.7 + 1e-4 * at ** 2 + 0.1 * random.normal()) };
  const [fit, limit] = [await curveFit('b + (t - b)/(1 + (e/x)^h)', data), await curveFit('b + a*x^h', data)];
  expect(fit.reason).toBe('unbounded');
  expectDigits(fit.fun, limit.fun, 1.5);
});

test.each(range(8))('with no start, a jump goes in the best of the gaps: seed %i', async (seed) => {
  const [random, x] = [new Random(seed), range(100)];
  const y = x.map((at) => (at > 8 + 11 * seed ? 1 : 0) + 0.8 * random.normal());
  const spread = (part) =>
    part.reduce((sum, value) => sum + value ** 2, 0) - part.reduce((a, b) => a + b) ** 2 / part.length;
  const least = Math.min(...x.slice(1).map((k) => spread(y.slice(0, k)) + spread(y.slice(k))));
  const fit = await curveFit('a + d*(x - x0)/abs(x - x0)', { x, y });
  expectDigits(fit.fun, least, 9);
  expect(warningsOf(fit)).toContain('kink x0');
});

test('a function may have as many arguments as a formula has room for', async () => {
  const { params } = await curveFit(`y=min(t${',a'.repeat(1990)})`, { t: [1, 2, 3, 4, 5], y: [1, 2, 2.5, 2.5, 2.5] });
  expect(params.a).toBeCloseTo(2.5, 9);
});

test('a best value on its bound suggests a wider range', async () => {
  const { formula, data } = memberOf('an easy decay', 0);
  const fit = await curveFit(formula, data, { k: { min: 0.6, max: 2 } });
  expect([fit.atBound, warningsOf(fit)]).toEqual([['k'], ['atBound k']]);
  expect(fit.warnings[0].message).toContain('wider range');
});

describe('a clean fit has no warning', () => {
  test.skipIf(lacksSharedData())("on NIST's problems, from either start", async () => {
    for (const { name, model, starts, x, x2 = x, y } of nistRegressions()) {
      for (const start of starts) {
        const given = Object.fromEntries(start.map((value, j) => [`b${j + 1}`, value]));
        expect([name, warningsOf(await curveFit(model, { x, x2, y }, given))]).toEqual([name, []]);
      }
    }
  });

  test.each(Object.keys(SHAPES))('on the shape %s', async (name) => {
    const { formula, data, truth } = instanceOf(name, 1);
    expect(warningsOf(await curveFit(formula, data, truth))).toEqual([]);
  });
});

test.each(['a*exp(-(x - m)^2/(2*s^2)) + c', 'a*exp(-k*x)', 'a*sin(w*x + p) + c', 'b + (t - b)/(1 + (e/x)^h)'])(
  'data that are all 0 fit %s exactly, and leave its shape undetermined',
  async (model) => {
    const x = Array.from({ length: 32 }, (_, i) => i);
    const fit = await curveFit(model, { x, y: x.map(() => 0) });
    expect([fit.fun, fit.warnings.map(({ code }) => code)]).toEqual([0, ['undetermined']]);
    expect(Object.values(await fit.profile()).flat()).not.toContain(NaN);
  },
);
