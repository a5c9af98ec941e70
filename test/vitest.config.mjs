import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

// Lets the tests run in another Node, such as one under an emulator, while Vitest itself stays in this one.
if (process.env.MADAM_TEST_NODE) process.execPath = process.env.MADAM_TEST_NODE;

// No test needs this machine's certificates, and reading them triples the time that each of many Nodes takes to start.
delete process.env.NODE_EXTRA_CA_CERTS;

/** Vitest begins with the largest files. These are small and slow, and would be left running alone at the end. */
const SLOW = /docs\/|minimize\/auto|table\/native|parameters\/example|evaluators\/queue/;

class SlowFirst extends BaseSequencer {
  /** @param {import('vitest/node').TestSpecification[]} files */
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => Number(SLOW.test(b.moduleId)) - Number(SLOW.test(a.moduleId)));
  }
}

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    include: ['test/**/*.test.mjs'],
    // Node itself loads all but the tests, as it does for users: there is one copy of each class, and loops run fast.
    server: { deps: { external: [/(?<!\.test\.mjs)$/] } },
    // One more than the cores, since some tests mostly wait.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: SlowFirst },
    // A worker goes from file to file, and keeps the package loaded and optimized.
    isolate: false,
    setupFiles: ['test/helpers/restore.mjs'],
    testTimeout: 120_000,
    hookTimeout: 60_000,
  },
});
