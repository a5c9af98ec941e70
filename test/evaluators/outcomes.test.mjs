import { randomUUID } from 'node:crypto';
import { CommandLoss, LossPool, Madam } from 'madam-opt';
import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
import { afterAll, describe, expect, test } from 'vitest';
import { askOutcomes, observed } from '../../dist/evaluators/ask.js';
import { FunctionLoss } from '../../dist/evaluators/function.js';
import { Probes } from '../../dist/evaluators/points.js';
import { lacksRedis, startRedis } from '../helpers/redis.mjs';
import loss, {
  CONSTRAINED,
  EXTRA,
  MISSPELT,
  noteOn,
  NOTHING,
  PLAIN,
  RESIDUALS,
  RESIDUALS_EXTRA,
  residualsOf,
  spelled,
  THROW,
} from './fixtures/outcomes.mjs';
import { closing, errorOf, fixture, warnings } from './support.mjs';

const redis = lacksRedis() ? undefined : await startRedis();
afterAll(() => redis?.stop());

const module = fixture('outcomes.mjs');
const pool = (options) => closing(new LossPool({ module, threads: 2, ...options }));
const program = (options) =>
  closing(new CommandLoss({ command: [process.execPath, module], concurrency: 2, ...options }));
async function queue(options, served = pool()) {
  const place = { redis: redis.url, queue: randomUUID() };
  closing(await serveLoss(served, place), { force: true });
  return closing(new QueueLoss({ ...place, ...options }));
}
const wrapping = (inner) => ({ evaluate: (points, options) => inner.evaluate(points, options) });

const managed = [['LossPool', pool], ['CommandLoss', program], ...(redis ? [['QueueLoss', queue]] : [])];
const all = [
  ['a function', () => new FunctionLoss(loss)],
  ["a user's evaluator", () => ({ evaluate: async (points) => points.map((point) => structuredClone(loss(point))) })],
  ["a user's wrapper round a pool", () => wrapping(pool())],
  ['an observed pool', () => observed(pool(), () => {})],
  ...managed,
  ...(redis ? [['a queue that a function serves', () => queue({}, loss)]] : []),
];

/** The outcomes in the points' order, each of which must have been told once. */
async function outcomes(evaluator, points, question) {
  const heard = [];
  const vectors = Array.isArray(points) ? points.map((point) => Float64Array.from(point)) : points;
  await askOutcomes(evaluator, vectors, { ...question, onResult: (j, outcome) => heard.push([j, outcome]) });
  heard.sort(([a], [b]) => a - b);
  expect(heard.map(([j]) => j)).toEqual([...Array(points.length).keys()]);
  return heard.map(([, outcome]) => outcome);
}

const constrained = (x) => ({ fun: x, atMostZero: Float64Array.of(x / 3, NaN), zero: new Float64Array(0) });
const naming = [
  { name: '__proto__' },
  { name: 'scheme', choices: ['up "wind"', null, true, 'broken'] },
  { name: 'batch' },
];

describe.each(all)('%s', (_, make) => {
  test('gives residuals to the bit, each in an array of its own, and NaN for none', async () => {
    const points = [[RESIDUALS, 3], [RESIDUALS, 100_000], [NOTHING], [RESIDUALS, 1]];
    const [few, many, none, one] = await outcomes(await make(), points, { expects: 'residuals' });
    expect([few, none, one]).toEqual([residualsOf(3), NaN, residualsOf(1)]);
    expect(Buffer.from(many.buffer).equals(Buffer.from(residualsOf(100_000).buffer))).toBe(true);
  });

  test('gives losses with and without constraints', async () => {
    const points = [
      [CONSTRAINED, 0.1],
      [PLAIN, 2],
      [CONSTRAINED, 5],
    ];
    expect(await outcomes(await make(), points, { expects: 'loss' })).toEqual([constrained(0.1), 2, constrained(5)]);
  });

  test('gives the extra of a loss and of residuals', async () => {
    const evaluator = await make();
    expect(await outcomes(evaluator, [[EXTRA, 2]], { expects: 'loss' })).toMatchObject([{ fun: 2, extra: noteOn(2) }]);
    const [residuals] = await outcomes(evaluator, [[RESIDUALS_EXTRA, 3]], { expects: 'residuals' });
    expect([[...residuals], residuals.extra]).toEqual([[3, 1], noteOn(3)]);
  });

  test('hands the loss an object, whatever its names', async () => {
    const probes = new Probes(Float64Array.of(0.1, 0, 7), Int32Array.of(-1, 1, 1), Float64Array.of(0, 1, 2));
    const expected = ['up "wind"', null, true].map((scheme) => spelled({ ['__proto__']: 0.1, scheme, batch: 7 }));
    const found = await outcomes(await make(), probes, { expects: 'residuals', naming, batch: 3 });
    expect(found.map((bytes) => [...bytes])).toEqual(expected);
  });

  test('keeps apart overlapping calls of one point and of different kinds', async () => {
    const evaluator = await make();
    const calls = [1, 2, 3].flatMap((x) => [
      outcomes(evaluator, [[RESIDUALS, x]], { expects: 'residuals' }),
      outcomes(evaluator, [[CONSTRAINED, x]], { expects: 'loss' }),
    ]);
    expect((await Promise.all(calls)).flat()).toEqual([1, 2, 3].flatMap((x) => [residualsOf(x), constrained(x)]));
  });

  test('says what to call for a result of another kind', async () => {
    const evaluator = await make();
    const ask = (point, expects) => outcomes(evaluator, [point], { expects });
    await expect(ask([RESIDUALS, 2], 'loss')).rejects.toThrow(/must be a number, .* call leastSquares\(\)/);
    await expect(ask([CONSTRAINED, 2], 'residuals')).rejects.toThrow(/residuals, .* call minimize\(\)/);
    await expect(ask([MISSPELT, 2], 'loss')).rejects.toThrow(/unknown key 'atMost'/);
    const madam = new Madam([CONSTRAINED, 1], { bounds: [[CONSTRAINED, CONSTRAINED], null] });
    await expect(madam.update(evaluator, { gradSamples: 1 })).rejects.toThrow(/For constraints, call minimize\(\)/);
  });
});

