import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** An empty folder that lasts as long as the calling test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'madam-'));
  onTestFinished(() => {
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch (error) {
      // Windows keeps a file that a thread had open when it was ended.
      if (process.platform !== 'win32') throw error;
    }
  });
  return folder;
}

/** Runs a program in the package's root. It resolves however the program ends. */
export function run(program, args, { env, ...options } = {}) {
  return new Promise((resolve) => {
    const settings = { cwd: root, timeout: 100_000, maxBuffer: 1 << 28, env: { ...process.env, ...env }, ...options };
    execFile(program, args, settings, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, signal: error?.signal ?? null, stdout, stderr }),
    );
  });
}

export const runNode = (args, options) => run(process.execPath, args, options);

/** Runs an ES module, which may import 'madam-opt', in a new process. */
export const runScript = (source, options) => runNode(['--input-type=module', '--eval', source], options);
