import { expect, test } from 'vitest';
import { runNode } from '../helpers/sandbox.mjs';

/** The files that a new process has loaded after some statements, with `/` in their paths. */
async function loadedAfter(statements) {
  const script = `const madam = require('madam-opt'); ${statements}; Object.keys(require.cache).join('\\n')`;
  const { stdout, stderr } = await runNode(['--print', script]);
  expect(stderr).toBe('');
  return stdout.replaceAll('\\', '/');
}

test('the entry loads no other package but the finder of the addon, and nothing that draws or reads tables', async () => {
  const files = await loadedAfter('');
  expect(files).not.toMatch(/node_modules\/(?!node-gyp-build\/)/);
  expect(files).not.toMatch(/dist\/(cli|report|table|qiskit)\//);
});

test.each([
  ["madam.curveFit('y = a', { y: [1, 2] })", /dist\/(curve\/starts|curve\/twins)\//],
  ["madam.curveFitEach('y = a', { y: [1, 2], g: [0, 0] }, {}, { by: 'g' })", /dist\/(curve\/each|fitting\/batch)\//],
  [
    "new madam.LossPool({ module: 'test/evaluators/fixtures/model.mjs' }).close()",
    /dist\/evaluators\/pool\/dispatcher/,
  ],
  ['new madam.CommandLoss({ command: [process.execPath] }).close()', /dist\/evaluators\/command\/launcher/],
])('%s loads its own code, which the entry leaves', async (call, code) => {
  expect(await loadedAfter('')).not.toMatch(code);
  expect(await loadedAfter(call)).toMatch(code);
});