describe.each(managed)('%s', (_, make) => {
  test('gives NaN for the residuals of a failure that is forgiven', async () => {
    warnings();
    const evaluator = await make({ onFailure: 'nan' });
    expect(await outcomes(evaluator, [[THROW], [RESIDUALS, 2]], { expects: 'residuals' })).toEqual([
      NaN,
      residualsOf(2),
    ]);
    expect(evaluator.failures).toBe(1);
  });

  test('shows the named values of a point that fails', async () => {
    const error = await errorOf(outcomes(await make(), [[0.5, 3, 2]], { expects: 'residuals', naming }));
    expect(error.message.match(/\(at point.*\)/g)).toEqual([
      "(at point 0, { __proto__: 0.5, scheme: 'broken', batch: 2 })",
    ]);
    expect(error.params.scheme).toBe('broken');
  });

  test('evaluate gives residuals when asked to, and a Float64Array where all are numbers', async () => {
    const evaluator = await make();
    expect(await evaluator.evaluate([[RESIDUALS, 2]], { expects: 'residuals' })).toEqual([residualsOf(2)]);
    expect(await evaluator.evaluate([[PLAIN, 2]], { expects: 'loss' })).toEqual(Float64Array.of(2));
    await expect(evaluator.evaluate([[RESIDUALS, 2]])).rejects.toThrow(/with { expects: 'residuals' }/);
  });
});

test.each([
  ...managed.map(([name, make]) => [name, () => make({ onFailure: 'nan' })]),
  ['a wrapper', () => wrapping(pool({ onFailure: 'nan' }))],
  ...(redis ? [['a worker', () => queue({}, pool({ onFailure: 'nan' }))]] : []),
])('%s tells the cause of a failure that is forgiven', async (_, make) => {
  warnings();
  const causes = [];
  const onResult = (j, _, cause) => (causes[j] = cause);
  await askOutcomes(await make(), [Float64Array.of(THROW), Float64Array.of(NOTHING)], { expects: 'loss', onResult });
  expect(causes).toEqual([expect.stringContaining('no result'), undefined]);
});

test('evaluate names a bad object', async () => {
  const evaluator = pool();
  await expect(evaluator.evaluate([{ a: 1 }, [1]])).rejects.toThrow(/^points\[1\] must be an object/);
  await expect(evaluator.evaluate([{ a: 1 }, { b: 1 }])).rejects.toThrow(/^points\[1\] must be .* keys of points\[0\]/);
  await expect(evaluator.evaluate([{ a: [1] }])).rejects.toThrow(/^points\[0\]\.a must be a number, a string/);
  await expect(evaluator.evaluate([[1]], { expects: 'residual' })).rejects.toThrow(/^expects must be one of/);
});

test.each([
  [2, /array of residuals, got 2. For a loss, call minimize/],
  [[], /at least one residual/],
  [[1, '2'], /result\[1\] must be a number/],
  [undefined, /array of residuals, got undefined$/],
])('%j will not do for residuals', async (result, why) => {
  await expect(outcomes(new FunctionLoss(() => result), [[0]], { expects: 'residuals' })).rejects.toThrow(why);
});

test('a pool that is aborted first tells of the residuals that it has', async () => {
  const evaluator = pool();
  await evaluator.evaluate([[PLAIN, 1]]);
  const stop = new AbortController();
  const heard = [];
  const onResult = (j) => heard.push(j);
  const points = [[RESIDUALS, 2]];
  const call = errorOf(evaluator.evaluate(points, { expects: 'residuals', signal: stop.signal, onResult }));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
  stop.abort();
  expect([await call, heard]).toEqual([stop.signal.reason, [0]]);
});
