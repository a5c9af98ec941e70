import { join } from 'node:path';
import { CommandLoss, minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { designs, peerSet, textbook } from '../../bench/parameters/constrained-problems.mjs';
import { solveConstrained } from '../../bench/parameters/constrained.mjs';
import { Random } from '../../dist/support/random.js';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { near, repeats, seeds, spied, wide } from './fixtures/helpers.mjs';
import { convexProblem } from './fixtures/problems.mjs';

/** The point of the disc of radius √2 that is nearest to (2, 1). */
const distance = ([a, b]) => (a - 2) ** 2 + (b - 1) ** 2;
const disc = ([a, b]) => ({ atMostZero: [a * a + b * b - 2] });
const inDisc = (x) => ({ fun: distance(x), ...disc(x) });
const NEAREST = [2, 1].map((entry) => entry * Math.sqrt(2 / 5));

test.each(Object.entries({ ...peerSet, ...textbook, ...designs }))('solves %s', async (_, problem) => {
  const { solvedAt, result } = await solveConstrained(problem);
  expect(solvedAt).toBeLessThanOrEqual(result.nfev);
  expect(result).toMatchObject({ reason: 'converged', undetermined: [] });
  expect(result.violation).toBeLessThanOrEqual(1e-6);
});

describe.each(seeds(12))('random convex problem %i, whose constraints differ in scale', (seed) => {
  const { loss, constraints, inside, anywhere } = convexProblem(seed);
  const solved = { reason: 'converged', fun: expect.closeTo(0, 4), undetermined: [] };

  test.each([1, 16])('from anywhere, %i at a time', async (concurrency) => {
    const own = spied((x) => ({ fun: loss(x), ...constraints(x) }));
    expect(await minimize(wide(own, concurrency), anywhere)).toMatchObject(solved);
    // After a parallel run, the best point is run once more, alone.
    expect(repeats(own)).toBe(concurrency > 1 ? 1 : 0);
  });

  test('never breaks a cheap inequality that the start met', async () => {
    const spy = spied(loss);
    expect(await minimize(spy, inside, { constraints })).toMatchObject({ ...solved, nfev: spy.calls.length });
    expect(spy.calls.filter((x) => Math.max(...constraints(x).atMostZero) > 0)).toEqual([]);
  });
});

test('cheap constraints and returned ones work together', async () => {
  const { x } = await minimize(inDisc, [5, -3], { constraints: ([a, b]) => ({ zero: [a - b] }) });
  expect([...x]).toEqual(near(1, 1));
});

test('empty lists are no constraints', async () => {
  const plain = await minimize(distance, [0, 0]);
  expect(await minimize((x) => ({ fun: distance(x), zero: [] }), [0, 0], { constraints: () => ({}) })).toEqual(plain);
});

test('a program prints its constraints as JSON', async () => {
  const script =
    'const a = Number(process.argv[1].slice(2)); console.log(JSON.stringify({ fun: a, atMostZero: [2 - a] }))';
  const program = new CommandLoss({ command: [process.execPath, '-e', script, 'a={a}'], concurrency: 1 });
  const { params } = await minimize(program, { a: 5 }).finally(() => program.close());
  expect(params.a).toBeCloseTo(2, 5);
});

test('maximizes from a saddle of the constraint', async () => {
  const { fun } = await minimize(([a, b]) => ({ fun: a * b, zero: [a * a + b * b - 1] }), [0, 0], { maximize: true });
  expect(fun).toBeCloseTo(0.5, 5);
});

test('a gradient saves the probes, and a wrong one does not spoil the answer', async () => {
  const run = (sign) =>
    minimize(distance, [0, 0], { constraints: disc, gradient: ([a, b]) => [sign * 2 * (a - 2), 2 * (b - 1)] });
  const [right, wrong] = [await run(1), await run(-1)];
  expect([...right.x, ...wrong.x]).toEqual(near(...NEAREST, ...NEAREST));
  expect(right.nfev).toBeLessThan(15);
  expect(wrong.message).toContain('The gradient does not match');
});

test('constraintTolerance: 0 gives a point that breaks no inequality', async () => {
  const { x, violation } = await minimize(inDisc, [3, 3], { constraintTolerance: 0 });
  expect([...x, violation]).toEqual([...near(...NEAREST), 0]);
});

test('only a feasible point meets the target', async () => {
  expect(await minimize(inDisc, [2, 1], { target: 0.7 })).toMatchObject({
    reason: 'target',
    fun: expect.closeTo(0.68, 1),
  });
});

test('a journal resumes a run without paying again', async () => {
  const [journal, loss] = [join(scratchFolder(), 'run.jsonl'), spied(inDisc)];
  await minimize(loss, [3, 3], { journal, maxEvaluations: 11 });
  expect(await minimize(loss, [3, 3], { journal })).toEqual(await minimize(inDisc, [3, 3]));
  expect(repeats(loss)).toBe(0);
});

describe('losses that mislead differences', () => {
  const random = new Random(1);
  const rounded = (value) => Number(value.toFixed(6));

  test.each([
    ['rounded', (x) => ({ fun: rounded(distance(x)), atMostZero: disc(x).atMostZero.map(rounded) }), 1e-5],
    ['noisy', (x) => ({ fun: distance(x) + 1e-3 * random.normal(), ...disc(x) }), 0.01],
    [
      'noisy in its constraint',
      (x) => ({ fun: distance(x), atMostZero: [disc(x).atMostZero[0] + 1e-3 * random.normal()] }),
      0.01,
    ],
    ['NaN a little beyond its constraint', (x) => (disc(x).atMostZero[0] > 0.2 ? NaN : inDisc(x)), 1e-5],
  ])('%s', async (_, loss, error) => {
    const { x, success } = await minimize(loss, [0, 0]);
    expect(Math.abs(distance(x) - distance(NEAREST))).toBeLessThan(error);
    expect(success).toBe(true);
  });

  test('a kink is followed to its end', async () => {
    const { x } = await minimize(
      ([a, b]) => ({ fun: Math.abs(a - 2) + 2 * Math.abs(b - a), atMostZero: [a + b - 2] }),
      [0, -3],
    );
    expect([...x]).toEqual(near(1, 1));
  });
});

describe('a start of the wrong size', () => {
  test.each([1e9, 1e12])('reaches a constraint that is %d away', async (far) => {
    const { x, reason } = await minimize(([a, b]) => ({ fun: a / far + (b - 2) ** 2, atMostZero: [far - a] }), [1, 1]);
    expect([reason, x[0] / far, x[1]]).toEqual(['converged', ...near(1, 2)]);
  });

  test.each([1e7, 1e9, 1e12])('grows from 0 to %d along a constraint', async (total) => {
    const loss = ([a, b]) => ({ fun: ((a - b) / total) ** 2, zero: [(a + b) / total - 1] });
    const { x, reason } = await minimize(loss, [total, 0]);
    expect([reason, x[0] / total, x[1] / total]).toEqual(['converged', ...near(0.5, 0.5)]);
  });

  test.each([0, 1])('of %d serves parameters of 1e-8 and 1e6 at once', async (start) => {
    const inUnits = ([a, b]) => inDisc([a / 1e-8, b / 1e6]);
    const solved = { reason: 'converged', undetermined: [], fun: expect.closeTo(distance(NEAREST), 5) };
    expect(await minimize(inUnits, [start, start])).toMatchObject(solved);
  });

  test('is not taken for a parameter that does not matter', async () => {
    const loss = ([a, b]) => (a / 1e20 - 1) ** 2 + (b - 2) ** 2;
    const result = await minimize(loss, [1, 1], { constraints: ([, b]) => ({ atMostZero: [b - 1.5] }) });
    expect(result).toMatchObject({ reason: 'converged', fun: expect.closeTo(0.25, 6), undetermined: [] });
  });
});

describe('how a run ends', () => {
  test('a constraint that is always NaN is named as the cause', async () => {
    const { success, message } = await minimize(distance, [0, 0], { constraints: () => ({ zero: [NaN] }) });
    expect([success, message]).toEqual([false, expect.stringContaining('A constraint is NaN')]);
  });

  test('constraints that conflict give the least infeasible point', async () => {
    const result = await minimize(([a, b]) => ({ fun: a + b * b, atMostZero: [3 * (1 - a), a + 1] }), [3, 3]);
    expect(result).toMatchObject({ reason: 'infeasible', success: false, violation: expect.closeTo(1.5, 4) });
    expect(result.x[0]).toBeCloseTo(0.5, 4);
  });

  test('a budget that ends before a feasible point is found says both', async () => {
    const { reason, message } = await minimize(inDisc, [30, 30], { maxEvaluations: 4 });
    expect([reason, message]).toEqual(['infeasible', expect.stringContaining('budget')]);
  });

  test('a loss that falls for ever along a constraint is unbounded', async () => {
    expect((await minimize(([a, b]) => ({ fun: -a, zero: [a - b] }), [3, 3])).reason).toBe('unbounded');
  });

  test('a loss that is level along a constraint leaves its parameters undetermined', async () => {
    const result = await minimize(([a, b, c]) => ({ fun: a + b + (c - 1) ** 2, atMostZero: [1 - a - b] }), [3, 3, 3]);
    expect(result).toMatchObject({ reason: 'converged', undetermined: [0, 1] });
  });
});

test.each([
  [
    'a cheap one under another method',
    distance,
    { method: 'adam', constraints: disc },
    "method 'adam' cannot take constraints",
  ],
  ['a returned one under another method', inDisc, { method: 'madam' }, "method 'madam' cannot take constraints"],
  ['a misspelt list', distance, { constraints: () => ({ atmostZero: [1] }) }, "unknown key 'atmostZero'"],
  [
    'a list that changes its length',
    (x) => ({ fun: 0, zero: x[0] === 0 ? [1] : [1, 1] }),
    {},
    'as many constraints each time',
  ],
])('refuses %s', async (_, loss, options, message) => {
  await expect(minimize(loss, [0, 0], options)).rejects.toThrow(message);
});
