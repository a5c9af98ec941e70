// Installs the tarball as a user without a compiler would, then runs the tests on what was installed. Any platform.
// usage: tarball.mjs FOLDER [VITEST ARGUMENT...]   the folder holds the tarball from `npm pack`
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const [packed, ...selection] = process.argv.slice(2);
const [name] = readdirSync(packed).filter((file) => /^madam-opt-.*\.tgz$/.test(file));
const tarball = resolve(packed, name);
const npm = process.env.npm_execpath ?? assert.fail('run this through npm: npm run test:tarball FOLDER');

const scratch = mkdtempSync(join(tmpdir(), 'madam-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** @param {string} cwd @param {string[]} args @param {NodeJS.ProcessEnv} [env] */
const node = (cwd, args, env) => execFileSync(process.execPath, args, { cwd, env, stdio: 'inherit' });

/** An environment whose PATH has Node and a shell, and so no compiler. Windows finds MSVC without the PATH. */
function withoutCompiler() {
  if (process.platform === 'win32') return process.env;
  const bin = join(scratch, 'bin');
  mkdirSync(bin);
  symlinkSync(process.execPath, join(bin, 'node'));
  symlinkSync('/bin/sh', join(bin, 'sh'));
  return { ...process.env, PATH: bin };
}

const env = withoutCompiler();
const installed = (/** @type {string} */ project) => join(scratch, project, 'node_modules', 'madam-opt');

for (const scripts of ['true', 'false']) {
  console.log(`Installing with --ignore-scripts=${scripts}`);
  const project = join(scratch, scripts);
  cpSync(join(root, '.ci', 'consumer'), project, { recursive: true });
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  node(project, [npm, 'install', '--loglevel=error', `--ignore-scripts=${scripts}`, tarball], env);
  assert(!existsSync(join(installed(scripts), 'build')), 'nothing was compiled');
  assert(!existsSync(join(project, 'node_modules', 'bullmq')), 'the optional peers stay out');
  node(project, ['main.mjs'], env);
  node(project, [npm, 'exec', '--no', '--', 'madam', 'demo'], env);
}

console.log('Testing the installed files');
const copy = join(scratch, 'package');
cpSync(installed('true'), copy, { recursive: true });
for (const folder of ['test', 'examples', 'docs', 'bench', '.ci'])
  cpSync(join(root, folder), join(copy, folder), { recursive: true });
rmSync(join(copy, 'node_modules'), { recursive: true, force: true });
symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
if (existsSync(join(root, '..', 'shared')))
  symlinkSync(join(root, '..', 'shared'), join(scratch, 'shared'), 'junction');
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/vitest.config.mjs', '--reporter', 'dot'];
node(copy, [...vitest, ...selection]);
