import { describe, expect, test } from 'vitest';
import { estimateScale, ScaledLoss } from '../../dist/fitting/robust.js';
import { cephes } from '../../dist/statistics/cephes.js';

const normal = Float64Array.from({ length: 5000 }, (_, i) => 3 * cephes().ndtri((i + 0.5) / 5000));
const squares = (values) => values.reduce((sum, value) => sum + value ** 2, 0);

describe.each([
  ['huber', 0.25 + 8, 1.345],
  ['softL1', 8 * (Math.sqrt(1.0625) - 1) + 8 * (Math.sqrt(3.25) - 1), 1.287],
  ['cauchy', 4 * Math.log(1.0625 * 3.25), 2.385],
])('%s', (loss, sum, tuning) => {
  test("is SciPy's", () => {
    expect(new ScaledLoss(loss, 2).cost(Float64Array.of(0.5, -3))).toBeCloseTo(sum, 12);
  });

  test.each([0.3, 2.5])('has the right derivatives at %d', (r) => {
    const [h, scaled] = [1e-4, new ScaledLoss(loss, 1)];
    const half = (at) => scaled.cost(Float64Array.of(at)) / 2;
    expect(scaled.weight(r) * r).toBeCloseTo((half(r + h) - half(r - h)) / (2 * h), 6);
    expect(scaled.curvature(r)).toBeCloseTo((half(r + h) - 2 * half(r) + half(r - h)) / h ** 2, 5);
  });

  test('at its estimated scale, is 95% efficient on normal errors', () => {
    const scale = estimateScale(loss, normal, 2);
    expect(scale / tuning).toBeCloseTo(3, 1);
    expect(squares(normal) / new ScaledLoss(loss, scale).effectiveSquares(normal, 2)).toBeCloseTo(0.95, 2);
  });

  test('is hardly moved by gross outliers', () => {
    const spoiled = normal.map((value, i) => (i % 50 === 0 ? 1e6 : value));
    const scaled = new ScaledLoss(loss, estimateScale(loss, spoiled, 2));
    expect(scaled.effectiveSquares(spoiled, 2) / squares(normal)).toBeLessThan(1.2);
  });

  test('has a scale above 0 for an exact fit', () => {
    expect(estimateScale(loss, new Float64Array(4), 2)).toBeGreaterThan(0);
    expect(estimateScale(loss, Float64Array.of(0, 0, 0, 0, 5), 1)).toBeGreaterThan(0);
  });
});
