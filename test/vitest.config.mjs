import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Lets the tests run in another Node, such as one under an emulator, while Vitest itself stays in this one.
if (process.env.MADAM_TEST_NODE) process.execPath = process.env.MADAM_TEST_NODE;

// No test needs this machine's certificates, and reading them triples the time that each of many Nodes takes to start.
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    include: ['test/**/*.test.mjs'],
    // Node itself loads all but the tests, as it does for users: there is one copy of each class, and loops run fast.
    server: { deps: { external: [/(?<!\.test\.mjs)$/] } },
    // One more than the cores, since some tests mostly wait.
    maxWorkers: availableParallelism() + 1,
    // A worker goes from file to file, and keeps the package loaded and optimized.
    isolate: false,
    setupFiles: ['test/helpers/restore.mjs'],
    testTimeout: 120_000,
    hookTimeout: 60_000,
  },
});
