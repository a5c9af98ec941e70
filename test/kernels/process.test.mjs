// The addon's Gaussian process, against its formulas in plain JavaScript.
import { runtime } from 'madam-opt';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { cholesky, solveLower, solveUpper } from '../../dist/linalg/cholesky.js';
import { dot, range, total, vector } from '../../dist/linalg/dense.js';
import { Random } from '../../dist/support/random.js';

const random = new Random(3);
const isChoice = Int32Array.of(0, 1, 0);
const draw = () => Float64Array.of(random.uniform(), random.below(4), random.uniform());
const create = (sites) =>
  addon().createCorrelation(sites.length, Float64Array.from(sites.flatMap((site) => [...site])), isChoice);

function matern(weights, a, b) {
  const r = Math.sqrt(5 * total(weights.map((w, j) => w * (isChoice[j] ? Number(a[j] !== b[j]) : (a[j] - b[j]) ** 2))));
  return (1 + r + (r * r) / 3) * Math.exp(-r);
}

function plain(sites, y, weights, nugget) {
  const L = cholesky(sites.length, (i, j) => matern(weights, sites[i], sites[j]) + (i === j ? nugget : 0));
  const [alpha, logDeterminant] = [solveUpper(L, solveLower(L, y)), total(L.map((row, i) => 2 * Math.log(row[i])))];
  return { L, alpha, logDeterminant, cost: (dot(y, alpha) + logDeterminant) / 2 };
}

describe.each(addon().levels)('with %s', (level) => {
  const usual = runtime().simd;
  beforeAll(() => addon().setSimd(level));
  afterAll(() => addon().setSimd(usual));

  test.each([1, 2, 7, 16, 37])('%i sites give the likelihood, its slopes and the predictions', (count) => {
    const [sites, y] = [range(count).map(draw), vector(count, () => random.normal())];
    const [weights, nugget, h] = [Float64Array.of(4, 0.5, 9), 0.05, 1e-6];
    const [native, { L, alpha, logDeterminant }] = [create(sites), plain(sites, y, weights, nugget)];
    expect(native.factor(weights, nugget)).toBeCloseTo(logDeterminant, 9);
    const solved = y.slice();
    native.solve(solved);
    solved.forEach((entry, i) => expect(entry).toBeCloseTo(alpha[i], 9));

    const slope = (moved) => (plain(sites, y, ...moved(h)).cost - plain(sites, y, ...moved(-h)).cost) / (2 * h);
    const byWeight = new Float64Array(3);
    expect(native.differentiate(alpha, byWeight)).toBeCloseTo(
      slope((e) => [weights, nugget + e]),
      4,
    );
    byWeight.forEach((entry, j) =>
      expect(entry).toBeCloseTo(
        slope((e) => [weights.with(j, weights[j] + e), nugget]),
        5,
      ),
    );

    const [point, mean, variance] = [draw(), new Float64Array(1), new Float64Array(1)];
    const r = vector(count, (i) => matern(weights, point, sites[i]));
    native.predict(alpha, point, mean, variance);
    expect(mean[0]).toBeCloseTo(dot(r, alpha), 9);
    expect(variance[0]).toBeCloseTo(1 - dot(solveLower(L, r), solveLower(L, r)), 9);
  });
});

test('a factorization that fails says so, and nothing may then use it', () => {
  const [site, weights] = [draw(), Float64Array.of(1, 1, 1)];
  const native = create([site, site]);
  expect(native.factor(weights, 1e-8)).toBeCloseTo(Math.log(2e-8), 5);
  expect(native.factor(weights, 0)).toBeNaN();
  expect(native.factor(weights.with(0, NaN), 1)).toBeNaN();
  expect(() => native.solve(new Float64Array(2))).toThrow('factored first');
});

test('arrays of the wrong size, or that overlap, are refused', () => {
  expect(() => addon().createCorrelation(2, new Float64Array(5), isChoice)).toThrow('the length of sites must be 6');
  expect(() => addon().createCorrelation(1, new Float64Array(), new Int32Array())).toThrow('isChoice');
  expect(() => addon().createCorrelation(1e6, new Float64Array(3), isChoice)).toThrow('count must be');
  const [native, three] = [create([draw(), draw(), draw()]), Float64Array.of(1, 1, 1)];
  expect(() => native.factor(three, -1)).toThrow('nugget');
  native.factor(three, 1);
  expect(() => native.solve(new Float64Array(4))).toThrow('the length of values');
  expect(() => native.differentiate(three, three)).toThrow('apart');
  expect(() => native.predict(three, three, new Float64Array(2), new Float64Array(2))).toThrow('the length of points');
});
