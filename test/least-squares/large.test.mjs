// Problems whose algebra is done in the addon.
import { leastSquares } from 'madam-opt';
import { expect, test } from 'vitest';
import { range, vector } from '../../dist/linalg/dense.js';
import { expectNear } from '../helpers/numbers.mjs';

/** Each parameter's cube is measured twice, 0.1 to either side of the truth. */
const truth = (j) => 1 + j / 100;
const cubes = (x) => vector(2 * x.length, (i) => x[i >> 1] ** 3 - truth(i >> 1) ** 3 + (i % 2 ? 0.1 : -0.1));

test('150 parameters get their values and their errors', async () => {
  const fit = await leastSquares(cubes, new Float64Array(150).fill(0.5));
  expect(fit).toMatchObject({ reason: 'converged', dof: 150, undetermined: [] });
  expectNear(fit.x, range(150).map(truth), 1e-8);
  const errors = range(150).map((j) => 0.1 / (3 * truth(j) ** 2));
  expectNear(fit.stderr, errors, 1e-7);
  expectNear(fit.covariance.data.subarray(0, 2), [errors[0] ** 2, 0], 1e-9);
});

test('of 130, the two that act only as a sum are undetermined, and a bound holds', async () => {
  const summed = (x) => cubes(x.subarray(1).with(0, x[0] + x[1]));
  const bounds = range(130).map((j) => [0, j === 129 ? 2 : 9]);
  const fit = await leastSquares(summed, new Float64Array(130).fill(0.7), { bounds });
  expect(fit).toMatchObject({ success: true, undetermined: [0, 1], atBound: [129] });
  expectNear([fit.x[0] + fit.x[1], fit.x[50]], [truth(0), truth(49)], 1e-7);
});

test('the event loop turns while a step is worked out, and an abort ends it there', async () => {
  const stop = new AbortController();
  let calls = 0;
  const counted = (x) => {
    // The first Jacobian is complete, so nothing more is evaluated until the first step is known.
    if (++calls === 1 + x.length) setTimeout(() => stop.abort(), 1);
    return cubes(x);
  };
  const fit = await leastSquares(counted, new Float64Array(800).fill(0.5), { signal: stop.signal });
  expect(fit).toMatchObject({ reason: 'aborted', nfev: 801 });
});
