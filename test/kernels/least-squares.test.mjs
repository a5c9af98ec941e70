import fc from 'fast-check';
import { setThreads } from 'madam-opt';
import { beforeAll, describe, expect, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { Random } from '../../dist/support/random.js';
import { expectNear, expectSameBits, fenced } from '../helpers/numbers.mjs';
import { precisions } from '../helpers/optimizers.mjs';
import { plainGradient, plainPredict } from '../reference/least-squares.mjs';

function absolute(vector) {
  const result = new Float64Array(vector);
  for (let i = 0; i < result.length; i++) result[i] = Math.abs(result[i]);
  return result;
}

function checkShape({ Type, epsilon }, rows, cols, { seed, offset, exponent }, threadCounts = [1]) {
  const random = new Random(seed);
  const filled = (length, size) => fenced(Type, offset, length, () => size * (2 * random.uniform() - 1));
  const A = { data: filled(rows * cols, 10 ** exponent).view, rows, cols };
  const theta = filled(cols, 1).view;
  const b = filled(rows, 10 ** exponent).view;

  const [first, ...others] = threadCounts.map((threads) => {
    setThreads(threads);
    const [predicted, gradient] = [filled(rows, 1), filled(cols, 1)];
    addon().predict(A.data, theta, predicted.view);
    addon().leastSquaresGradient(A.data, theta, b, gradient.view);
    expect(predicted.intact() && gradient.intact()).toBe(true);
    return [predicted.view, gradient.view];
  });
  for (const other of others) other.forEach((result, k) => expectSameBits(result, first[k]));

  // Rounding errors are relative to the same sums with nothing cancelled.
  const sizes = { ...A, data: absolute(A.data) };
  const predictedScale = plainPredict(sizes, absolute(theta));
  const gradientScale = plainGradient(
    sizes,
    absolute(b).map((x) => -x),
    absolute(theta),
  );
  expectNear(first[0], plainPredict(A, theta), (i) => 8 * epsilon * predictedScale[i]);
  expectNear(first[1], plainGradient(A, b, theta), (j) => (8 + Math.sqrt(rows)) * epsilon * gradientScale[j]);
}

describe.each(addon().levels)('%s', (level) => {
  beforeAll(() => addon().setSimd(level));

  describe.each(precisions)('Float$bits', (precision) => {
    const { decades } = precision;
    const inputs = fc.record({
      seed: fc.nat(),
      offset: fc.integer({ min: 0, max: 7 }),
      exponent: fc.oneof(fc.constantFrom(-decades, decades), fc.integer({ min: -decades, max: decades })),
    });

    test('matches the plain version with 1 to 70 rows and columns', () => {
      for (let cols = 1; cols <= 70; cols++) {
        const holds = (rows, input) => checkShape(precision, rows, cols, input);
        fc.assert(fc.property(fc.integer({ min: 1, max: 70 }), inputs, holds), { seed: cols, numRuns: 6 });
      }
    });

    test.each([
      [200_001, 11],
      [8_503, 251],
      [17_003, 251],
      [15, 140_003],
      [5, 530_001],
    ])('matches it on %i × %i, with the same bits at any thread count', (rows, cols) => {
      const holds = (input) => checkShape(precision, rows, cols, input, [1, 2, 3]);
      fc.assert(fc.property(inputs, holds), { seed: rows, numRuns: 1 });
    });
  });
});
