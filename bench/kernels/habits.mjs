// What a step must not do: allocate, slow down, or keep a core busy.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Adam, Madam } from 'madam-opt';
import { median } from '../statistics.mjs';
import { noise } from './cases.mjs';
import { secondsPerCall } from './timing.mjs';

/**
 * In a process of its own, since V8 boxes the numbers in options once it has seen options of several shapes.
 * @param {import('madam-opt').StepOptions} [options]
 */
function bytesPerUpdate(options) {
  const args = [fileURLToPath(new URL('allocation.mjs', import.meta.url)), options ? JSON.stringify(options) : ''];
  return Number(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

/** The slowest stretch of 500 steps over the median one, while the moments decay to nothing. */
function slowdownInDecay() {
  const runs = Array.from({ length: 5 }, () => {
    const [madam, zeros] = [new Madam(noise(Float64Array, 4096), { beta2: 0.9 }), new Float64Array(4096)];
    madam.update(zeros.map(() => 1));
    return Array.from({ length: 20 }, () => {
      const start = performance.now();
      for (let i = 0; i < 500; i++) madam.update(zeros);
      return performance.now() - start;
    });
  });
  const stretches = runs[0].map((_, k) => Math.min(...runs.map((run) => run[k])));
  return Math.max(...stretches) / median(stretches);
}

async function idleCpuShare() {
  const [adam, gradient] = [new Adam(noise(Float64Array, 1e6)), noise(Float64Array, 1e6)];
  secondsPerCall(() => adam.update(gradient), 1);
  await sleep(500);
  const before = process.cpuUsage();
  await sleep(1000);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

async function saveOverWrite() {
  const folder = mkdtempSync(join(tmpdir(), 'madam-'));
  const adam = new Adam(noise(Float64Array, 1e7));
  adam.update(adam.current());
  const bytes = new Uint8Array(noise(Float64Array, 3e7).buffer);
  const timed = async (/** @type {() => Promise<void>} */ job) => {
    const start = performance.now();
    await job();
    return performance.now() - start;
  };
  const ratios = [];
  // Each goes to a new file: overwriting would hand the plain write memory that the old file had just freed.
  for (let i = 0; i < 3; i++) {
    const saving = await timed(() => adam.save(join(folder, `${i}.madam`)));
    ratios.push(saving / (await timed(() => writeFile(join(folder, `${i}.bytes`), bytes, { flush: true }))));
  }
  rmSync(folder, { recursive: true });
  return median(ratios);
}

/** @returns {Promise<import('../table.mjs').Table>} */
export async function habitsTable() {
  /** @type {[string, number, number][]} */
  const measures = [
    ['bytes allocated by an update', bytesPerUpdate(), 1],
    ['the same, with penalties', bytesPerUpdate({ l1Penalty: 0.001, weightDecay: 0.01 }), 1],
    ['slowest over median step time, as moments decay', slowdownInDecay(), 1.25],
    ['share of a core used when idle', await idleCpuShare(), 0.01],
    ['saving 10,000,000 parameters, over writing as many bytes', await saveOverWrite(), 2],
  ];
  const rows = measures.map(([measure, figure, most]) => ({
    measure,
    figure,
    target: `≤ ${most}`,
    met: figure <= most,
  }));
  return { title: 'Overheads', rows };
}
