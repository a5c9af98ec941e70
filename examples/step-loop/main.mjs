// Learns a sparse linear model from a stream of mini-batches, and survives a restart halfway.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Madam } from 'madam-opt';

const truth = [0, 3, 0, 0, -2, 0, 0, 0];
const [rows, cols] = [32, truth.length];

function nextBatch() {
  const data = Float64Array.from({ length: rows * cols }, () => 2 * Math.random() - 1);
  const b = Float64Array.from({ length: rows }, (_, i) => truth.reduce((sum, t, j) => sum + t * data[i * cols + j], 0));
  return { A: { data, rows, cols }, b };
}

/** @param {Madam} madam @param {number} steps */
function train(madam, steps) {
  for (let i = 0; i < steps; i++) {
    const { A, b } = nextBatch();
    madam.updateOls(A, b, { l1Penalty: 0.1 });
  }
}

const folder = await mkdtemp(join(tmpdir(), 'madam-'));
const first = new Madam(new Float64Array(cols), { alpha: 0.05 });
train(first, 1000);
await first.save(join(folder, 'run.madam'));

const resumed = await Madam.load(join(folder, 'run.madam'));
train(resumed, 1000);
await rm(folder, { recursive: true });
console.log(`After ${resumed.steps} steps: ${Array.from(resumed.current(), Math.round).join(' ')}`);
