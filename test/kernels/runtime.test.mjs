import { existsSync } from 'node:fs';
import { Adam, runtime, setThreads } from 'madam-opt';
import { expect, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { usableCores } from '../../dist/support/cores.js';
import { runScript } from '../helpers/sandbox.mjs';

const runtimeUnder = (env, before = '') =>
  runScript(`import { runtime, setThreads } from 'madam-opt'; ${before}; console.log(JSON.stringify(runtime()))`, {
    env: { MADAM_SIMD: '', MADAM_THREADS: '', ...env },
  });
const reported = async (...args) => JSON.parse((await runtimeUnder(...args)).stdout);

test('by default it uses the best level and every usable core', async () => {
  const { simd, threads, binary } = await reported({});
  expect({ simd, threads }).toEqual({ simd: addon().levels[0], threads: usableCores() });
  expect(existsSync(binary)).toBe(true);
});

test.each(addon().levels)('MADAM_SIMD=%s is obeyed', async (level) => {
  expect((await reported({ MADAM_SIMD: level })).simd).toBe(level);
});

test('MADAM_SIMD cannot choose a level that the machine lacks', async () => {
  const lacking = addon().levels.includes('neon') ? 'avx512' : 'neon';
  expect((await reported({ MADAM_SIMD: lacking })).simd).toBe(addon().levels[0]);
});

test('MADAM_THREADS caps the default and setThreads', async () => {
  expect((await reported({ MADAM_THREADS: '1' })).threads).toBe(1);
  expect((await reported({ MADAM_THREADS: '3' }, 'setThreads(8)')).threads).toBe(3);
});

test.each([
  [{ MADAM_SIMD: 'avx3' }, /MADAM_SIMD must be one of .*got 'avx3'/],
  [{ MADAM_THREADS: 'many' }, /MADAM_THREADS must be an integer, 1 or more, got 'many'/],
])('%o is an error', async (env, message) => {
  expect((await runtimeUnder(env)).stderr).toMatch(message);
});

test('setThreads takes a positive integer', () => {
  setThreads(1);
  for (const bad of [0, 1.5, NaN, '2', undefined]) expect(() => setThreads(bad)).toThrow('threads must be an integer');
  expect(runtime().threads).toBe(1);
});

test('decaying moments never become subnormal, and the process keeps its subnormal arithmetic', () => {
  const adam = new Adam(new Float64Array(20), { beta2: 0.9 });
  const zeros = new Float64Array(20);
  adam.update(zeros.map(() => 1));
  const { m, v } = adam.stepper.memory();
  let subnormals = 0;
  for (let i = 0; i < 10_000; i++) {
    adam.update(zeros);
    for (const x of [m[0], v[19]]) if (x > 0 && x < 2 ** -1022) subnormals++;
  }
  expect([subnormals, m[0], v[19]]).toEqual([0, 0, 0]);
  expect(Float64Array.of(5e-324)[0] * 2).toBeGreaterThan(0);
});
