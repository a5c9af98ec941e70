import { fit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { lacksSharedData } from '../helpers/needs.mjs';
import { expectRatios } from './fixtures/expect.mjs';
import { problem, table } from './fixtures/problems.mjs';
import { readProblem, readReference } from './fixtures/shared.mjs';

const line = { A: [[0], [1], [2], [3]], b: [1, 3.1, 4.9, 7.2] };
const sum = (values) => values.reduce((total, value) => total + value, 0);
const squaresOf = (model, { A, b }) => sum(model.predict(A).map((value, i) => (value - b[i]) ** 2));
const errorsOf = (model) => [model.interceptStderr, ...model.stderr];

test('a line has the errors of the textbook', async () => {
  const model = await fit(line.A, line.b);
  // The squares about the means are 5 for t and 20.85 for y, and the residuals' are 0.042.
  const [slopeError, interceptError] = [Math.sqrt(0.021 / 5), Math.sqrt(0.021 * (1 / 4 + 1.5 ** 2 / 5))];
  expectRatios([...errorsOf(model), model.r2], [interceptError, slopeError, 1 - 0.042 / 20.85], 1e-12);
  expectRatios([model.rmse], [Math.sqrt(0.042 / 4)], 1e-12);
  expect(model).toMatchObject({ dof: 2, l1: 0, undetermined: [] });
  // With two degrees of freedom, t has a closed form.
  const t = (level) => level * Math.sqrt(2 / (1 - level ** 2));
  expectRatios(model.intervals()[0], [2.04 - t(0.95) * slopeError, 2.04 + t(0.95) * slopeError], 1e-9);
  expectRatios(model.interceptInterval(0.5), [0.99 - t(0.5) * interceptError, 0.99 + t(0.5) * interceptError], 1e-9);
  expect(() => model.intervals(95)).toThrow('level must be a number between 0 and 1');
});

test("NIST's line through the origin, NoInt2", async () => {
  const model = await fit([[4], [5], [6]], [3, 4, 4], { intercept: false });
  expectRatios(model.stderr, [0.0420827318078432], 1e-13);
  expect(model).toMatchObject({ dof: 2, interceptStderr: 0, r2: expect.closeTo(1 - 3 / 11 / (2 / 3), 12) });
  expect(model.interceptInterval()).toEqual([0, 0]);
});

test.skipIf(lacksSharedData())("Longley's errors are the certified ones", async () => {
  const [{ file, target, interceptStderr, stderr }] = readReference('linear');
  const { A, b } = readProblem(file, target);
  const model = await fit(A, b);
  expectRatios([...errorsOf(model), model.r2], [interceptStderr, ...stderr, 0.995479004577296], 1e-12);
});

test.each([
  [40, 5],
  [150, 48],
  [3000, 101],
])("in %i × %i, each error follows from its column's regression on the others", async (rows, cols) => {
  const given = problem(rows, cols, { own: 0.05, scale: (j) => 10 ** ((j % 7) - 3), offset: (j) => j % 4 });
  const model = await fit(given.A, given.b);
  const variance = squaresOf(model, given) / (rows - cols - 1);
  for (const j of [0, cols >> 1, cols - 1]) {
    const partial = { A: given.A.map((row) => row.toSpliced(j, 1)), b: given.A.map((row) => row[j]) };
    const own = squaresOf(await fit(partial.A, partial.b), partial);
    expectRatios([model.stderr[j]], [Math.sqrt(variance / own)], 1e-8);
  }
});

test.each([1e-150, 1e150])('errors follow a change of units by %d', async (unit) => {
  const plain = await fit(line.A, line.b);
  const scaled = await fit(
    line.A.map(([t]) => [t / unit]),
    line.b.map((y) => y * unit),
  );
  expectRatios(
    [...errorsOf(scaled), scaled.r2],
    [plain.interceptStderr * unit, plain.stderr[0] * unit * unit, plain.r2],
    1e-12,
  );
});

test('an exact fit has no error, and a constant target no R²', async () => {
  const exact = await fit([[1], [4], [7], [10]], [0, 1, 2, 3]);
  expect([...errorsOf(exact), exact.r2]).toEqual([0, 0, 1]);
  for (const intercept of [true, false]) expect((await fit(line.A, Array(4).fill(0.1), { intercept })).r2).toBeNaN();
});

test.each([{ l1: 0.1 }, { l2: 0.1 }, { l1: 'auto' }])('%j gives R², but no errors', async (options) => {
  const model = await fit(line.A, line.b, options);
  expect([model.stderr, model.interceptStderr, model.dof, model.undetermined]).toEqual([
    undefined,
    undefined,
    undefined,
    [],
  ]);
  expect(model.r2).toBeCloseTo(1 - squaresOf(model, line) / 20.85, 12);
  expect(() => model.intervals()).toThrow('a fit with a penalty has no intervals');
});

describe.each([30, 60_000])('what %i rows do not determine', (rows) => {
  const { A, b } = problem(rows, 4, { offset: (j) => 20 * j });

  test.each([
    ['a copy', (row) => row[1], [1, 4], true],
    ['a sum', (row) => row[0] + 2 * row[3], [0, 3, 4], true],
    ['Fahrenheit beside Celsius', (row) => 1.8 * row[2] + 32, [2, 4], false],
    ['a constant', () => 7, [4], false],
    ['zeros', () => 0, [4], true],
  ])('%s', async (_, extra, undetermined, hasIntercept) => {
    const [sound, model] = [
      await fit(A, b),
      await fit(
        A.map((row) => [...row, extra(row)]),
        b,
      ),
    ];
    expect(model).toMatchObject({ undetermined, dof: sound.dof });
    const stderr = [...sound.stderr, 0].map((error, j) => (undetermined.includes(j) ? Infinity : error));
    expectRatios(errorsOf(model), [hasIntercept ? sound.interceptStderr : Infinity, ...stderr], 1e-8);
    expect(model.intervals()[4]).toEqual([-Infinity, Infinity]);
  });
});

test('nearly dependent columns are determined, with large errors', async () => {
  const { A, b } = problem(50, 3, { own: 1e-9 });
  const { undetermined, stderr } = await fit(A, b);
  expect(undetermined).toEqual([]);
  expect(stderr.every((error) => error > 1e6 && error < 1e9)).toBe(true);
});

test.each([12, 500])('6 rows determine none of %i coefficients', async (cols) => {
  const { A, b } = problem(6, cols);
  const model = await fit([...A, A[0]], [...b, b[0] + 1]);
  expect(model).toMatchObject({ undetermined: table(1, cols, (_, j) => j)[0], dof: 1, interceptStderr: Infinity });
});
