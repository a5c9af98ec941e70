import { fit } from 'madam-opt';
import { expect, test } from 'vitest';
import { near } from '../search/helpers.mjs';

const t = [0, 1, 2, 3, 4];
const b = [1, 3, 2, 5, 4];

/** Student's at 95% for 3 degrees of freedom. */
const T = 3.182446305;

test.each([0, 2e9])("a line's bands are those of the textbooks, from an origin of %d", async (origin) => {
  const model = await fit(
    t.map((time) => [origin + time]),
    b,
  );
  const [variance, leverage] = [3.6 / 3, 1 / 5 + (7 - 2) ** 2 / 10];
  for (const prediction of [false, true]) {
    const { fit: values, lower, upper } = model.band([[origin + 7]], 0.95, { prediction });
    const margin = T * Math.sqrt(variance * (leverage + Number(prediction)));
    expect([values[0], lower[0], upper[0]]).toEqual(near([7, 7 - margin, 7 + margin], 5));
  }
});

test.each([true, false])('with intercept %s, the band at 0 and at a unit row gives the errors', async (intercept) => {
  const model = await fit(
    t.map((time) => [time, time ** 2]),
    b,
    { intercept, weights: [1, 2, 3, 4, 5] },
  );
  const { lower, upper } = model.band([intercept ? [0, 0] : [0, 1]]);
  expect([lower[0], upper[0]]).toEqual(near(intercept ? model.interceptInterval() : model.intervals()[1]));
  expect(() => model.band([[1, 1]], 0.95, { prediction: true })).toThrow('needs its own weight');
});

test('a row is bounded only if it keeps the relations that the columns had', async () => {
  const model = await fit(
    t.map((time) => [time, 2 * time + 1, 5]),
    b,
  );
  const alone = (
    await fit(
      t.map((time) => [time]),
      b,
    )
  ).band([[7]]).upper[0];
  expect([
    ...model.band([
      [7, 15, 5],
      [7, 14, 5],
      [7, 15, 6],
    ]).upper,
  ]).toEqual([expect.closeTo(alone, 9), Infinity, Infinity]);
});

test('a penalised fit has none', async () => {
  const model = await fit(
    t.map((time) => [time]),
    b,
    { l2: 1 },
  );
  expect(() => model.band([[1]])).toThrow('a fit with a penalty has no intervals');
});
