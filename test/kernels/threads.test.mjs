import { expect, test } from 'vitest';
import { runScript } from '../helpers/sandbox.mjs';

const work = `
  const { Madam, setThreads } = require('madam-opt');
  setThreads(4);
  const gradient = new Float64Array(200_000).map((_, i) => (i % 101) - 50);
  const A = { data: new Float64Array(600_000).map((_, i) => (i % 7) - 3), rows: 6000, cols: 100 };
  const [long, short] = [new Madam(gradient.slice()), new Madam(new Float64Array(100))];
  const round = () => (long.update(gradient), short.updateOls(A, gradient.subarray(0, 6000)));
  const digest = () => [long, short].map((madam) => madam.current().reduce((a, b) => a + b)).join();`;

async function output(script) {
  const preamble = `
    import { once } from 'node:events';
    import { createRequire } from 'node:module';
    import { Worker } from 'node:worker_threads';
    const require = createRequire(process.cwd() + '/');
    const start = (code) => new Worker(
      \`const require = (await import('node:module')).createRequire(process.cwd() + '/');
       const { parentPort } = require('node:worker_threads');\` + ${JSON.stringify(work)} + code,
      { eval: true },
    );`;
  const { status, stdout, stderr } = await runScript(preamble + script);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout.trim();
}

test('several worker threads step at once, with the bits of the main thread', async () => {
  const digests = await output(`
    const workers = [1, 2, 3].map(() => start('for (let i = 0; i < 30; i++) round(); parentPort.postMessage(digest());'));
    const answers = workers.map((worker) => once(worker, 'message'));
    ${work}
    for (let i = 0; i < 30; i++) round();
    console.log(JSON.stringify([digest(), ...(await Promise.all(answers)).flat()]));`);
  const [main, ...workers] = JSON.parse(digests);
  expect(main).not.toContain('NaN');
  expect(workers).toEqual([main, main, main]);
});

test('workers that alone loaded the addon can be terminated in mid-step, again and again', async () => {
  const printed = await output(`
    for (let i = 0; i < 4; i++) {
      const worker = start('round(); parentPort.postMessage(0); for (;;) round();');
      await once(worker, 'message');
      await worker.terminate();
    }
    console.log('alive');`);
  expect(printed).toBe('alive');
});

test('the process exits while kernels run elsewhere', async () => {
  const printed = await output(`
    await once(start('round(); parentPort.postMessage(0); for (;;) round();'), 'message');
    console.log('leaving');
    process.exit(0);`);
  expect(printed).toBe('leaving');
});
