import { expect, test } from 'vitest';
import { runNode } from '../helpers/sandbox.mjs';

test('the example finds the cheapest shaft, and never asks for one that fails', { timeout: 180_000 }, async () => {
  const { status, stdout, stderr } = await runNode(['examples/design/main.mjs']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toContain('3 spans of aluminium, 87.0 mm wide');
});
