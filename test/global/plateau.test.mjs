import { leastSquares, minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { range } from '../../dist/linalg/dense.js';
import { halton } from '../../dist/support/halton.js';
import { Random } from '../../dist/support/random.js';

const random = new Random(1);
const spaceOf = (more) =>
  Object.fromEntries([...'abcd'].map((name) => [name, { start: 20, min: 0, max: 999, ...more }]));

/** One random point in 25 is off the plateau. */
const isOff = ({ a, b }) => a >= 800 && b >= 500 && b < 700;

test.each([
  ['level', minimize, (off) => (off ? 0 : 1), {}, {}],
  ['level, with integers', minimize, (off) => (off ? 0 : 1), { integer: true }, {}],
  ['level, with four workers', minimize, (off) => (off ? 0 : 1), {}, { concurrency: 4 }],
  ['NaN', minimize, (off) => (off ? 0 : NaN), {}, {}],
  ['infeasible', minimize, (off, { c }) => ({ fun: -c, atMostZero: [off ? 0 : 1] }), {}, { target: 0 }],
  ['level in its residuals', leastSquares, (off) => [off ? 0 : 1], {}, {}],
])(
  'a global search leaves a plateau that is %s as soon as random points do',
  async (_, search, loss, kind, options) => {
    let total = 0;
    for (const seed of range(40)) {
      const given = { global: true, seed, target: 0.5, ...options };
      total += (await search((params) => loss(isOff(params), params), spaceOf(kind), given)).nfev;
    }
    expect(total / 40).toBeLessThan(25);
  },
);

test('it mostly does so under noise too', async () => {
  const loss = (params) => (isOff(params) ? 0 : 1) + 0.01 * random.normal();
  const costs = [];
  for (const seed of range(41)) costs.push((await minimize(loss, spaceOf(), { global: true, seed, target: 0.5 })).nfev);
  expect(costs.sort((a, b) => a - b)[20]).toBeLessThan(25);
});

const ranges = { a: { min: -10, max: 10 }, b: { min: -10, max: 10 } };
const hollow = ({ a, b }) => Math.min(1, ((a - 8) ** 2 + (b + 7) ** 2) / 4);
const bottom = { a: expect.closeTo(8, 2), b: expect.closeTo(-7, 2) };

test('it descends at once from where it has left', async () => {
  expect((await minimize(hollow, ranges, { global: true, maxEvaluations: 120 })).params).toEqual(bottom);
});

describe('a local search looks across continuous ranges', () => {
  test('before it calls a loss flat', async () => {
    expect(await minimize(hollow, ranges)).toMatchObject({ success: true, params: bottom });
    expect(await minimize(() => 1, ranges)).toMatchObject({ reason: 'stalled', params: { a: 0, b: 0 } });
  });

  test('before it calls residuals flat', async () => {
    const residuals = ({ a, b }) => (hollow({ a, b }) < 1 ? [a - 8, b + 7, 0] : [2, 2, 2]);
    expect(await leastSquares(residuals, ranges)).toMatchObject({ success: true, params: bottom });
  });

  test('before it calls constraints infeasible', async () => {
    const { violation, fun } = await minimize((p) => ({ fun: p.a, atMostZero: [hollow(p) - 0.25] }), ranges);
    expect([violation, fun]).toEqual([expect.closeTo(0, 5), expect.closeTo(7, 3)]);
  });
});

test("Halton's points put one in each cell of a grid of their bases", () => {
  const design = halton(3, random);
  const cells = range(4 * 9 * 5).map(() => design.next().value.map((share, i) => Math.floor(share * [4, 9, 5][i])));
  expect(new Set(cells.map(String)).size).toBe(4 * 9 * 5);
});
