// Checks that Linux binaries ask for nothing that the oldest systems in docs/installing.md lack. It runs on Debian 12.
// usage: symbols.mjs [--built-here] BINARY...
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({ options: { 'built-here': { type: 'boolean' } }, allowPositionals: true });
assert(positionals.length > 0, 'name at least one binary');

const output = (/** @type {string} */ program, /** @type {string[]} */ ...args) =>
  execFileSync(program, args, { encoding: 'utf8', maxBuffer: Infinity });

/** @param {string} file */
function symbolsOf(file) {
  const rows = output('readelf', '--wide', '--dyn-syms', file).matchAll(
    / (GLOBAL|WEAK|UNIQUE) .* (UND|\d+) ([^@\s(]+)@*(\S*)/g,
  );
  return Array.from(rows, ([, binding, section, name, version]) => ({
    name,
    version,
    defined: section !== 'UND',
    // Node supplies its own functions, and a weak symbol may be absent.
    needed: section === 'UND' && (binding !== 'WEAK' || version !== '') && !/^(napi|node_api)_/.test(name),
  }));
}

const exportsOf = (/** @type {string[]} */ ...libraries) =>
  libraries.flatMap((name) => symbolsOf(output('g++', `-print-file-name=${name}`).trim())).filter((s) => s.defined);

const manual = readFileSync(new URL('../docs/installing.md', import.meta.url), 'utf8');
const floors = new Map(Array.from(manual.matchAll(/`([A-Z]+)_([\d.]+)`/g), ([, family, number]) => [family, number]));

/** @param {{ version: string }} symbol */
function isWithinFloor({ version }) {
  const [family, number = ''] = version.split('_');
  const floor = floors.get(family);
  return floor !== undefined && number.localeCompare(floor, 'en', { numeric: true }) <= 0;
}

/** Alpine's libraries have no symbol versions. Debian 12 has the musl and the GCC of the oldest that we support. */
function namesOnMusl() {
  return exportsOf('/usr/lib/x86_64-linux-musl/libc.so', 'libstdc++.so.6', 'libgcc_s.so.1').map(({ name }) => name);
}

/**
 * A linker takes the newest version of each symbol, so a binary built here is above the floor. Its source would build
 * within it if the floor's glibc has the name. The release's compiler links what its libstdc++ lacks statically.
 */
function namesAtRelease() {
  const symbols = [...exportsOf('libc.so.6', 'libm.so.6').filter(isWithinFloor), ...exportsOf('libstdc++.so.6')];
  // libstdc++'s headers use the last only where glibc has it.
  return [...symbols.map(({ name }) => name), '__libc_single_threaded'];
}

for (const binary of positionals) {
  const needed = symbolsOf(binary).filter((symbol) => symbol.needed);
  assert(needed.length > 0, `no symbols were read from ${binary}`);
  const forGlibc = needed.some(({ version }) => version.startsWith('GLIBC_'));
  const names = new Set(!forGlibc ? namesOnMusl() : values['built-here'] ? namesAtRelease() : []);
  const missing = needed.filter((symbol) => !names.has(symbol.name) && !(forGlibc && isWithinFloor(symbol)));
  for (const { name, version } of missing) console.error(`${binary} needs ${name} ${version}`.trim());
  if (missing.length > 0) process.exitCode = 1;
  else console.log(`The ${needed.length} symbols that ${binary} needs pass for ${forGlibc ? 'glibc' : 'musl'}`);
}
