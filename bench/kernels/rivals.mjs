// Times the rivals that run in other processes. Each gives seconds a call by case name, or nothing if it cannot run.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { python, shared } from '../peers.mjs';

// JAX has no thread setting, so the process is held to that many cores.
const pinned = `
import os, runpy, sys
sys.argv = sys.argv[1:]
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:int(sys.argv[2])])
runpy.run_path(sys.argv[0], run_name="__main__")`;

/**
 * @param {string[]} names
 * @param {number} threads
 * @returns {Record<string, number>}
 */
export function timePeers(names, threads) {
  return JSON.parse(python(['-c', pinned, shared('peers/kernels.py'), '--threads', String(threads), ...names]) ?? '{}');
}

const here = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));
const streamProgram = here('../../build/stream');
/** @type {boolean | undefined} */
let built;

function buildStream() {
  const tuning = process.arch === 'x64' ? ['-march=native'] : [];
  const args = ['-std=c++17', '-O3', ...tuning, '-pthread', here('stream.cpp'), '-o', streamProgram];
  if (spawnSync(process.env.CXX ?? 'c++', args, { stdio: 'inherit' }).status === 0) return true;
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
