import cephes from 'cephes';
import { describe, expect, test } from 'vitest';
import { effectiveSquares, estimateScale, ROBUST_LOSSES, robustSum } from '../../dist/statistics/robust.js';

const normal = Float64Array.from({ length: 5000 }, (_, i) => 3 * cephes.ndtri((i + 0.5) / 5000));
const squares = (values) => values.reduce((sum, value) => sum + value ** 2, 0);

describe.each([
  ['huber', 0.25 + 8],
  ['softL1', 8 * (Math.sqrt(1.0625) - 1) + 8 * (Math.sqrt(3.25) - 1)],
  ['cauchy', 4 * Math.log(1.0625 * 3.25)],
])('%s', (loss, sum) => {
  const { rho, weight, curvature, tuning } = ROBUST_LOSSES[loss];

  test("is SciPy's", () => {
    expect(robustSum(loss, 2, Float64Array.of(0.5, -3))).toBeCloseTo(sum, 12);
  });

  test.each([0.3, 2.5])('has the right derivatives at %d', (r) => {
    const [h, half] = [1e-4, (at) => rho(at * at) / 2];
    expect(weight(r * r) * r).toBeCloseTo((half(r + h) - half(r - h)) / (2 * h), 6);
    expect(curvature(r * r)).toBeCloseTo((half(r + h) - 2 * half(r) + half(r - h)) / h ** 2, 5);
  });

  test('at its estimated scale, is 95% efficient on normal errors', () => {
    const scale = estimateScale(loss, normal, 2);
    expect(scale / tuning).toBeCloseTo(3, 1);
    expect(squares(normal) / effectiveSquares(loss, scale, normal, 2)).toBeCloseTo(0.95, 2);
  });

  test('is hardly moved by gross outliers', () => {
    const spoiled = normal.map((value, i) => (i % 50 === 0 ? 1e6 : value));
    expect(effectiveSquares(loss, estimateScale(loss, spoiled, 2), spoiled, 2) / squares(normal)).toBeLessThan(1.2);
  });

  test('has a scale above 0 for an exact fit', () => {
    expect(estimateScale(loss, new Float64Array(4), 2)).toBeGreaterThan(0);
    expect(estimateScale(loss, Float64Array.of(0, 0, 0, 0, 5), 1)).toBeGreaterThan(0);
  });
});
