import { readFileSync } from 'node:fs';
import { Adam, Madam } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { Random } from '../../dist/support/random.js';
import { expectNear } from '../helpers/numbers.mjs';
import { recording } from '../helpers/optimizers.mjs';
import { PlainOptimizer } from '../reference/optimizer.mjs';
import { ackley, bowl, rosenbrock, rosenbrockGradient } from '../reference/problems.mjs';

const references = JSON.parse(
  readFileSync(new URL('fixtures/madam-reference.json', import.meta.url), 'utf8'),
  (_, value) => (value === 'Infinity' ? Infinity : value),
);

test.each(references)('reference: $name', ({ options, penalties, theta, gradients, A, b, after }) => {
  const madam = new Madam(theta, options);
  after.forEach((expected, k) => {
    const actual = A ? madam.updateOls(A, b, penalties) : madam.update(gradients[k], penalties);
    expectNear(actual, expected, (i) => 1e-12 * Math.abs(expected[i]));
  });
});

/** How far each probe of one step at θ = 0 went, by coordinate. */
function probesOf(madam, options) {
  const loss = recording(() => 0);
  madam.step(loss, options);
  return loss.seen.slice(1).map((point) => [point.findIndex((x) => x !== 0), point.find((x) => x !== 0)]);
}

describe('probes', () => {
  test.each([
    [5, 1],
    [64, 4],
  ])('%i parameters get %i by default', (length, count) => {
    expect(probesOf(new Madam(new Float64Array(length)))).toHaveLength(count);
  });

  test('are distinct, and fall evenly on coordinates and sides', () => {
    const madam = new Madam(new Float64Array(10));
    const counts = new Array(20).fill(0);
    for (let i = 0; i < 4000; i++) {
      const probes = probesOf(madam, { gradSamples: 3 });
      expect(new Set(probes.map(([index]) => index)).size).toBe(3);
      for (const [index, distance] of probes) counts[2 * index + Number(distance > 0)]++;
    }
    expectNear(
      counts,
      counts.map(() => 600),
      100,
    );
  });

  test('follow the seed, which has a fixed default', () => {
    const drawn = (seed) => probesOf(new Madam(new Float64Array(200), { seed }));
    expect(drawn()).toEqual(drawn());
    expect(drawn(1)).not.toEqual(drawn(2));
    expect(drawn(2 ** 32 + 1)).not.toEqual(drawn(1));
  });

  test('narrow from maxTemp to dx over maxSteps', () => {
    const madam = new Madam([0], { maxTemp: 2, maxSteps: 2, dx: 0.001 });
    const reaches = [0, 1, 2, 3].map(() => Math.abs(probesOf(madam)[0][1]));
    expectNear(reaches, [Math.sqrt(5) - 0.999, Math.SQRT2 - 0.999, 0.001, 0.001], 1e-15);
    expect(Math.abs(probesOf(new Madam([0], { maxTemp: 2 }))[0][1])).toBe(1e-8);
  });

  test('with none, nothing is evaluated and the moments coast at a decaying rate', () => {
    const [madam, plain] = [new Madam([1, 2]), new PlainOptimizer('madam', 2)];
    const loss = recording(bowl);
    madam.step([1, -3]);
    plain.step([1, 2], [1, -3]);
    for (let i = 0; i < 3; i++) {
      expectNear(madam.step(loss, { gradSamples: 0 }), plain.step([1, 2], [NaN, NaN]).steps, 1e-17);
    }
    expect(loss.seen).toEqual([]);
  });
});

