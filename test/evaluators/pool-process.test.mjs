import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { lacks, which } from '../helpers/needs.mjs';
import { root, run, runNode, runScript } from '../helpers/sandbox.mjs';
import { ECHO, HANG } from './fixtures/model.mjs';
import { fixture, scratchFile } from './support.mjs';

const model = { module: fixture('model.mjs'), threads: 2 };
const withPool = (options, body) => `
  import { LossPool } from 'madam-opt';
  const pool = new LossPool(${JSON.stringify(options)});
  ${body}`;
const printSeven = `pool.evaluate([[${ECHO}, 7]]).then(([loss]) => console.log(String(loss)));`;
const abort = `await pool.evaluate([[${HANG}], [${HANG}]], { signal: AbortSignal.timeout(400) }).catch(() => console.log('7'));`;
const seven = { status: 0, stdout: '7\n', stderr: '' };

describe('the process ends by itself', () => {
  test.each([
    ['with a pool that was never used', "console.log('7');"],
    ['with a pool that was never closed', printSeven],
    ['after an endless loss is aborted', abort],
    ['after an endless loss is aborted and the pool closed', `${abort} await pool.close();`],
  ])('%s', async (_, body) => {
    expect(await runScript(withPool(model, body))).toMatchObject(seven);
  });

  test('after a call is aborted whose module never finishes loading', async () => {
    expect(await runScript(withPool({ module: scratchFile('stuck.mjs', 'for (;;);') }, abort))).toMatchObject(seven);
  });
});

test('evaluate after close starts no thread', async () => {
  const body = `
    await pool.close();
    process.on('worker', () => console.log('a thread'));
    await pool.evaluate([[1]]).catch(() => console.log('7'));
    await pool.close();`;
  expect(await runScript(withPool(model, body))).toMatchObject(seven);
});

test('every line that the loss logs appears before close resolves', async () => {
  const body = `
    await pool.evaluate([[1], [2], [3], [4]]);
    await pool.evaluate([[-5]]).catch(() => {});
    await pool.close();
    console.log('closed');`;
  const { stdout, stderr } = await runScript(
    withPool({ ...model, module: fixture('losses.mjs'), name: 'chatty' }, body),
  );
  const lines = stdout.trim().split('\n');
  expect(lines.pop()).toBe('closed');
  expect(new Set(lines).size).toBe(100);
  expect(stderr.trim().split('\n').sort()).toEqual(['err -5', 'err 1', 'err 2', 'err 3', 'err 4']);
});

test("a pool works under --input-type, beside flags of the whole process, and keeps the user's preloads", async () => {
  const module = scratchFile('preloaded.mjs', 'export default () => globalThis.preloaded;');
  const preload = scratchFile('preload.cjs', 'globalThis.preloaded = 7;');
  const flags = ['--max-old-space-size=512', '--import', 'node:os', '--require', preload, '--input-type', 'module'];
  expect(await runNode([...flags, '--eval', withPool({ module }, printSeven)])).toMatchObject(seven);
});

test('a pool works inside a worker thread', async () => {
  const inner = `const pool = new (require('madam-opt').LossPool)(${JSON.stringify(model)}); ${printSeven}`;
  const outer = `new (require('node:worker_threads').Worker)(${JSON.stringify(inner)}, { eval: true })`;
  expect(await runNode(['--eval', outer])).toMatchObject(seven);
});

describe('an app bundled by esbuild', () => {
  async function runBundled(external) {
    const contents = `
      try {
        const pool = new (require('madam-opt').LossPool)(${JSON.stringify(model)});
        ${printSeven}
      } catch (error) {
        console.log(error.message);
      }`;
    const outfile = scratchFile('app.cjs', '');
    await build({ stdin: { contents, resolveDir: root }, bundle: true, platform: 'node', external, outfile });
    mkdirSync(join(dirname(outfile), 'node_modules'));
    symlinkSync(root, join(dirname(outfile), 'node_modules/madam-opt'), 'junction');
    return runNode([outfile]);
  }

  test('works with madam-opt external', async () => {
    expect(await runBundled(['madam-opt'])).toMatchObject(seven);
  });

  test('otherwise gets an error that it can catch, and that says so', async () => {
    expect(await runBundled([])).toMatchObject({ status: 0, stdout: expect.stringMatching(/madam-opt.*external/s) });
  });
});

test.skipIf(lacks('taskset', which('taskset')))('the default threads and concurrency follow CPU affinity', async () => {
  const source = `
    const { CommandLoss, LossPool } = require('madam-opt');
    console.log([new LossPool({ module: 'a.mjs' }).concurrency, new CommandLoss({ command: ['a'] }).concurrency].join());`;
  const [firstCore] = /(?<=list: )\d+/.exec(
    (await run('taskset', ['-cp', `${process.pid}`], { env: { LC_ALL: 'C' } })).stdout,
  );
  expect((await run('taskset', ['-c', firstCore, process.execPath, '--eval', source])).stdout).toBe('1,1\n');
});

test('the core loads neither BullMQ nor a Redis client', async () => {
  const source = `
    require('madam-opt');
    console.log(Object.keys(require.cache).filter((file) => /node_modules.(bullmq|ioredis)/.test(file)).join());`;
  expect(await runNode(['--eval', source])).toMatchObject({ status: 0, stdout: '\n' });
});

test.each([
  ['--max-old-space-size=900', /heapLimit of 32 MB has no effect: Node.js was given --max-old-space-size,/],
  ['--max_old_space_size=900', /has no effect/],
  ['--max-old-space-size=0', /^$/],
])('under %s, a heapLimit that is overruled warns', async (flag, warning) => {
  const { stderr } = await runScript(
    "import { LossPool } from 'madam-opt'; await new LossPool({ module: 'm.mjs', threads: 1, heapLimit: 32 }).close();",
    { env: { NODE_OPTIONS: flag } },
  );
  expect(stderr).toMatch(warning);
});
