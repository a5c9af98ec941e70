import { getEventListeners } from 'node:events';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { fit, runtime, setThreads } from 'madam-opt';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runNode, runScript } from '../helpers/sandbox.mjs';
import { expectClose } from './fixtures/expect.mjs';
import { large, slow } from './fixtures/problems.mjs';

const line = () => [
  [[1], [2], [3]],
  [3, 5, 7],
];
const LINE = { intercept: 1, coefficients: [2] };
const { A, b, l1 } = slow();
const reason = new Error('enough');
const detach = (array) => structuredClone(array.buffer, { transfer: [array.buffer] });

describe('progress', () => {
  test('goes through the stages in order, and leaves no listener behind', async () => {
    const reports = [];
    const { signal } = new AbortController();
    const model = await fit(...line(), { signal, onProgress: (progress) => reports.push(progress) });
    expect([...new Set(reports.map(({ stage }) => stage))]).toEqual(['reading', 'solving', 'done']);
    expect(reports.at(-1)).toEqual({ stage: 'done', iterations: model.iterations, elapsed: expect.any(Number) });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('counts iterations as they happen, and a listener that fails ends the fit', async () => {
    const onProgress = ({ stage, iterations }) => {
      if (stage === 'solving' && iterations > 0) throw reason;
    };
    await expect(fit(A, b, { l1, onProgress })).rejects.toBe(reason);
    await expect(fit(A, b, { l1, onProgress: () => Promise.reject(reason) })).rejects.toBe(reason);
  });
});

describe('an abort rejects with its reason', () => {
  test('before the call', async () => {
    await expect(fit(...line(), { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
  });

  test('while the input is read', async () => {
    const controller = new AbortController();
    const stages = [];
    const running = fit(A, b, { signal: controller.signal, onProgress: ({ stage }) => stages.push(stage) });
    controller.abort(reason);
    await expect(running).rejects.toBe(reason);
    expect(stages).toEqual(['reading']);
  });

  test('while solving, and the process can then end', async () => {
    const { status, stdout } = await runScript(`
      import { fit } from 'madam-opt';
      import { slow } from './test/fit/fixtures/problems.mjs';
      const { A, b, l1 } = slow();
      const controller = new AbortController();
      const onProgress = ({ iterations }) => iterations > 0 && controller.abort('enough');
      await fit(A, b, { l1, signal: controller.signal, onProgress }).catch(console.log);`);
    expect([status, stdout]).toEqual([0, 'enough\n']);
  });
});

describe('input that changes', () => {
  test('does not matter once a small fit has been called', async () => {
    const [rows, values] = line();
    const running = fit(rows, values);
    rows[0][0] = values[0] = NaN;
    expectClose(await running, LINE, 0);
  });

  test('does not matter once a large fit is solving', async () => {
    const given = large(30_000, 40);
    const wanted = await fit(given.A, given.b);
    const onProgress = ({ stage }) => {
      if (stage === 'solving' && given.b.length > 0) [given.A.data, given.b].forEach((array) => detach(array.fill(0)));
    };
    expectClose(await fit(given.A, given.b, { onProgress }), wanted, 0);
  });

  test.each([
    ['A.data', (given) => detach(given.A.data)],
    ['A.data', (given) => given.A.data.buffer.resize(8)],
    ['b', (given) => detach(given.b)],
  ])('is an error if %s goes before it is read (%#)', async (name, spoil) => {
    const bytes = 8 * 30_000 * 40;
    const given = large(30_000, 40, new ArrayBuffer(bytes, { maxByteLength: bytes }));
    const running = fit(given.A, given.b);
    spoil(given);
    await expect(running).rejects.toThrow(`${name} was detached or resized while it was being read`);
  });
});

describe('several fits', () => {
  test('each get their own answer', async () => {
    const models = await Promise.all(Array.from({ length: 100 }, (_, k) => fit([[0], [1]], [0, k])));
    expect(models.map(({ coefficients }) => coefficients[0])).toEqual([...models.keys()]);
  });

  test('leave the file system free, and one that waits its turn can be aborted', async () => {
    const { threads } = runtime();
    onTestFinished(() => setThreads(threads));
    setThreads(2);
    const controller = new AbortController();
    const running = [];
    const began = performance.now();
    for (let k = 0; k < 4; k++) {
      await new Promise((solving) => {
        const onProgress = ({ stage }) => stage === 'solving' && solving();
        running.push(fit(A, b, { l1, signal: controller.signal, onProgress }).catch((error) => error));
      });
    }
    // While the clock stands still no quantum ends, however slow the machine.
    const clock = vi.spyOn(performance, 'now').mockReturnValue(began);
    onTestFinished(() => clock.mockRestore());
    const waiting = fit(...line(), { signal: controller.signal }).catch((error) => error);
    const short = fit(...line());
    await readFile(new URL(import.meta.url));
    controller.abort(reason);
    clock.mockRestore();
    expect(new Set(await Promise.all(running))).toEqual(new Set([reason]));
    expect(await waiting).toBe(reason);
    expectClose(await short, LINE, 0);
  });
});

test.each([
  ['exit', 'reading'],
  ['exit', 'solving'],
  ['terminate', 'reading'],
  ['terminate', 'solving'],
  ['exit-in-worker', 'solving'],
  ['exit-beside-worker', 'solving'],
])('%s while %s neither crashes nor waits for the fit', async (how, stage) => {
  const ended = await runNode([fileURLToPath(new URL('fixtures/shutdown.mjs', import.meta.url)), how, stage]);
  expect(ended).toEqual({ status: 7, signal: null, stdout: '', stderr: '' });
});
