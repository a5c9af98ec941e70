import { integer } from '../arguments/checks.js';
import { addon, addonPath, threadCap } from './addon.js';
import type { SimdLevel } from './types.js';

/** How the kernels run in this process. */
export interface Runtime {
  /** The best instruction set that the CPU and the operating system support, unless `MADAM_SIMD` lowers it. */
  simd: SimdLevel;
  /** The most threads that one kernel call uses. */
  threads: number;
  /** The path of the native addon. */
  binary: string;
}

/** Reports the instruction set, the threads and the binary in use. */
export function runtime(): Runtime {
  return { simd: addon().getSimd(), threads: addon().getThreads(), binary: addonPath() };
}

/**
 * Sets the most threads that one kernel call uses, for the whole process. Results do not depend on it. The default
 * is the number of usable cores; `MADAM_THREADS` and a fixed 256 cap both.
 */
export function setThreads(threads: number): void {
  addon().setThreads(Math.min(integer(1)(threads, 'threads'), threadCap(), addon().maxThreads));
}
