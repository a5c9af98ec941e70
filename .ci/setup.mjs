// Brings a checkout up to date, doing only the steps whose results are stale.
// usage: setup.mjs [dependencies] [addon] [typescript] [prebuild]   the default is the first three
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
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

const isFresh = (/** @type {string} */ result, /** @type {string[]} */ inputs) =>
  changed(result) >= Math.max(...inputs.map(changed));

const readJson = (/** @type {string} */ path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {});

/**
 * Keeps quiet unless the command fails, and leaves standard output to the job that follows.
 * @param {string} doing
 * @param {string} command
 */
function run(doing, command) {
  console.error(`${doing}...`);
  // The flags of an outer npm command, such as `npm pack --dry-run`, are not meant for this one.
  const env = { ...process.env, npm_config_dry_run: undefined, npm_config_json: undefined };
  const { status, stdout, stderr } = spawnSync(command, { shell: true, encoding: 'utf8', maxBuffer: Infinity, env });
  if (status === 0) return;
  console.error(`${stdout}${stderr}\n"${command}" failed.`);
  process.exit(1);
}

const nativeInputs = ['native', 'binding.gyp'];

/** @type {Record<string, () => void>} */
const steps = {
  dependencies() {
    const { packages } = readJson('package-lock.json');
    const isInstalled = (/** @type {string} */ name) =>
      readJson(`node_modules/${name}/package.json`).version === packages[`node_modules/${name}`].version;
    if (Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every(isInstalled)) return;
    run('Installing dependencies', 'npm ci --include=dev --ignore-scripts');
  },
  addon() {
    if (!isFresh('build/Release/madam.node', nativeInputs)) run('Compiling the addon', 'npm run build:native');
  },
  typescript() {
    if (isFresh('dist/.built', ['lib'])) return;
    rmSync('dist', { recursive: true, force: true });
    run('Compiling TypeScript', 'npm run build:ts');
    writeFileSync('dist/.built', '');
  },
  prebuild() {
    const folder = `prebuilds/${process.platform}-${process.arch}`;
    const binaries = existsSync(folder) ? readdirSync(folder) : [];
    if (binaries.some((name) => isFresh(join(folder, name), nativeInputs))) return;
    run('Compiling the prebuilt addon', 'npm run build:prebuild');
  },
};

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : ['dependencies', 'addon', 'typescript']) steps[name]();
