// Our public calls in turns with the peers.
import { runtime, setThreads } from 'madam-opt';
import { addon } from '../../dist/kernels/addon.js';
import { median, spread } from '../statistics.mjs';
import { cases, leastSquaresCases, stepCases } from './cases.mjs';
import { timePeers, timeStreams } from './rivals.mjs';
import { secondsPerCall } from './timing.mjs';

/** @typedef {import('./cases.mjs').Case} Case */

const ROUNDS = 3;
const PEER_ORDER = ['PyTorch', 'Optax', 'OpenBLAS'];

/** Microseconds a call, one sample a round, by case, contender and thread count. */
class Samples {
  /** @type {Map<string, number[]>} */
  #taken = new Map();

  /** @param {[Case, string, number]} key @param {number | undefined} seconds */
  add([{ work }, who, threads], seconds) {
    const key = `${work}/${who}/${threads}`;
    if (seconds) this.#taken.set(key, [...(this.#taken.get(key) ?? []), 1e6 * seconds]);
  }

  /** @param {Case} item @param {string} who @param {number} threads */
  all = ({ work }, who, threads) => this.#taken.get(`${work}/${who}/${threads}`) ?? [];

  /** @param {Case} item @param {string} who @param {number} threads */
  median = (item, who, threads) => median(this.all(item, who, threads)) || undefined;
}

/**
 * A yardstick that has no target is timed in the first round alone.
 * @param {Samples} samples @param {Case[]} group @param {number} threads @param {number} round
 */
function takeTurns(samples, group, threads, round) {
  const isDue = (/** @type {Case} */ item, /** @type {string} */ column) => round === 1 || column in item.otherTargets;
  const { simd } = runtime();
  const peers = timePeers([...new Set(group.flatMap((item) => Object.values(item.peers)))], threads);
  const streamed = group.filter((item) => isDue(item, 'of streaming'));
  const streams = timeStreams([...new Set(streamed.map((item) => item.stream))], threads);
  setThreads(threads);
  for (const item of group) {
    for (const [peer, name] of Object.entries(item.peers)) samples.add([item, peer, threads], peers[name]);
    samples.add([item, 'stream', threads], streams[item.stream]);
    const call = item.ours(Float64Array);
    samples.add([item, 'ours', threads], secondsPerCall(call));
    if (isDue(item, 'Float32 gain')) samples.add([item, 'Float32', threads], secondsPerCall(item.ours(Float32Array)));
    if (threads === 1 && isDue(item, 'over JavaScript'))
      samples.add([item, 'plain', 1], secondsPerCall(item.plain(), 3));
    if (simd === 'avx512' && round === 1) {
      addon().setSimd('avx2');
      samples.add([item, 'AVX2', threads], secondsPerCall(call, 5));
      addon().setSimd(simd);
    }
  }
}

/** @param {number | undefined} theirs @param {number | undefined} ours */
const ratio = (theirs, ours) => (theirs && ours ? theirs / ours : undefined);
/** @param {number | undefined} figure @param {number | undefined} target */
const reaches = (figure, target) => (figure && target ? figure >= target : undefined);

/** @param {Record<string, number | undefined>} figures @param {Case['otherTargets']} targets */
function verdict(figures, targets) {
  const judged = Object.entries(targets).filter(([column]) => figures[column]);
  if (judged.length === 0) return {};
  return {
    target: judged.map(([column, least]) => `${column} ${least}`).join(', '),
    met: judged.every(([column, least]) => reaches(figures[column], least)),
  };
}

/** @param {Samples} samples @param {number} threads @returns {import('../table.mjs').Table[]} */
function tablesAt(samples, threads) {
  const label = threads === 1 ? 'one thread' : `${threads} threads`;
  const rows = cases.map((item) => {
    const time = (/** @type {string} */ who, at = threads) => samples.median(item, who, at);
    const ours = time('ours');
    const [peer] = PEER_ORDER.filter((who) => time(who)).sort((a, b) => Number(time(a)) - Number(time(b)));
    const speed = ratio(time(peer), ours);
    const against = {
      work: item.work,
      'ours, µs': ours,
      '±%': Math.round(spread(samples.all(item, 'ours', threads))),
      'best peer': peer,
      'peer, µs': time(peer),
      'peer ±%': peer && Math.round(spread(samples.all(item, peer, threads))),
      speed,
      target: item.target,
      met: reaches(speed, item.target),
    };
    /** @type {Record<string, number | undefined>} */
    const figures = {
      'AVX2 over AVX-512, time': ratio(time('AVX2'), ours),
      'over JavaScript': ratio(time('plain', 1), ours),
      'of streaming': ratio(time('stream'), ours),
      'Float32 gain': ratio(ours, time('Float32')),
      ...(threads > 1 && { 'over one thread': ratio(time('ours', 1), ours) }),
    };
    const beside = { work: item.work, ...figures, ...verdict(figures, item.otherTargets) };
    return { against, beside };
  });
  return [
    { title: `Steps in Float64, ${label}, ${runtime().simd}`, rows: rows.map((row) => row.against) },
    { title: `Other yardsticks, ${label}`, rows: rows.map((row) => row.beside) },
  ];
}

export function speedTables() {
  const threadCounts = [...new Set([1, runtime().threads])];
  const samples = new Samples();
  // Small groups keep each of our timings close in time to its rivals'.
  const groups = [stepCases, leastSquaresCases];
  for (let round = 1; round <= ROUNDS; round++) {
    console.error(`  round ${round} of ${ROUNDS}`);
    for (const threads of threadCounts) for (const group of groups) takeTurns(samples, group, threads, round);
  }
  return threadCounts.flatMap((threads) => tablesAt(samples, threads));
}
