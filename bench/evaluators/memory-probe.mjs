// usage: node --expose-gc memory-probe.mjs wide|long. A process of its own, so that nothing else is in the figures.
import { LossPool, Madam } from 'madam-opt';

const startPool = () => new LossPool({ module: new URL('losses.mjs', import.meta.url), name: 'squares', threads: 2 });

function settledMemory() {
  globalThis.gc?.();
  return process.memoryUsage.rss();
}

async function wide() {
  const theta = new Float64Array(1_000_000).fill(0.5);
  const madam = new Madam(theta);
  // The state's pages count only once they have been written. What a sampled step adds counts as growth.
  const gradient = theta.slice();
  madam.update(gradient);
  const before = settledMemory();
  let peak = before;
  const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
  const sampler = setInterval(sample, 5);
  const pool = startPool();
  for (let step = 0; step < 25; step++) await madam.update(pool, { gradSamples: 64 });
  clearInterval(sampler);
  return { before, after: sample(), bytes: gradient.byteLength };
}

async function long() {
  const pool = startPool();
  const madam = new Madam(new Float64Array(16));
  const { signal } = new AbortController();
  const marks = [];
  for (let step = 1; step <= 120_000; step++) {
    await madam.update(pool, { gradSamples: 15, batch: { seed: step }, signal });
    if (step % 20_000 === 0) marks.push(settledMemory());
  }
  return { before: marks[0], after: marks.at(-1), marks };
}

console.log(JSON.stringify(await (process.argv[2] === 'wide' ? wide() : long())));
