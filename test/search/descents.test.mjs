// The methods and measurements of lib/search, each alone: no run, evaluator or remedy.
import { describe, expect, test } from 'vitest';
import { measureNoise, noiseIn } from '../../dist/search/derivatives/noise.js';
import { bfgs } from '../../dist/search/methods/bfgs/index.js';
import { newton } from '../../dist/search/methods/newton/index.js';
import { trustRegion } from '../../dist/search/methods/trust-region/index.js';
import { examine } from '../../dist/search/strategies/examination.js';
import { History } from '../../dist/search/strategies/history.js';
import { NO_NOISE, Tolerance } from '../../dist/search/tolerance.js';
import { Random } from '../../dist/support/random.js';
import { drive, numbers, settingAt } from './helpers.mjs';

const x = Float64Array.of(1, 1);
const settingOf = (width, box) => settingAt(x, { width, box });
const quadratic = ([a, b]) => 1 + (a - 2) ** 2 + 100 * (a + b - 5) ** 2;
const slopes = ([a, b]) => Float64Array.of(2 * (a - 2) + 200 * (a + b - 5), 200 * (a + b - 5));
const start = { x, f: quadratic(x), noise: NO_NOISE, axes: [Float64Array.of(0.1, 0), Float64Array.of(0, 0.1)] };
const tolerance = new Tolerance(start.f);

describe.each([
  ['the trust region', (setting) => trustRegion(setting, tolerance, start, [])],
  ["Newton's method", (setting) => newton(setting, tolerance, start)],
  ['limited-memory BFGS', (setting) => bfgs(setting, tolerance, start)],
])('%s', (_, method) => {
  test.each([1, 8])('finds the minimum of a quadratic, %d points at a time', (width) => {
    const found = drive(method(settingOf(width)), quadratic, slopes);
    expect([...found.x]).toEqual([expect.closeTo(2, 3), expect.closeTo(3, 3)]);
  });

  test('slides along a bound', () => {
    const found = drive(method(settingOf(1, { lower: [0, 0], upper: [9, 2] })), quadratic, slopes);
    expect([...found.x]).toEqual([expect.closeTo(302 / 101, 3), expect.closeTo(2, 9)]);
  });
});

describe('where a line search has failed, and the directions have folded along a ridge,', () => {
  const axes = [numbers(1.01, 1), numbers(1, 1.01)];
  function isSmooth(loss, lineSearchFailed) {
    const at = { x, f: loss(x), noise: NO_NOISE, axes, lineSearchFailed };
    return drive(examine({ setting: settingAt(x), tolerance: new Tolerance(10), at }, new History(at)), loss).smooth;
  }

  test.each([0.001, 0.02, 0.1])(
    'a kink whose gentler side has a slope of %d does not pass for a parabola',
    (gentle) => {
      const loss = ([a, b]) => 2 + Math.max(a - b, gentle * (b - a)) + 100 * ((a - 1) ** 2 + (b - 1) ** 2);
      // The differences alone do not show it.
      expect([isSmooth(loss, false), isSmooth(loss, true)]).toEqual([true, false]);
    },
  );

  test('a floor that seems level does not pass for a plateau', () => {
    const loss = ([a, b]) => 2 + 1e-9 * Math.abs(a - b);
    expect([isSmooth(loss, false), isSmooth(loss, true)]).toEqual([true, false]);
  });
});

describe('noise is measured', () => {
  test.each([2, 5])('for each output apart, by differences of order %i', (order) => {
    const random = new Random(order);
    const table = Array.from({ length: 2000 }, (_, k) =>
      numbers(5 * k + random.normal(), 7 - k + 0.01 * random.normal(), k),
    );
    expect([...noiseIn(table, order)]).toEqual([expect.closeTo(1, 0.7), expect.closeTo(0.01, 2.7), 0]);
  });

  test('without one outlier', () => {
    const random = new Random(3);
    const table = Array.from({ length: 12 }, (_, k) => numbers(random.normal() + (k === 5 ? 1e6 : 0)));
    expect(noiseIn(table, 2)[0]).toBeLessThan(5);
  });

  const measured = (loss) => drive(measureNoise(settingOf(1), { x, f: loss(x) }), loss).noise;

  test('as no more than rounding on a smooth loss', () => {
    expect(measured(quadratic).size).toBeLessThan(1e-12);
  });

  test.each([
    ['random', (random) => (point) => quadratic(point) + 1e-3 * random.normal(), false],
    ['rounded', () => (point) => Number(quadratic(point).toFixed(2)) / 3, true],
  ])('to within a small factor on a %s loss', (_, make, stepped) => {
    const noise = measured(make(new Random(2)));
    expect(noise.stepped).toBe(stepped);
    expect(Math.abs(Math.log10(noise.size / 1e-3))).toBeLessThan(0.6);
  });
});
