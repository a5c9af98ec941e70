import { leastSquares, minimize } from 'madam-opt';
import { expect, test } from 'vitest';
import { Random } from '../../dist/support/random.js';

const random = new Random(1);
const bowl = ({ a, b }) => 1 + (a - 2) ** 2 + (b - 3) ** 2;
const summary = ({ warnings }) => warnings.map(({ code, parameters }) => `${code} ${parameters}`.trim());

test.each([
  ['a bowl', bowl, {}, []],
  ['an unused parameter', ({ a }) => bowl({ a, b: 0 }), {}, ['undetermined b']],
  ['a narrow range', bowl, { b: { start: 1, min: 0, max: 2 } }, ['atBound b']],
  ['a kink', ({ a, b }) => bowl({ a, b: 3 }) + Math.abs(b - 3), {}, ['kink b']],
  ['a wall of NaN', ({ a, b }) => (a > 1.5 ? NaN : bowl({ a, b })), {}, ['edge a']],
  ['an endless slope', ({ a, b }) => (a - 2) ** 2 - Math.log(1 + b * b), {}, ['runaway b']],
  ['noise', (params) => bowl(params) + 1e-3 * random.normal(), {}, ['noisy']],
  [
    'noise, with an integer',
    (params) => bowl(params) + 1e-3 * random.normal(),
    { b: { start: 1, integer: true } },
    ['noisy'],
  ],
  [
    'noise, under a constraint',
    (params) => ({ fun: bowl(params) + 1e-3 * random.normal(), atMostZero: [params.a - 1.5] }),
    {},
    ['noisy'],
  ],
])('minimize on %s', async (_, loss, start, expected) => {
  const result = await minimize(loss, { a: 1, b: 1, ...start });
  expect(summary(result)).toEqual(expected);
  for (const { message } of result.warnings) expect(result.message).toContain(message);
});

test.each([
  ['a line', ([a, b]) => [a - 1, b - 2, a + b], []],
  ['a product', ([a, b]) => [a * b - 1, a * b - 2, a * b - 4], ['undetermined 0,1']],
  ['noise', ([a, b]) => [a - 1, b - 2, a + b].map((r) => r + 1e-3 * random.normal()), ['noisy']],
  ['a root of what would be negative', ([a, b]) => [b - 2, Math.sqrt(a - 0.5) + 1, b - 3], ['edge 0']],
])('leastSquares on %s', async (_, residuals, expected) => {
  expect(summary(await leastSquares(residuals, [1, 1]))).toEqual(expected);
});

test('a run that a limit ends has the list too, and can be cloned', async () => {
  expect(structuredClone(await minimize(bowl, { a: 1, b: 1 }, { maxEvaluations: 3 })).warnings).toEqual([]);
});

test.each([
  ['a local search', {}],
  ['a global search', { global: true, maxEvaluations: 1000 }],
  ['a constraint', { constraints: ({ x }) => ({ atMostZero: [x - 0.5] }) }],
])('noise beside an integer is told for every seed: %s', async (_, options) => {
  const loss = ({ x, n }) => (x - 1) ** 2 + (n - 7) ** 2 + 0.01 * random.normal();
  const space = { x: { min: -3, max: 3 }, n: { start: 2, min: 1, max: 20, integer: true } };
  for (let seed = 0; seed < 10; seed++) {
    const { warnings } = await minimize(loss, space, { ...options, seed });
    expect(warnings.map(({ code }) => code)).toContain('noisy');
  }
});
