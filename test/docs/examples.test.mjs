// The examples that start servers or other programs are run beside the tests of what they show.
import { expect, test } from 'vitest';
import { runNode } from '../helpers/sandbox.mjs';

test.each([
  ['curve-fit', 'Vmax = 212.7 ± 6.9'],
  ['epidemic', 'A case lasted 2.1 days'],
  ['step-loop', 'After 2000 steps: 0 3 0 0 -2 0 0 0'],
  ['parallel-loss', '20.0 + 70.0·exp(−0.10·t)'],
  ['qiskit', 'Energy -1.1180 '],
])('%s prints "%s"', async (name, printed) => {
  const { status, stdout, stderr } = await runNode([`examples/${name}/main.mjs`]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toContain(printed);
});
