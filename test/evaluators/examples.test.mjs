import { expect, test } from 'vitest';
import { runNode } from '../helpers/sandbox.mjs';
import { lacksRedis } from '../helpers/redis.mjs';

test('the command example finds the spring', async () => {
  const { status, stdout } = await runNode(['examples/command-loss/main.mjs']);
  expect(stdout).toMatch(/^k = 4\.00, c = 0\.50\n.* 0 failed/);
  expect(status).toBe(0);
});

test.skipIf(lacksRedis())('the cluster example finds the curve', async () => {
  const { status, stdout } = await runNode(['examples/cluster/main.mjs']);
  expect(stdout).toMatch(/capacity 100\.00, rate 0\.80, midpoint 6\.00/);
  expect(status).toBe(0);
});
