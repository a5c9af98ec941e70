import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LossPool, minimize } from 'madam-opt';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { spied } from './fixtures/helpers.mjs';
import model from './fixtures/model.mjs';

const start = { rate: { min: 1e-9, max: 1, log: true }, g: { start: 9.81, fixed: true }, offset: 0 };
const gradient = ({ rate, offset, g }) => ({ rate: (2 * Math.log(rate / 3e-7)) / rate, offset: 2 * (offset - g) });

describe.each([
  ['auto', {}],
  ['auto with a gradient', { gradient }],
  ['adam', { method: 'adam', options: { alpha: 0.1 } }],
  ['descent with a gradient', { method: 'descent', options: { alpha: 0.1 }, gradient }],
  ['annealed madam', { method: 'madam', options: { maxTemp: 2 }, maxEvaluations: 2000 }],
])('%s', (_, options) => {
  test('finds a rate among nine decades, and reports it by name', async () => {
    const seen = [];
    const { params, x, fun } = await minimize(model, start, { ...options, onProgress: (at) => seen.push(at) });
    expect(params.rate / 3e-7).toBeCloseTo(1, 3);
    expect(params.offset).toBeCloseTo(9.81, 3);
    expect([...x]).toEqual([params.rate, 9.81, params.offset]);
    expect(fun).toBe(model(params));
    for (const at of seen) expect(at.fun).toBe(model(at.params));
  });

  test('stays in range, reaches its end exactly, and leaves a fixed parameter alone', async () => {
    const loss = spied(model);
    const narrow = { ...start, rate: { start: 0.003, min: 7e-5, max: 0.3, log: true } };
    const { params } = await minimize(loss, narrow, options);
    expect(params.rate).toBe(7e-5);
    expect(loss.calls[0]).toEqual({ rate: 0.003, g: 9.81, offset: 0 });
    expect(loss.calls.filter(({ rate, g }) => !(rate >= 7e-5 && rate <= 0.3 && g === 9.81))).toEqual([]);
  });
});

test('a parameter with no start begins in the middle of its range', async () => {
  const middles = {
    a: { min: 2, max: 4 },
    b: { min: 1, max: 100, log: true },
    n: { min: -1, max: 0, integer: true },
    c: { choices: ['p', 'q'] },
    d: { choices: [true, null], start: null },
  };
  const { params, x } = await minimize(() => 0, middles, { maxEvaluations: 1 });
  expect(params).toEqual({ a: 3, b: 10, n: 0, c: 'p', d: null });
  expect([...x]).toEqual([3, 10, 0, 0, 1]);
});

test('log with an open range gives the loss neither 0 nor Infinity', async () => {
  const loss = spied(({ a, b }) => Math.log(a) - Math.log(b));
  await minimize(loss, { a: { start: 1, log: true }, b: { start: 1, log: true } }, { maxEvaluations: 500 });
  expect(loss.calls.filter(({ a, b }) => !(a > 0 && b < Infinity))).toEqual([]);
});

test('bounds narrow named parameters, in key order', async () => {
  const { params } = await minimize(model, start, { bounds: [[1e-5, null], null, [-1, 1]] });
  expect(params).toEqual({ rate: 1e-5, g: 9.81, offset: 1 });
});

test('no name does harm', async () => {
  const names = ['__proto__', 'batch', 'constructor', 'length', 'then', 'evaluate', 'a b'];
  const loss = (params) => names.reduce((sum, name, i) => sum + (params[name] - i) ** 2, 0);
  const { params } = await minimize(loss, Object.fromEntries(names.map((name) => [name, 1])));
  expect(Object.keys(params)).toEqual(names);
  names.forEach((name, i) => expect(params[name]).toBeCloseTo(i, 5));
});

test('a pool gets the same objects as a function', async () => {
  const pool = new LossPool({ module: new URL('fixtures/model.mjs', import.meta.url), threads: 1 });
  onTestFinished(() => pool.close());
  expect(await minimize(pool, start)).toEqual(await minimize(model, start));
});

