import { randomUUID } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CommandLoss, LossPool, Madam } from 'madam-opt';
import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
import { afterAll, describe, expect, test } from 'vitest';
import { FunctionLoss } from '../../dist/evaluators/function.js';
import { lacksRedis, startRedis } from '../helpers/redis.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import model, { ECHO, EXIT, HANG, SLOW, smooth, TEXT, THROW, UNDEFINED } from './fixtures/model.mjs';
import { closing, errorOf, fixture, until, warnings } from './support.mjs';

const redis = lacksRedis() ? undefined : await startRedis();
afterAll(() => redis?.stop());

const pool = (options) => closing(new LossPool({ module: fixture('model.mjs'), threads: 2, ...options }));
const program = (options) =>
  closing(new CommandLoss({ command: [process.execPath, fixture('program.mjs')], concurrency: 2, ...options }));
async function queue(options) {
  const place = { redis: redis.url, queue: randomUUID() };
  closing(await serveLoss(pool(), place), { force: true });
  return closing(new QueueLoss({ ...place, ...options }));
}

// A timeout has to leave room for a program's start on a loaded machine.
const managed = [
  { name: 'LossPool', make: pool, timeout: 500 },
  { name: 'CommandLoss', make: program, timeout: 2500 },
  ...(redis ? [{ name: 'QueueLoss', make: queue, timeout: 500 }] : []),
];

