import { curveFit } from 'madam-opt';
import { expect } from 'vitest';
import { Random } from '../../dist/support/random.js';

export const spaced = (length, first, last) =>
  Array.from({ length }, (_, i) => first + ((last - first) * i) / (length - 1));

/** A matrix of groups. `curveFor` is given a way to draw numbers, and gives the function of x for one group. */
export function simulated(rows, x, curveFor, seed = 1) {
  const random = new Random(seed);
  const draw = {
    between: (least, most) => least + (most - least) * random.uniform(),
    byRatio: (least, most) => least * (most / least) ** random.uniform(),
    normal: () => random.normal(),
    poisson(mean) {
      let count = 0;
      for (let time = -Math.log(1 - random.uniform()); time < mean; count++) time -= Math.log(1 - random.uniform());
      return count;
    },
  };
  const data = new Float64Array(rows * x.length);
  for (let i = 0; i < rows; i++) data.set(x.map(curveFor(draw, i)), i * x.length);
  return { x, y: { data, rows, cols: x.length } };
}

export const rowOf = ({ data, cols }, i) => data.subarray(i * cols, (i + 1) * cols);

export const DECAY = 'y = a*exp(-k*x) + c';

export const decays = (rows) =>
  simulated(rows, spaced(20, 0, 10), ({ between, normal }) => {
    const [a, k, c] = [between(50, 150), between(0.3, 1.2), between(5, 15)];
    return (x) => a * Math.exp(-k * x) + c + 2 * normal();
  });

export const codesOf = (warnings) => warnings.map(({ code, parameters }) => [code, ...parameters].join(' '));

/** Holds one fit of a batch to a result of curveFit, within so much of a standard error. */
export function expectFit(fits, i, alone, tolerance = 1e-3) {
  const off = Object.keys(alone.params).filter((name) => {
    const [value, error] = [fits.params[name][i], fits.stderr[name][i]];
    const reach = tolerance * alone.stderr[name];
    return !(Math.abs(value - alone.params[name]) <= reach && Math.abs(error - alone.stderr[name]) <= 10 * reach);
  });
  expect(off, `the parameters that differ in fit ${i}`).toEqual([]);
  expect(fits.fun[i] / alone.fun).toBeCloseTo(1, 3);
  expect(fits.r2[i]).toBeCloseTo(alone.r2, 4);
  expect([fits.success[i], fits.dof[i], fits.rows[i]]).toEqual([
    Number(alone.success),
    alone.dof,
    alone.residuals.length,
  ]);
  expect(codesOf(fits.warnings(i))).toEqual(codesOf(alone.warnings));
}

/** The same for every so many rows of a matrix. */
export async function expectAsAlone(fits, [model, { x, y }, parameters, options], every = 1, tolerance = undefined) {
  for (let i = 0; i < y.rows; i += every) {
    expectFit(fits, i, await curveFit(model, { x, y: rowOf(y, i) }, parameters, options), tolerance);
  }
}
