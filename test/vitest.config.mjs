import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Lets the tests run in another Node, such as one under an emulator, while Vitest itself stays in this one.
if (process.env.MADAM_TEST_NODE) process.execPath = process.env.MADAM_TEST_NODE;

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    include: ['test/**/*.test.mjs'],
    // Node loads the built package itself, as it does for users, so that there is one copy of each class.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 60_000,
  },
});
