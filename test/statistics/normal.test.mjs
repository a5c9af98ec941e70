import { expect, test } from 'vitest';
import { logExpectedShortfall, logProbabilityBetween } from '../../dist/statistics/normal.js';

// From mpmath, at 60 digits.
test.each([
  [-10000, -50000010.12927891, -50000019.33961931],
  [-40, -804.6084420137538, -808.29856835662],
  [-3.001, -6.61100978489093, -7.873218837326243],
  [-2.999, -6.6044435875705805, -7.866154162275598],
  [0, -0.6931471805599453, -0.9189385332046728],
  [2, -0.02301290932896349, 0.6973835457882284],
  [3.5, -0.00023265614137680455, 1.2527796771896116],
  [9, -1.1285884059538405e-19, 2.1972245773362196],
])('the logarithms of the integrals at %d', (z, below, shortfall) => {
  expect(logProbabilityBetween(-Infinity, z) / below).toBeCloseTo(1, 11);
  expect(logProbabilityBetween(-z, Infinity) / below).toBeCloseTo(1, 11);
  expect(logExpectedShortfall(z) / shortfall).toBeCloseTo(1, 11);
});

test('the chance of an interval', () => {
  expect(Math.exp(logProbabilityBetween(-1, 1))).toBeCloseTo(0.6826894921370859, 14);
  expect(logProbabilityBetween(40, 41)).toBeCloseTo(-804.6084420137538, 9);
});