test.each([
  ['beta1 must be a number in [0, 1), got 1', () => new Madam([1], { beta1: 1 })],
  ['beta3 must be a number in [0, 1), got -0.1', () => new Madam([1], { beta3: -0.1 })],
  ['softClip must be a number above 0, or Infinity, got 0', () => new Madam([1], { softClip: 0 })],
  ["did you mean 'maxSteps'?", () => new Madam([1], { maxstep: 5 })],
  ['gradSamples must be an integer from 0 to 2, got 3', () => new Madam([1, 2]).step(bowl, { gradSamples: 3 })],
  [/^gradSamples must be an integer.*got 0.5/, () => new Madam([1, 2]).step([1, 1], { gradSamples: 0.5 })],
  ["unknown option 'gradSamples'", () => new Adam([1]).step(bowl, { gradSamples: 1 })],
  ['gradient[0] must be at most 1.0e+154 in size', () => new Madam([1]).step([1e200])],
])('%s', (message, attempt) => {
  expect(attempt).toThrow(message);
});

describe("MadamOpt.jl's checks", () => {
  test.each(['the gradient', 'one probe a step'])('Rosenbrock with %s', (source) => {
    const madam = new Madam([-1.2, 1], { alpha: 0.01 });
    for (let i = 0; i < 50_000; i++) {
      madam.update(source === 'the gradient' ? rosenbrockGradient(madam.current()) : rosenbrock, { gradSamples: 1 });
    }
    expectNear(madam.current(), [1, 1], 1e-5);
  });

  test("Ackley's function in 100 dimensions", () => {
    const random = new Random(1);
    const centre = Float64Array.from({ length: 100 }, () => 10 * random.normal());
    const loss = ackley(centre);
    const madam = new Madam(new Float64Array(100), { alpha: 0.01, maxTemp: 10, maxSteps: 500_000 });
    for (let i = 0; i < 500_000; i++) madam.update(loss, { gradSamples: 3 });
    expectNear(madam.current(), centre, 1e-2);
    expect(loss(madam.current())).toBeLessThan(1e-2);
  });

  const [ROWS, COLS] = [500, 250];
  const support = (x) => {
    const used = [];
    for (let j = 0; j < x.length; j++) if (x[j] !== 0) used.push(j);
    return used;
  };
  const dot = (a, b, used = support(b)) => {
    let sum = 0;
    for (let k = 0; k < used.length; k++) sum += a[used[k]] * b[used[k]];
    return sum;
  };

  function recovers(seed, gradientFree) {
    const random = new Random(seed);
    const columns = Array.from({ length: COLS }, () => Float64Array.from({ length: ROWS }, () => random.normal())).map(
      (column) => {
        const length = Math.hypot(...column);
        return column.map((x) => x / length);
      },
    );
    const A = Array.from({ length: ROWS }, (_, i) => Float64Array.from(columns, (column) => column[i]));
    const truth = Float64Array.from(columns, () => (random.uniform() < 0.05 ? random.normal() : 0));
    const b = A.map((row) => dot(row, truth) + 0.1 * random.normal());
    const l1Penalty = (4 * Math.hypot(...columns.map((column) => dot(column, b)))) / ROWS;

    const madam = new Madam(new Float64Array(COLS), { alpha: 0.1, seed });
    for (let step = 0; step < 1000; step++) {
      const batch = [...random.distinct(32, ROWS)];
      const loss = (x) => {
        const used = support(x);
        return Math.sqrt(batch.reduce((sum, i) => sum + (dot(A[i], x, used) - b[i]) ** 2, 0));
      };
      if (gradientFree) madam.update(loss, { gradSamples: 15, l1Penalty: 2 * l1Penalty });
      else
        madam.updateOls(
          batch.map((i) => A[i]),
          batch.map((i) => b[i]),
          { l1Penalty },
        );
    }
    const nonZeros = (vector) => vector.filter((x) => x !== 0).length;
    const error = Math.hypot(...madam.current().map((x, j) => x - truth[j]));
    return error < Math.hypot(...truth) / 2 && nonZeros(madam.current()) < 2 * nonZeros(truth);
  }

  test.each([
    ['least squares', false, 0.6],
    ['probes', true, 0.35],
  ])('sparse recovery by %s', (_, gradientFree, rate) => {
    const seeds = Array.from({ length: 40 }, (_, seed) => seed);
    const passed = seeds.filter((seed) => recovers(seed, gradientFree)).length;
    expect(passed / seeds.length).toBeGreaterThanOrEqual(rate);
  });
});
