import { pathToFileURL } from 'node:url';
import { LossPool, Madam } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { ECHO, EXIT, HANG, SLOW, smooth, THROW } from './fixtures/model.mjs';
import { closing, errorOf, fixture, scratchFile, until, warnings } from './support.mjs';

const open = (options) => closing(new LossPool({ module: fixture('model.mjs'), threads: 2, ...options }));
const named = (name, options) => open({ module: fixture('losses.mjs'), name, ...options });
const newFlags = () => new Int32Array(new SharedArrayBuffer(8));
const lossAt = async (pool, point, options) => (await pool.evaluate([point], options))[0];

function release(flags) {
  Atomics.store(flags, 0, 1);
  Atomics.notify(flags, 0);
}

describe('sharing the work', () => {
  test.each([1, 2, 5])('several optimizers at once on %d threads get the bits of inline runs', async (threads) => {
    const pool = open({ threads });
    const run = async (n, loss) => {
      const madam = new Madam(new Float64Array(n), { seed: n });
      for (let step = 0; step < 300; step++) await madam.update(loss, { gradSamples: 1 + (step % n) });
      return madam.current();
    };
    const sizes = [1, 7, 30];
    const pooled = await Promise.all(sizes.map((n) => run(n, pool)));
    expect(pooled).toEqual(await Promise.all(sizes.map((n) => run(n, smooth))));
  });

  test('a long run of quick calls loses no result, and mixes up no batch', async () => {
    const pool = open({ threads: 3 });
    let wrong = 0;
    for (let call = 0; call < 10_000; call++) {
      const shift = call % 3 === 0 ? call : 0;
      const points = [[call], [call + 0.5], [-call - 0.25]];
      const losses = await pool.evaluate(points, { batch: shift ? { shift } : undefined });
      wrong += points.filter((point, j) => losses[j] !== smooth(point) + shift).length;
    }
    expect(wrong).toBe(0);
  });

  test('a thousand calls at once on one signal all finish, with no warning', async () => {
    const warned = warnings();
    const pool = open();
    const { signal } = new AbortController();
    const values = [...Array(1000).keys()];
    expect(await Promise.all(values.map((x) => lossAt(pool, [ECHO, x], { signal })))).toEqual(values);
    expect(warned).toEqual([]);
  });

  test('one slow evaluation holds up no other, of its own call or of later ones', async () => {
    const flags = newFlags();
    const pool = named('gated', { data: flags });
    let heard = 0;
    const slow = pool.evaluate([[1], ...Array(20).fill([2])], { onResult: () => heard++ });
    await until(() => heard === 20);
    for (let batch = 0; batch < 200; batch++) expect(await lossAt(pool, [3], { batch })).toBe(3);
    release(flags);
    expect((await slow)[0]).toBe(1);
    expect(flags[1]).toBe(221);
  });

  test('aborting one call, or its thread dying, leaves the others alone', async () => {
    const pool = open({ threads: 3 });
    const steady = pool.evaluate(Array(12).fill([SLOW, 40]));
    await expect(pool.evaluate([[HANG]], { signal: AbortSignal.timeout(150) })).rejects.toThrow(/aborted/);
    await expect(pool.evaluate([[EXIT]])).rejects.toThrow(/exited/);
    expect([...(await steady)]).toEqual(Array(12).fill(40));
  });

  test('a call that throws does not cost its thread', async () => {
    const pool = open({
      module: scratchFile('count.mjs', 'let n = 0; export default (x) => (n++, x[0] ? n : x.y.z);'),
      threads: 1,
    });
    await expect(pool.evaluate([[0], [1], [1]])).rejects.toThrow(TypeError);
    expect(await lossAt(pool, [1])).toBe(2);
  });
});

describe('what the loss gets', () => {
  test.each([3, 70_000])('writing into a point of %d numbers affects nothing else', async (n) => {
    const pool = named('vandal');
    const theta = new Float64Array(n).fill(1);
    const points = [theta, theta.map((x) => -x), theta, new Float32Array(theta), theta];
    expect([...(await pool.evaluate(points))]).toEqual([n, -n, n, n, n]);
    const step = (loss) => new Madam(theta).step(loss, { gradSamples: 3 });
    expect(await step(pool)).toEqual(step((x) => x.reduce((sum, entry) => sum + entry, 0)));
    expect(theta.every((x) => x === 1)).toBe(true);
  });

  test('a view travels without the rest of its buffer, as a point, as data or in a batch', async () => {
    const big = Float64Array.from({ length: 1e6 }, (_, i) => i);
    const view = big.subarray(10, 13);
    expect(await lossAt(open(), view)).toBe(smooth([10, 11, 12]));
    expect(await lossAt(named('bufferBytes'), view)).toBe(24);
    expect(await lossAt(named('sumOfData', { data: view }), [1000])).toBe(24_033);
    expect(await lossAt(named('batchBytes'), [0], { batch: { rows: view } })).toBe(25);
    expect(big.length === 1e6 && big.every((x, i) => x === i)).toBe(true);
  });

  test('typed arrays anywhere in data are shared, as they were when the pool was made', async () => {
    const x = Float64Array.of(1, 20);
    const data = { columns: { x }, list: [[new Int16Array(3)]], map: new Map([['k', x]]), buffer: Buffer.of(3) };
    data.itself = data;
    const pool = named('sharedArrays', { data });
    x[1] = 0;
    expect(await lossAt(pool, [0])).toBe(4023);
    expect(data.columns.x).toBe(x);
  });
});

