// Runs Optuna on the mixed problems, and records its results in optuna.json. It takes minutes, so the suite reads that file.
// usage: node bench/parameters/optuna.mjs [PYTHON]
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { BUDGETS, mixed, SEEDS } from './mixed-problems.mjs';

/** Debian's python3-optuna is for the system's own Python. */
const [python = '/usr/bin/python3'] = process.argv.slice(2);

const peer = spawn(python, [fileURLToPath(new URL('optuna_peer.py', import.meta.url))], {
  stdio: ['pipe', 'pipe', 'inherit'],
});
const lines = createInterface(peer.stdout)[Symbol.asyncIterator]();

async function hear() {
  const { value, done } = await lines.next();
  if (done) throw new Error('Optuna did not run. On Debian: apt-get install python3-optuna');
  return JSON.parse(value);
}

/**
 * A study's least loss within each budget. The loss runs here, so that both searches get the very same function.
 * @param {import('./mixed-problems.mjs').Problem} problem
 * @param {number} seed
 */
async function study({ start, loss }, seed) {
  const trials = Math.max(...BUDGETS);
  /** @type {number[]} */
  const losses = [];
  peer.stdin.write(`${JSON.stringify({ start, seed, trials })}\n`);
  while (losses.length < trials) {
    losses.push(loss(await hear()));
    peer.stdin.write(`${losses.at(-1)}\n`);
  }
  return BUDGETS.map((budget) => Math.min(...losses.slice(0, budget)));
}

const version = await hear();
/** @type {Record<string, number[][]>} */
const results = {};
for (const [name, problem] of Object.entries(mixed)) {
  console.error(`Running ${name}...`);
  results[name] = [];
  for (const seed of SEEDS) results[name].push(await study(problem, seed));
}
peer.stdin.end();
writeFileSync(new URL('optuna.json', import.meta.url), `${JSON.stringify({ version, results })}\n`);
