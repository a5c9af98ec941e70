import { LossPool, Madam } from 'madam-opt';
import { Piscina } from 'piscina';
import { median } from '../statistics.mjs';
import { busy, freeRun } from './losses.mjs';
import { rate } from './rate.mjs';

const module = new URL('losses.mjs', import.meta.url);
const [BATCH, THREADS, ROUNDS, ROUND_MS] = [16, 2, 11, 120];
const points = Array.from({ length: BATCH }, (_, j) => new Float64Array(16).fill(j + 1));
const theta = points[0];

const cases = [
  { loss: '1 ms', seconds: 1e-3, against: 'free', least: 0.95 },
  { loss: '100 µs', seconds: 1e-4, against: 'free', least: 0.85 },
  { loss: '10 µs', seconds: 1e-5, against: 'inline', least: 0.9 },
];

/**
 * The rates of each way to evaluate, taken in turns so that a drift in the machine's speed affects all alike.
 * @param {{ rounds: number }} data
 * @param {number} seconds what one evaluation takes
 * @param {string} against
 */
async function measure(data, seconds, against) {
  const pool = new LossPool({ module, name: 'busy', data, threads: THREADS });
  const piscina = new Piscina({ filename: module.href, minThreads: THREADS, maxThreads: THREADS });
  const madam = new Madam(theta.slice());
  const alone = () => piscina.run({ theta, ...data, milliseconds: ROUND_MS }, { name: 'freeRun' });
  const task = (/** @type {Float64Array} */ theta) => piscina.run({ theta, ...data }, { name: 'busyTask' });
  const barrier = async () => {
    const total = BATCH * Math.ceil((THREADS * ROUND_MS) / (1000 * seconds * BATCH));
    const job = { theta, ...data, size: BATCH, total, counters: new Int32Array(new SharedArrayBuffer(8)) };
    const both = await Promise.all([job, job].map((job) => piscina.run(job, { name: 'lockstep' })));
    return Math.min(...both.map((thread) => thread.rate));
  };
  const inline = async () => freeRun({ theta, ...data, milliseconds: ROUND_MS }).rate;
  const inlineUpdate = () =>
    rate(ROUND_MS, BATCH, () => madam.update((x) => busy(x, data), { gradSamples: BATCH - 1 }));
  const free = async () => (await Promise.all([alone(), alone()])).reduce((sum, thread) => sum + thread.rate, 0);
  const ways = {
    ...(against === 'free' ? { free } : { inline, inlineUpdate }),
    evaluate: () => rate(ROUND_MS, BATCH, () => pool.evaluate(points)),
    update: () => rate(ROUND_MS, BATCH, () => madam.update(pool, { gradSamples: BATCH - 1 })),
    barrier,
    piscina: () => rate(ROUND_MS, BATCH, () => Promise.all(points.map(task))),
  };
  /** @type {Record<string, number>[]} */
  const rounds = [];
  for (let round = 0; round < 2 + ROUNDS; round++) {
    rounds.push({});
    for (const [way, time] of Object.entries(ways)) rounds[round][way] = await time();
  }
  await Promise.all([pool.close(), piscina.destroy()]);
  return rounds.slice(-ROUNDS);
}

/** @returns {Promise<import('../table.mjs').Table>} */
export async function throughput() {
  const calibration = { theta, rounds: 300, milliseconds: 100 };
  const roundsPerSecond = Math.max(...[1, 2, 3].map(() => freeRun(calibration).rate)) * calibration.rounds;
  const rows = [];
  for (const { loss, seconds, against, least } of cases) {
    const rounds = await measure({ rounds: Math.round(seconds * roundsPerSecond) }, seconds, against);
    const ratio = (/** @type {string} */ way) => {
      const peer = way === 'update' && against === 'inline' ? 'inlineUpdate' : against;
      return median(rounds.map((round) => round[way] / round[peer]));
    };
    rows.push({
      loss,
      against: against === 'free' ? 'two free threads' : 'inline',
      'their evaluations/s': median(rounds.map((round) => round[against])),
      'pool.evaluate': ratio('evaluate'),
      'madam.update(pool)': ratio('update'),
      'Piscina, a task a point': ratio('piscina'),
      'a bare barrier': ratio('barrier'),
      target: `≥ ${least}`,
      met: Math.min(ratio('evaluate'), ratio('update')) >= least,
    });
  }
  const note = `Batches of ${BATCH} on ${THREADS} threads, as a share of the rate in the third column; medians of ${ROUNDS}. An update's inline peer is an update with the loss on its own thread. The bare barrier is two threads that do nothing between batches, which no pool can beat.`;
  return { title: 'LossPool: throughput', note, rows };
}
