// Times the rivals that run in other processes. Each gives seconds a call by case name, or nothing if it cannot run.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { python } from '../peers.mjs';

/**
 * @param {string[]} names
 * @param {number} threads
 * @returns {Record<string, number>}
 */
export function timePeers(names, threads) {
  return JSON.parse(python(['kernels.py', '--threads', String(threads), ...names]) ?? '{}');
}

const here = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));
const streamProgram = here('../../build/stream');
/** @type {boolean | undefined} */
let built;

function buildStream() {
  const tuning = process.arch === 'x64' ? ['-march=native'] : [];
  const args = ['-std=c++17', '-O3', ...tuning, '-pthread', here('stream.cpp'), '-o', streamProgram];
  // CXX may hold a launcher too, as in `ccache g++`.
  const [compiler, ...rest] = (process.env.CXX || 'c++').trim().split(/\s+/);
  if (spawnSync(compiler, [...rest, ...args], { stdio: 'inherit' }).status === 0) return true;
  console.error('Running without the streaming loop: it needs GCC or Clang.');
  return false;
}

/**
 * @param {string[]} names
 * @param {number} threads
 * @returns {Record<string, number>}
 */
export function timeStreams(names, threads) {
  if (!(built ??= buildStream())) return {};
  const lines = spawnSync(streamProgram, [String(threads), ...names], { encoding: 'utf8' }).stdout.split('\n');
  return Object.fromEntries(names.map((name, i) => [name, Number(lines[i])]));
}
