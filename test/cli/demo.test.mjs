import { runtime } from 'madam-opt';
import { expect, test } from 'vitest';
import { runNode, scratchFolder } from '../helpers/sandbox.mjs';
import { madamJson, main } from './helpers.mjs';

const MINIMUM = 2.018661;

test('leastSquares and Madam both end within 1% of the minimum', async () => {
  const { status, json } = await madamJson('demo');
  expect([status, json.success]).toEqual([0, true]);
  expect(json.fun).toBeCloseTo(MINIMUM, 4);
  expect(json.dof).toBe(36);
  expect(json.stderr).toHaveLength(6);
  expect(json.madam.fun / MINIMUM).toBeLessThan(1.01);
  expect(json.equations.fun).toBeCloseTo(MINIMUM, 4);
  expect(json.madam.nfev).toBeGreaterThan(json.nfev);
});

test('from any folder it shows the parameters, the losses, the counts and the machine', async () => {
  const { stdout } = await runNode([main, 'demo', '--threads', '1'], { cwd: scratchFolder() });
  expect(stdout).toMatch(/^a +0\.8 +0\.540 ± 0\.059 +0\.5/m);
  expect(stdout).toMatch(/^loss +59\.022 +2\.0186\d* +2\.0/m);
  expect(stdout).toMatch(/^1900 +30\.0 +34\.6 +4\.0 +5\.8$/m);
  expect(stdout).toMatch(new RegExp(`^Instruction set +${runtime().simd}\nThreads +1 for the loss`, 'm'));
});
