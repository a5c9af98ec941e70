// Runs before each file. Files share a process, so each must leave its settings as it found them.
import { runtime, setThreads } from 'madam-opt';
import { afterAll, vi } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';

const { simd, threads } = runtime();

afterAll(() => {
  addon().setSimd(simd);
  setThreads(threads);
  vi.restoreAllMocks();
});
