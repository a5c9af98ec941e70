import { Adam } from 'madam-opt';
import { expect, test } from 'vitest';

test("AMSGrad's maximum is taken before bias correction", () => {
  const adam = new Adam([0], { alpha: 1, beta1: 0, beta2: 0.5, eps: 0, amsgrad: true });
  adam.step([4]);
  // v is 8, then 4.5. The maximum, 8, is corrected for t = 2; corrected first, it would be 16.
  expect(adam.step([1])[0]).toBeCloseTo(-1 / Math.sqrt(8 / 0.75), 14);
});

test('eps is added before bias correction', () => {
  expect(new Adam([0], { alpha: 1, beta1: 0, beta2: 0.75, eps: 1 }).step([2])[0]).toBeCloseTo(-0.5, 14);
});

test('eps may be 0 even where the gradient is', () => {
  expect([...new Adam([1, 1], { alpha: 0.5, eps: 0 }).update([0, 3])]).toEqual([1, expect.closeTo(0.5, 14)]);
});
