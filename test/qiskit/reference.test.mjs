import { readFileSync } from 'node:fs';
import * as qiskit from 'madam-opt/qiskit';
import { describe, expect, test } from 'vitest';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { expectNear } from '../helpers/numbers.mjs';
import { rosenbrock, rosenbrockGradient as jac } from '../reference/problems.mjs';

describe.skipIf(lacksSharedData())("what Qiskit's own code produced", () => {
  const reference = () => JSON.parse(readFileSync(sharedData('qiskit-reference.json'), 'utf8'));

  test('each run ends at the same point, after the same number of steps', async () => {
    expect.hasAssertions();
    for (const { optimizer, options, x0, x, fun, steps } of reference().runs) {
      const result = await new qiskit[optimizer](options).minimize(rosenbrock, x0, { jac });
      expectNear(result.x, x, 1e-9);
      expect(result).toMatchObject({ fun: expect.closeTo(fun, 7), nit: steps, njev: steps, nfev: 1 });
    }
  });

  test('a run continues from each snapshot', async () => {
    expect.hasAssertions();
    for (const { directory, options, xAtStep3, xAtStep10 } of reference().snapshots) {
      const adam = new qiskit.ADAM({ ...options, maxiter: 7 });
      await adam.loadParams(sharedData(directory));
      expectNear((await adam.minimize(rosenbrock, xAtStep3, { jac })).x, xAtStep10, 1e-7);
    }
  });

  test('an elided snapshot says so', async () => {
    await expect(new qiskit.ADAM().loadParams(sharedData('qiskit-snapshots/elided'))).rejects.toThrow('NumPy elided');
  });
});
