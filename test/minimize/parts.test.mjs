// The methods and measurements of lib/search, each alone: no run, evaluator or plan.
import { describe, expect, test } from 'vitest';
import { measureNoise } from '../../dist/search/derivatives/noise.js';
import { Domain } from '../../dist/search/domain.js';
import { bfgs } from '../../dist/search/methods/bfgs/index.js';
import { newton } from '../../dist/search/methods/newton/index.js';
import { trustRegion } from '../../dist/search/methods/trust-region/index.js';
import { spelledOut } from '../../dist/search/protocol.js';
import { SILENCE, Tolerance } from '../../dist/search/tolerance.js';
import { Random } from '../../dist/support/random.js';

function drive(search, loss, gradient) {
  for (let next = search.next(); ;) {
    if (next.done) return next.value;
    const { kind, points, x } = next.value;
    next = search.next(kind === 'values' ? spelledOut(points).map((point) => ({ f: loss(point) })) : x && gradient(x));
  }
}

const x = Float64Array.of(1, 1);
const settingOf = (width, box) => ({ domain: Domain.around(x, box), width, random: new Random(1) });
const quadratic = ([a, b]) => 1 + (a - 2) ** 2 + 100 * (a + b - 5) ** 2;
const slopes = ([a, b]) => Float64Array.of(2 * (a - 2) + 200 * (a + b - 5), 200 * (a + b - 5));
const start = { x, f: quadratic(x), noise: SILENCE, axes: [Float64Array.of(0.1, 0), Float64Array.of(0, 0.1)] };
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

describe('noise is measured', () => {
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
