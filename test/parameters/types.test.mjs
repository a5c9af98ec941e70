import { expect, test } from 'vitest';
import { runNode } from '../helpers/sandbox.mjs';

test('TypeScript infers the parameters from the start', async () => {
  const flags = '--noEmit --strict --skipLibCheck --module node16 --target es2022 --types node'.split(' ');
  const ending = await runNode(['node_modules/typescript/bin/tsc', ...flags, 'test/parameters/fixtures/types.mts']);
  expect(ending).toMatchObject({ status: 0, stdout: '' });
});
