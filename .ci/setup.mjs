// Brings a checkout up to date: dependencies, the addon, then dist/. Each step runs only when its inputs are newer.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/**
 * The latest change to a file, or to anything in a folder.
 * @param {string} path
 * @returns {number}
 */
function changed(path) {
  if (!existsSync(path)) return 0;
  const stats = statSync(path);
  const inside = stats.isDirectory() ? readdirSync(path).map((name) => changed(join(path, name))) : [];
  return Math.max(stats.mtimeMs, ...inside);
}

/**
 * Keeps quiet unless the command fails, and leaves standard output to the job that follows.
 * @param {{ doing: string, command: string, inputs: string[], stamp: string }} step
 */
function refresh({ doing, command, inputs, stamp }) {
  if (changed(stamp) >= Math.max(...inputs.map(changed))) return;
  console.error(`${doing}...`);
  rmSync(stamp, { force: true });
  const { status, stdout, stderr } = spawnSync(command, { shell: true, encoding: 'utf8', maxBuffer: Infinity });
  if (status !== 0) {
    console.error(`${stdout}${stderr}\n"${command}" failed.`);
    process.exit(1);
  }
  writeFileSync(stamp, '');
}

refresh({
  doing: 'Installing dependencies',
  command: 'npm ci --include=dev --ignore-scripts',
  inputs: ['package-lock.json'],
  stamp: 'node_modules/.installed',
});
refresh({
  doing: 'Compiling the addon',
  command: 'npm run build:native',
  inputs: ['native', 'binding.gyp'],
  stamp: 'build/.built',
});
refresh({ doing: 'Compiling TypeScript', command: 'npm run build:ts', inputs: ['lib'], stamp: 'dist/.built' });
