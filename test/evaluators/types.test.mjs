import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { runNode } from '../helpers/sandbox.mjs';
import { fixture } from './support.mjs';

test("users' evaluators and calls compile, plain and rich", async () => {
  const tsc = createRequire(import.meta.url).resolve('typescript/lib/tsc.js');
  const flags = '--noEmit --strict --skipLibCheck --target es2022 --module node16 --types node'.split(' ');
  expect(await runNode([tsc, ...flags, fixture('types.mts')])).toMatchObject({ status: 0, stdout: '' });
});