test.each([
  [{ a: { mni: 0, start: 1 } }, /parameter 'a' has the unknown key 'mni': did you mean 'min'/],
  [{ a: { start: 5, min: 0, max: 1 } }, /start of parameter 'a' must be within its range, from 0 to 1, got 5/],
  [{ a: { min: 0, max: 1, log: true } }, /min of parameter 'a' must be above 0 under log, got 0/],
  [{ a: { start: 0, log: true } }, /start of parameter 'a' must be above 0 under log/],
  [{ a: { min: 2, max: 1 } }, /parameter 'a' has an empty range/],
  [{ a: { min: NaN, max: 1 } }, /min of parameter 'a' must be a number/],
  [{ a: { min: 0 } }, /parameter 'a' needs a start, or a finite min and max/],
  [{ a: { min: 0, max: 1, fixed: true } }, /parameter 'a' is fixed, so it needs a start/],
  [{ a: { min: 0, max: 1e30, integer: true } }, /parameter 'a' needs a start: the middle of its range/],
  [{ a: { start: 1.5, integer: true } }, /start of parameter 'a' must be an integer/],
  [{ a: { min: 0.2, max: 0.8, integer: true } }, /parameter 'a' has no integer in its range/],
  [{ a: { choices: [] } }, /choices of parameter 'a' must be at least one/],
  [{ a: { choices: ['p', 'p'] } }, /must be all different/],
  [{ a: { choices: [{}] } }, /must be a string, a finite number/],
  [{ a: { choices: ['p'], start: 'q' } }, /start of parameter 'a' must be one of \[ 'p' \], got 'q'/],
  [{ a: { choices: [1, 2], min: 0 } }, /has choices, so it cannot have min/],
  [{ a: [0, 1] }, /parameter 'a' must be a number, or an object/],
  [{ a: Infinity }, /parameter 'a' must be a finite number/],
  [{}, /x0 must be an object with at least one parameter/],
])('refuses %j before any evaluation', async (x0, message) => {
  const loss = spied(() => 0);
  await expect(minimize(loss, x0)).rejects.toThrow(message);
  expect(loss.calls).toEqual([]);
});

test('the gradient methods refuse discrete parameters, unless they are fixed', async () => {
  const adam = { method: 'adam', maxEvaluations: 10 };
  const loss = ({ a }) => a * a;
  await expect(minimize(loss, { a: 1, n: { start: 1, integer: true } }, adam)).rejects.toThrow(/'n' is an integer/);
  await expect(minimize(loss, { a: 1, c: { choices: [1, 2] } }, adam)).rejects.toThrow(/'c' has choices/);
  const { params } = await minimize(loss, { a: 1, c: { choices: [1, 2], start: 2, fixed: true } }, adam);
  expect(params.c).toBe(2);
});

test('a gradient that lacks a parameter is refused by name', async () => {
  await expect(minimize(model, start, { gradient: () => ({ rate: 1 }) })).rejects.toThrow(/'offset' in the gradient/);
});

describe('a journal', () => {
  test("holds the user's values, and resumes without paying again", async () => {
    const journal = join(scratchFolder(), 'run.jsonl');
    const loss = spied(model);
    await minimize(loss, start, { journal, maxEvaluations: 7 });
    const resumed = await minimize(loss, start, { journal });
    expect(resumed).toEqual(await minimize(model, start));
    const entries = readFileSync(journal, 'utf8').trim().split('\n').slice(1).map(JSON.parse);
    expect(entries.map(({ x }) => x)).toEqual(loss.calls.map(Object.values));
  });

  test('continues from its very best point when the replay diverges', async () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warning.mockRestore());
    const journal = join(scratchFolder(), 'run.jsonl');
    const first = await minimize(model, start, { journal, maxEvaluations: 9 });
    const second = await minimize(model, start, { journal, maxEvaluations: 9, method: 'adam' });
    expect(warning).toHaveBeenCalledOnce();
    expect(second.params).toEqual(first.params);
  });

  test('with other names is refused', async () => {
    const journal = join(scratchFolder(), 'run.jsonl');
    await minimize(() => 0, { a: 1, b: 1 }, { journal, maxEvaluations: 1 });
    await expect(minimize(() => 0, { b: 1, a: 1 }, { journal })).rejects.toThrow(/has 'a' where this run has 'b'/);
  });
});

test.each([
  ['unbounded', (a) => -a],
  ['unbounded', Math.log],
  ['converged', (a) => a],
  ['converged', (a) => (a + 1) ** 2],
])('an open range under log ends as %s for %s', async (reason, loss) => {
  expect(await minimize(({ a }) => loss(a), { a: { start: 1, log: true } })).toMatchObject({ reason });
});
