import { expect, test } from 'vitest';
import { triangularFactor } from '../../dist/linalg/qr.js';
import { Uncertainty } from '../../dist/statistics/uncertainty.js';
import { drive } from '../search/helpers.mjs';

const x = Float64Array.of(0, 1, 2, 3, 4);
const ones = x.map(() => 1);
const scaled = (column, factor) => column.map((entry) => entry * factor);
const of = (fit) => drive(Uncertainty.of(fit));
const from = (columns, rest) => of({ factor: triangularFactor(columns), rows: 5, squares: 6, ...rest });
const near = (values) => values.map((value) => expect.closeTo(value, 12));

// For a line through these five points, (JᵀJ)⁻¹ is [[0.6, −0.2], [−0.2, 0.1]].
test("a line has the textbook's covariance, errors and intervals", () => {
  const line = from([ones, x]);
  expect(line).toMatchObject({ dof: 3, undetermined: [] });
  expect([...line.covariance.data]).toEqual(near([1.2, -0.4, -0.4, 0.2]));
  expect([...line.stderr]).toEqual(near([Math.sqrt(1.2), Math.sqrt(0.2)]));
  expect(line.intervals([0, 7])[1][1]).toBeCloseTo(7 + 3.182446305 * Math.sqrt(0.2), 6);
  expect(line.errorOf(Float64Array.of(1, 2))).toBeCloseTo(Math.sqrt(2 / 5), 12);
  expect([...line.profile(1)]).toEqual(near([-2, 1]));
});

test('the Jacobian serves as well as its factor', () => {
  const factor = Array.from(x, (value) => Float64Array.of(1, value));
  expect([...of({ factor, rows: 5, squares: 6 }).stderr]).toEqual(near([...from([ones, x]).stderr]));
});

test('a known variance drops the factor, and takes the normal law', () => {
  const line = from([ones, x], { absoluteSigma: true });
  expect([...line.covariance.data]).toEqual(near([0.6, -0.2, -0.2, 0.1]));
  expect(line.reach()).toBeCloseTo(1.959964, 5);
});

test.each([1e-200, 1e-20, 1e20, 1e200])('a unit of %d changes only that error', (unit) => {
  const line = from([ones, scaled(x, unit)]);
  expect(line.undetermined).toEqual([]);
  expect([line.stderr[0], line.stderr[1] * unit]).toEqual(near([Math.sqrt(1.2), Math.sqrt(0.2)]));
});

test('parameters that act only together are named, and the others keep their errors', () => {
  const fit = from([scaled(x, 1e9 / 3), ones, scaled(x, 0.7)]);
  expect(fit).toMatchObject({ dof: 3, undetermined: [0, 2] });
  expect([...fit.stderr]).toEqual([Infinity, expect.closeTo(Math.sqrt(1.2), 12), Infinity]);
  expect(fit.intervals([1, 1, 1])[0]).toEqual([-Infinity, Infinity]);
  expect(fit.errorOf(Float64Array.of(2e9 / 3, 1, 1.4))).toBeCloseTo(Math.sqrt(2 / 5), 12);
});

test.each([0, NaN, Infinity])('a column of %d is undetermined, even in a perfect fit', (entry) => {
  const factor = Array.from(x, (value) => Float64Array.of(value, entry));
  expect([...of({ factor, rows: 5, squares: 0 }).stderr]).toEqual([0, Infinity]);
});

test("a difference between columns counts only above the Jacobian's own error", () => {
  const columns = [x, x.map((value) => value + 1e-8), x.map((value) => value ** 2)];
  expect(from(columns).undetermined).toEqual([]);
  expect(from(columns, { accuracy: 1e-7 }).undetermined).toEqual([0, 1]);
  expect(from(columns, { accuracy: [0, 0, 1e-7] }).undetermined).toEqual([]);
});

test('a fixed parameter has no error and takes no freedom', () => {
  const fit = from([ones, x], { fixed: [1] });
  expect(fit).toMatchObject({ dof: 4, undetermined: [] });
  expect([...fit.covariance.data]).toEqual(near([0.3, 0, 0, 0]));
  expect(fit.intervals([1, 2])[1]).toEqual([2, 2]);
});

test('with no freedom left, errors are infinite though the parameters are determined', () => {
  const fit = from([ones.slice(0, 2), x.slice(0, 2)], { rows: 2, squares: 0 });
  expect(fit).toMatchObject({ dof: 0, undetermined: [], stderr: Float64Array.of(Infinity, Infinity) });
});

test('more parameters than residuals leave them undetermined', () => {
  const columns = [Float64Array.of(1, 2), Float64Array.of(3, 1), Float64Array.of(1, 1)];
  expect(from(columns, { rows: 2 })).toMatchObject({ dof: 0, undetermined: [0, 1, 2] });
});