describe('failures', () => {
  test("an error keeps the loss's type, code, cause and stack", async () => {
    const error = await errorOf(open().evaluate([[THROW]]));
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ code: 'DIVERGED', message: `the solver diverged (at point 0, [${THROW}])` });
    expect(error.stack).toMatch(/^RangeError: the solver diverged \(at point.*\n +at model .*model\.mjs:\d+/);
    const wrapped = await errorOf(named('throwsWithCause').evaluate([[1]]));
    expect(wrapped).toMatchObject({ name: 'ModelError', cause: { name: 'TypeError', message: 'inner' } });
  });

  test.each([
    ['throwsText', {}, 'no luck (at point 1, [1])'],
    ['hog', { heapLimit: 32 }, "the loss's thread ran out of memory (at point 1, [1])"],
    ['throwsLater', {}, 'from a timer (at point 1, [1])'],
    ['nothing', {}, "the loss's result must be a number, got undefined (at point 1, [1])"],
  ])('%s says why, each time', async (name, options, message) => {
    warnings();
    const pool = named(name, { ...options, threads: 1, onFailure: 'nan' });
    for (let time = 0; time < 2; time++) {
      expect((await pool.evaluate([[0], [1]]))[1]).toBeNaN();
      expect(pool.lastFailure.message).toBe(message);
    }
  });

  test('a long point is named by its start and the coordinate that was probed', async () => {
    const module = scratchFile(
      'edge.mjs',
      'export default (x) => { if (x[40] !== 0) throw new Error("edge"); return 0; };',
    );
    const { message } = await errorOf(new Madam(new Float64Array(50)).step(open({ module }), { gradSamples: 50 }));
    expect(message).toMatch(/^edge \(at point \d+, \[(0, ){12}\.\.\. 38 more\] with coordinate 40 at -?1e-8\)$/);
  });

  test('a thread that dies while idle is replaced, with a warning', async () => {
    const warned = warnings();
    const flags = newFlags();
    const pool = named('leavesATrap', { data: flags, threads: 1 });
    await pool.evaluate([[1]]);
    release(flags);
    await until(() => warned.length > 0);
    expect(warned).toEqual([expect.stringMatching(/between evaluations.*from an idle timer/)]);
    expect(await lossAt(pool, [2])).toBe(2);
  });
});

describe('loading', () => {
  test.each([
    ['a.cjs', 'module.exports = (x) => x[0] + 1;', undefined],
    ['a.cjs', 'exports.__esModule = true; exports.default = (x) => x[0] + 1;', undefined],
    ['a.cjs', 'module.exports = Object.fromEntries([["loss", (x) => x[0] + 1]]);', 'loss'],
    ['50% #1 é.mjs', 'export const loss = async (x) => x[0] + 1;', 'loss'],
  ])('%s with %s', async (file, source, name) => {
    const path = scratchFile(file, source);
    for (const module of [path, pathToFileURL(path)])
      expect(await lossAt(open({ module, name, threads: 1 }), [1])).toBe(2);
  });

  test('loading does not count against the timeout', async () => {
    const module = scratchFile('slow.mjs', 'await new Promise((go) => setTimeout(go, 700)); export default () => 1;');
    expect(await lossAt(open({ module, timeout: 500 }), [1])).toBe(1);
  });

  test.each([
    [{ module: 'no/such.mjs' }, /^cannot find the module .*such\.mjs$/],
    [{ module: fixture('losses.mjs') }, /has no default export; the option name can pick one of .*'gated'/],
    [{ name: 'smoth' }, /has no export named 'smoth'; .*'smooth'/],
    [{ name: 'toString' }, /has no export named 'toString'/],
    [{ module: fixture('losses.mjs'), name: 'notAFunction' }, /must be a function, got 3/],
    [{ source: 'export default (' }, /^cannot load the module .*bad\.mjs: Unexpected/],
    [{ source: 'import "not-installed";' }, /^cannot load the module .*Cannot find package 'not-installed'/],
    [{ source: 'process.exit(3);' }, /^cannot load the module .*exited with code 3$/],
  ])("%o is an error every time, even with onFailure 'nan'", async ({ source, ...options }, why) => {
    const pool = open({ ...(source && { module: scratchFile('bad.mjs', source) }), ...options, onFailure: 'nan' });
    for (let time = 0; time < 2; time++) await expect(pool.evaluate([[1], [2]])).rejects.toThrow(why);
    expect(pool.failures).toBe(0);
  });

  test('TypeScript loads where Node.js runs it, and otherwise the error says what to do', async () => {
    const call = lossAt(open({ module: scratchFile('model.mts', 'export default (x: Float64Array) => x[0];') }), [4]);
    if (process.features.typescript) expect(await call).toBe(4);
    else await expect(call).rejects.toThrow(/Compile it to JavaScript/);
  });

  test.each([
    [undefined, /^module must be a path or a file URL, got undefined/],
    [{ module: smooth }, /^module must be a path or a file URL, got \[Function/],
    [{ module: 'a.mjs', threads: 1.5 }, /^threads must be an integer from 1/],
    [{ module: 'a.mjs', thread: 1 }, /did you mean 'threads'/],
    [{ module: 'a.mjs', data: { smooth } }, /^data must be something that can be sent to a thread/],
  ])('the options %o are refused', (options, why) => {
    expect(() => new LossPool(options)).toThrow(why);
  });
});
