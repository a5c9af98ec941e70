import { readFileSync } from 'node:fs';
import { leastSquares } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { nistFunction } from '../../bench/nist.mjs';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { expectNear } from '../helpers/numbers.mjs';
import {
  against,
  decay,
  decayErrors,
  decayJacobian,
  expectRelative,
  reference,
  squares,
  START,
} from './fixtures/problems.mjs';

const { sigma } = reference;

describe.each([
  ['by differences', {}],
  ['with a Jacobian', { jacobian: decayJacobian }],
])('%s', (_, how) => {
  test.each([
    ['plain', {}],
    ['weighted', { sigma }],
    ['absolute', { sigma: Float64Array.from(sigma), absoluteSigma: true }],
  ])("the %s fit has SciPy's parameters, covariance and intervals", async (name, options) => {
    const { x, fun, covariance, margins99 } = reference[name];
    const result = await leastSquares(decay, START, { ...how, ...options });
    expect(result).toMatchObject({
      success: true,
      dof: 22,
      undetermined: [],
      atBound: [],
      covariance: { rows: 3, cols: 3 },
    });
    expectRelative(result.x, x, 1e-7);
    expectRelative([result.fun, squares(result.residuals)], [fun, fun], 1e-12);
    expectRelative(result.covariance.data, covariance, 1e-5);
    expectRelative(
      result.stderr,
      [0, 4, 8].map((k) => Math.sqrt(covariance[k])),
      1e-5,
    );
    expectNear(
      result.intervals(0.99).flat(),
      x.flatMap((value, j) => [value - margins99[j], value + margins99[j]]),
      1e-6,
    );
  });

  test.each(Object.entries(reference.robust))("the %s fit is SciPy's", async (robust, { x, fun }) => {
    const spoilt = against(reference.spoilt);
    const result = await leastSquares(spoilt, START, { ...how, sigma, robust, robustScale: 1.5 });
    expect(result).toMatchObject({ success: true, robustScale: 1.5 });
    expectRelative(result.x, x, 1e-6);
    expectRelative([result.fun], [fun], 1e-10);
    expectRelative(
      result.residuals,
      spoilt(result.x).map((residual, i) => residual / sigma[i]),
      1e-15,
    );
  });

  test("a fit that meets a bound is SciPy's, and says so", async () => {
    const result = await leastSquares(decay, START, {
      ...how,
      sigma,
      bounds: [
        [0, 10],
        [0, 10],
        [-1, 0.8],
      ],
    });
    expectRelative(result.x, reference.bounded.x, 1e-7);
    expect(result).toMatchObject({
      success: true,
      atBound: [2],
      message: expect.stringContaining('x[2] is on a bound'),
    });
    expect(result.x[2]).toBe(0.8);
  });
});

test.each(['huber', 'softL1', 'cauchy'])(
  '%s finds its own scale, in any units, and ignores the outliers',
  async (robust) => {
    const spoilt = against(reference.spoilt);
    const result = await leastSquares(spoilt, START, { robust });
    expectNear(result.x, reference.plain.x, (j) => 2 * decayErrors[j]);
    expectRelative(result.stderr, decayErrors, 0.6);
    const tiny = await leastSquares((x) => spoilt(x).map((residual) => 1e-9 * residual), START, { robust });
    expectRelative([...tiny.x, tiny.robustScale], [...result.x, 1e-9 * result.robustScale], 1e-2);
  },
);

describe.skipIf(lacksSharedData())("NIST's regressions", () => {
  test('from both starts give the certified parameters and standard errors', async () => {
    const problems = JSON.parse(readFileSync(sharedData('nist-nonlinear.json'), 'utf8'));
    for (const { name, model, starts, x, x2, y, certified, stderr } of problems) {
      const at = nistFunction(model);
      for (const start of starts) {
        const result = await leastSquares((b) => y.map((seen, i) => at(b, x[i], x2?.[i]) - seen), start);
        expect({ name, ...result }).toMatchObject({ name, success: true, undetermined: [] });
        expectRelative(result.x, certified, 1e-5);
        // Its residuals are rounding errors.
        if (name !== 'Lanczos1') expectRelative(result.stderr, stderr, 1e-4);
      }
    }
  });
});
