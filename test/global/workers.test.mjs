import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LossPool, minimize } from 'madam-opt';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Workers } from '../../bench/global/workers.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { box, camel, CAMEL_MINIMA, rastrigin } from './fixtures/losses.mjs';

const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const newJournal = () => join(scratchFolder(), 'run.jsonl');
const search = (loss, options) =>
  minimize(loss, [1, 1], { global: true, bounds: box(2, 3), maxEvaluations: 900, ...options });

/** `camel`, which notes its points in `seen`. */
const noting = (seen) => (x) => (seen.push(String(x)), camel(x));

test.each([8, 16, 32])(
  '%d workers of uneven pace are kept busy, and never given more than they take',
  async (count) => {
    const workers = new Workers(rastrigin, count);
    let [running, most] = [0, 0];
    const evaluate = (points) => {
      most = Math.max(most, (running += points.length));
      return workers.evaluate(points).finally(() => (running -= points.length));
    };
    const options = { global: true, bounds: box(3, 5), maxEvaluations: 250 * count };
    const result = await minimize({ concurrency: count, evaluate }, [4, 4, 4], options);
    expect(result).toMatchObject({ nfev: 250 * count, success: true });
    expect(most).toBe(count);
    expect(workers.busy).toBeGreaterThan(0.9);
  },
);

test('one evaluation that hangs holds up no other', async () => {
  const controller = new AbortController();
  let calls = 0;
  const evaluate = async (points) => {
    if (++calls === 30) await new Promise(() => {});
    if (calls === 800) controller.abort();
    return points.map(camel);
  };
  const result = await search({ concurrency: 4, evaluate }, { signal: controller.signal });
  expect(result).toMatchObject({ reason: 'aborted', fun: expect.closeTo(CAMEL_MINIMA[0], 5) });
});

test('one evaluation that fails ends the run, and no other begins', async () => {
  let calls = 0;
  const evaluate = async (points) => {
    if (++calls === 100) throw new Error('the node is down');
    return points.map(camel);
  };
  await expect(search({ concurrency: 8, evaluate })).rejects.toThrow('the node is down');
  expect(calls).toBeLessThan(100 + 8);
});

test('a pool of threads serves', async () => {
  const pool = new LossPool({ module: fixture('losses.mjs'), threads: 2 });
  onTestFinished(() => pool.close());
  expect(await search(pool)).toMatchObject({ nfev: 900, fun: expect.closeTo(CAMEL_MINIMA[0], 6) });
});

describe('with a journal', () => {
  function killedRuns(workers) {
    const journal = newJournal();
    const runs = [5, 130, 420, 300, Infinity].map((last) =>
      spawnSync(process.execPath, [fixture('killed-run.mjs'), journal, workers, last], { encoding: 'utf8' }),
    );
    return { points: runs.flatMap(({ stdout }) => stdout.trim().split('\n')), result: JSON.parse(runs[4].stderr) };
  }

  test('kills repeat no evaluation of 16 workers', () => {
    const { points, result } = killedRuns(16);
    expect([points.length, new Set(points).size, result.nfev]).toEqual([900, 900, 900]);
    expect(result.message).not.toMatch(/diverged/);
  });

  test('kills change nothing for one worker', async () => {
    const seen = [];
    const unbroken = await search(noting(seen));
    expect(killedRuns(1)).toEqual({ points: seen, result: JSON.parse(JSON.stringify(unbroken)) });
  });

  test('a finished run is replayed exactly, and a larger budget goes on from it', async () => {
    const [journal, seen] = [newJournal(), []];
    const first = await search(new Workers(noting(seen), 8, 1), { journal });
    expect(await search(new Workers(noting(seen), 8, 2), { journal })).toEqual(first);
    const longer = await search(new Workers(noting(seen), 8, 3), { journal, maxEvaluations: 1500 });
    expect([longer.nfev, seen.length, new Set(seen).size]).toEqual([1500, 1500, 1500]);
    expect(longer.message).not.toMatch(/diverged/);
  });

  test('another number of workers goes on from the best point, and repeats nothing', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const [journal, seen] = [newJournal(), []];
    await search(new Workers(noting(seen), 8), { journal, maxEvaluations: 400 });
    const result = await search(new Workers(noting(seen), 3), { journal });
    expect([result.nfev, seen.length, new Set(seen).size]).toEqual([900, 900, 900]);
    expect(warn).toHaveBeenCalledOnce();
  });
});