describe.each([{ name: 'a function', make: () => new FunctionLoss(model) }, ...managed])('$name', ({ make }) => {
  test("gives the losses in the points' order, and tells of each once", async () => {
    const points = [[SLOW, 150], [ECHO, 2], [0.1, 0.2, 0.3], Float32Array.of(0.1)];
    const expected = [150, 2, smooth(points[2]), smooth(points[3])];
    const heard = [];
    const losses = await (await make()).evaluate(points, { onResult: (j, loss) => heard.push([j, loss]) });
    expect(losses).toEqual(Float64Array.from(expected));
    expect(heard.sort()).toEqual([...expected.entries()]);
  });

  test('takes no points', async () => {
    expect(await (await make()).evaluate([])).toEqual(new Float64Array(0));
  });

  test('gives each of several calls at once its own batch', async () => {
    const evaluator = await make();
    const shifts = [10, 20, undefined];
    const calls = shifts.map((shift) => evaluator.evaluate([[1], [2]], { batch: shift && { shift } }));
    const expected = shifts.map((shift = 0) => Float64Array.of(smooth([1]) + shift, smooth([2]) + shift));
    expect(await Promise.all(calls)).toEqual(expected);
  });

  test('passes on NaN, infinities, -0 and the least number, none of which is a failure', async () => {
    const evaluator = await make();
    const values = [Infinity, -Infinity, -0, 5e-324];
    const losses = await evaluator.evaluate([[UNDEFINED], ...values.map((value) => [ECHO, value])]);
    expect([...losses]).toEqual([NaN, ...values]);
    expect(evaluator.failures ?? 0).toBe(0);
  });

  test.each([Float64Array, Float32Array])('moves an optimizer by the same bits as inline (%o)', async (Type) => {
    const evaluator = await make();
    const [inline, other] = [0, 1].map(() => new Madam(Type.of(0.1, -7, 1 / 3), { seed: 5 }));
    for (let step = 0; step < 2; step++) {
      inline.update(smooth, { gradSamples: 2 });
      await other.update(evaluator, { gradSamples: 2 });
    }
    expect(other.current()).toEqual(inline.current());
    expect(other.current()).not.toEqual(Type.of(0.1, -7, 1 / 3));
  });

  test("rejects with an aborted signal's reason, and with what onResult throws", async () => {
    const evaluator = await make();
    const reason = new Error('enough');
    await expect(evaluator.evaluate([[1]], { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
    const onResult = () => {
      throw reason;
    };
    await expect(evaluator.evaluate([[1]], { onResult })).rejects.toBe(reason);
  });
});

describe.each(managed)('$name', ({ name, make, timeout }) => {
  const works = async (evaluator) =>
    expect([
      ...(await evaluator.evaluate([
        [ECHO, 1],
        [ECHO, 2],
      ])),
    ]).toEqual([1, 2]);

  async function hang(evaluator, options) {
    const flag = join(scratchFolder(), 'hanging');
    const error = errorOf(evaluator.evaluate([[HANG], [HANG], [HANG]], { ...options, batch: { flag } }));
    await until(() => existsSync(flag));
    return { error };
  }

  test('tells of a result while another point still runs', async () => {
    const stop = new AbortController();
    const onResult = (j, loss) => stop.abort([j, loss]);
    const call = (await make()).evaluate([[ECHO, 4], [HANG]], { signal: stop.signal, onResult });
    expect(await errorOf(call)).toEqual([0, 4]);
  });

  test('aborts endless evaluations, leaves no listener, and works on', async () => {
    const evaluator = await make();
    const stop = new AbortController();
    const { error } = await hang(evaluator, { signal: stop.signal });
    stop.abort();
    expect(await error).toBe(stop.signal.reason);
    expect(getEventListeners(stop.signal, 'abort')).toEqual([]);
    await works(evaluator);
    expect(evaluator.failures).toBe(0);
  });

  test('times out an endless evaluation, names its point, and works on', async () => {
    const evaluator = await make({ timeout });
    const error = await errorOf(evaluator.evaluate([[1], [HANG, 0.25]]));
    expect(error).toMatchObject({ name: 'TimeoutError', index: 1, point: Float64Array.of(HANG, 0.25) });
    expect(error.message).toBe(`the loss timed out after ${timeout} ms (at point 1, [${HANG}, 0.25])`);
    await works(evaluator);
  });

  test('does not count the wait for a turn against the timeout', async () => {
    const each = timeout / 5;
    const losses = await (await make({ timeout })).evaluate(Array(12).fill([SLOW, each]));
    expect([...losses]).toEqual(Array(12).fill(each));
  });

  test.each([
    [THROW, /the solver diverged/],
    [EXIT, /exited with (code|status) 7/],
    [TEXT, /must be a number, got 'plenty'/],
  ])('says why point %d fails, and leaves the optimizer as it was', async (x, why) => {
    const evaluator = await make();
    const madam = new Madam([x, 0.5], { bounds: [[x, x], null] });
    const { message } = await errorOf(madam.update(evaluator, { gradSamples: 1 }));
    expect(message).toMatch(why);
    expect(message.match(/at point \d, \[-10\d, 0\.[45]\d*\]/g)).toHaveLength(1);
    expect(madam.update([1, 1])).toEqual(new Madam([x, 0.5], { bounds: [[x, x], null] }).update([1, 1]));
    await works(evaluator);
  });

  test("with onFailure 'nan', steps round failures, counts them and warns once", async () => {
    const warned = warnings();
    const evaluator = await make({ timeout, onFailure: 'nan' });
    const losses = await evaluator.evaluate([[HANG], [ECHO, 1], [THROW], [EXIT], [TEXT], [ECHO, 2]]);
    expect([...losses]).toEqual([NaN, 1, NaN, NaN, NaN, 2]);
    expect(evaluator.failures).toBe(4);
    expect(evaluator.lastFailure.message).toMatch(/at point/);
    expect(warned).toEqual([expect.stringMatching(/counts as NaN/)]);
  });

  test('evaluates the points as they were when it was called', async () => {
    const points = [1, 2, 3].map((value) => Float64Array.of(ECHO, value));
    const call = (await make()).evaluate(points);
    for (const point of points) point.fill(0);
    expect([...(await call)]).toEqual([1, 2, 3]);
  });

  test('closes in mid-call, and stays closed', async () => {
    const evaluator = await make();
    const { error } = await hang(evaluator);
    await evaluator[Symbol.asyncDispose]();
    expect((await error).message).toBe(`the ${name} is closed`);
    await expect(evaluator.evaluate([[1]])).rejects.toThrow(`the ${name} is closed`);
    await evaluator.close();
  });

  test('names a bad argument', async () => {
    const evaluator = await make();
    await expect(evaluator.evaluate(Float64Array.of(1))).rejects.toThrow(/^points must be an array of points/);
    await expect(evaluator.evaluate([1, 2])).rejects.toThrow(/^points\[0\] must be a Float64Array/);
    await expect(evaluator.evaluate([[1, '2']])).rejects.toThrow(/^points\[0\]\[1\] must be a number/);
    await expect(evaluator.evaluate([[1]], { signl: 1 })).rejects.toThrow(/did you mean 'signal'/);
    await expect(evaluator.evaluate([[1]], { batch: { f() {} } })).rejects.toThrow(/^batch must be/);
    await expect(async () => make({ timeout: 0 })).rejects.toThrow(/^timeout must be/);
    await expect(async () => make({ onFailure: 'NaN' })).rejects.toThrow(/^onFailure must be one of/);
    await works(evaluator);
  });
});
