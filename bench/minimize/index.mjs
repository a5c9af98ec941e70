import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { parse } from 'csv-parse/sync';
import { Random } from '../../dist/support/random.js';
import lynxHareLoss, { start } from '../../examples/lynx-hare/model.mjs';
import { NIST_MISSING } from '../nist.mjs';
import { pythonAside, slow } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { carelessFamily, kinkedFits, wildFamily } from './careless.mjs';
import { nistProblems } from './nist.mjs';
import { families, list, shiftedAckley } from './problems.mjs';
import { solve } from './solve.mjs';

/** @typedef {import('../table.mjs').Table} Table */
/** @typedef {import('./solve.mjs').Problem} Problem */

/**
 * @param {Problem[]} problems
 * @param {(k: number) => import('madam-opt').MinimizeOptions} options
 */
async function tally(problems, options = () => ({}), width = 1) {
  const runs = [];
  for (const [k, problem] of problems.entries()) runs.push(await solve(problem, options(k), width));
  const rounds = runs.flatMap(({ reached }) => (reached ? [reached.rounds] : []));
  const stop = median(runs.map((run) => run.rounds));
  const silent = runs.filter(({ reached, result }) => !reached && result.success && result.undetermined.length === 0);
  return {
    silent: silent.length,
    share: rounds.length / runs.length,
    count: rounds.length,
    solved: `${rounds.length}/${runs.length}`,
    median: median(rounds),
    stop,
  };
}

/** @param {string} suite */
async function peers(suite) {
  const output = (slow && (await pythonAside(['minimize.py', suite]))) || '';
  return [...output.matchAll(/^(.+): (\d+\/\d+) solved, median (.+)$/gm)].map(([, method, solved, middle]) => ({
    method,
    solved,
    'median evaluations': Number(middle) || undefined,
  }));
}

/** @returns {Promise<Table>} */
async function nist() {
  const title = 'NIST nonlinear regressions, as black boxes';
  const problems = nistProblems();
  if (problems.length === 0) return { title, note: NIST_MISSING, rows: [] };
  const theirs = peers('nist');
  const random = new Random(1);
  const jostle = (/** @type {Problem} */ problem) => ({
    ...problem,
    x0: problem.x0.map((x) => x * Math.exp(0.1 * random.normal())),
  });
  const budget = () => ({ maxEvaluations: 10_000 });
  const given = await tally(problems, budget);
  const moved = await tally(problems.map(jostle), budget);
  const met = given.count === 54 && given.median <= 114 && given.stop <= 200;
  const rows = [
    {
      method: 'minimize',
      solved: given.solved,
      'median evaluations': given.median,
      'until the run stops': given.stop,
      target: 'all, 114 and 200 or less',
      met,
    },
    {
      method: 'minimize, starts moved by about 10%',
      solved: moved.solved,
      'median evaluations': moved.median,
      'until the run stops': moved.stop,
    },
  ];
  return {
    title,
    note: 'Evaluations until solved, of at most 10,000. MADAM_BENCH_SLOW_PEERS=1 adds the peers.',
    rows: [...rows, ...(await theirs)],
  };
}

/** @returns {Promise<Table>} */
async function noisyNist() {
  const title = 'The same, exact and with a model that is off by 0.1% at random';
  if (nistProblems().length === 0) return { title, note: NIST_MISSING, rows: [] };
  const output = (await pythonAside(['curves.py', 'evaluations', 'minimize'])) ?? '';
  const rows = [...output.matchAll(/(exact|noisy): (\d+)\/54 \((.+)\)/g)].map(([, model, count, middle]) => {
    const [least, most] = model === 'exact' ? [54, 114] : [47, 70];
    const met = Number(count) >= least && Number(middle) <= most;
    return {
      model,
      solved: `${count}/54`,
      'median evaluations': Number(middle),
      target: `${least}, ${most} or less`,
      met,
    };
  });
  return { title, note: 'By bench/peers/curves.py, which states its goals. A noisy case has 1,000 evaluations.', rows };
}

/** The least score that is asked at each budget. @type {Record<string, number>} */
const BBOB = { 10: 0.147, 30: 0.27, 100: 0.421, 300: 0.48, 1000: 0.502 };

/** @returns {Promise<Table>} */
async function bbob() {
  const scores = [...((await pythonAside(['bbob.py', '5', 'local'])) ?? '').matchAll(/(\d+)n ([\d.]+)/g)];
  return {
    title: 'One local run on the 24 BBOB functions, in 5 dimensions',
    note: 'The share of 51 targets, from 1e2 down to 1e-8, reached on instances 1 to 3.',
    rows: scores.map(([, budget, score]) => ({
      'evaluations a parameter': Number(budget),
      score: Number(score),
      target: BBOB[budget],
      met: Number(score) >= BBOB[budget],
    })),
  };
}

/** @returns {Promise<Table>} */
async function pitfalls() {
  const seeds = [101, 102, 103, 104];
  const sets = {
    'curves from ones, zeros and the wrong units': carelessFamily(seeds),
    'heavy tails, and noise that grows with the loss': wildFamily(seeds),
    'least deviations and least largest error': seeds.flatMap(kinkedFits),
  };
  const rows = [];
  for (const [family, problems] of Object.entries(sets)) {
    const { solved, share, silent, median: until, stop } = await tally(problems);
    rows.push({
      family,
      solved,
      misleading: silent,
      'median evaluations': until,
      'until the run stops': stop,
      target: '80%, none misleading',
      met: share >= 0.8 && silent === 0,
    });
  }
  const note = 'A run misleads if it is not solved, and has `success` true and `undetermined` empty.';
  return { title: 'Careless starts and unruly losses', note, rows };
}

/** @returns {Promise<Table>} */
async function ackley() {
  const problems = list(10, (seed) => seed).map((seed) => ({
    name: 'Ackley',
    loss: shiftedAckley(seed, 100),
    x0: list(100, () => 0),
    goal: 1e-2,
  }));
  const ours = await tally(problems, (seed) => ({
    method: 'madam',
    options: { maxTemp: 10 },
    maxEvaluations: 50_000,
    seed,
  }));
  const row = { method: "minimize, 'madam' with maxTemp 10", solved: ours.solved, 'median evaluations': ours.median };
  return {
    title: "Ackley's function in 100 dimensions, shifted",
    note: 'Evaluations until under 0.01, of at most 50,000. MADAM_BENCH_SLOW_PEERS=1 adds the peers, which get 200,000.',
    rows: [{ ...row, target: '9 or more', met: ours.count >= 9 }, ...(await peers('ackley'))],
  };
}

/** @returns {Promise<Table>} */
async function lynxHare() {
  /** @type {Record<string, string>[]} */
  const records = parse(readFileSync(new URL('../../examples/lynx-hare/lynx-hare.csv', import.meta.url)), {
    columns: true,
  });
  const [year, hare, lynx] = ['year', 'hare', 'lynx'].map((name) => records.map((record) => Number(record[name])));
  const loss = (/** @type {Float64Array} */ x) => lynxHareLoss(x, { year, hare, lynx });
  const rows = [];
  for (const width of [1, 2, 8, 64]) {
    const { reached, result, rounds } = await solve(
      { name: 'lynx and hare', loss, x0: start, goal: 2.018661 * 1.0001 },
      {},
      width,
    );
    const verdict = width === 1 && {
      target: '1,000 evaluations or less',
      met: reached !== undefined && result.nfev <= 1000,
    };
    rows.push({
      concurrency: width,
      'rounds until within 0.01%': reached?.rounds,
      'rounds in all': rounds,
      'evaluations in all': result.nfev,
      ...verdict,
    });
  }
  return { title: 'The lynx and hare fit', rows };
}

/** @param {number} n */
async function peakWith(n) {
  const script = fileURLToPath(new URL('memory.mjs', import.meta.url));
  const { nfev, success, bytes } = JSON.parse((await promisify(execFile)(process.execPath, [script, `${n}`])).stdout);
  return {
    parameters: n,
    converged: success,
    evaluations: nfev,
    'peak MB': bytes / 1e6,
    'bytes a parameter': Math.round(bytes / n),
  };
}

/** @returns {Promise<Table>} */
async function memory() {
  const [base, larger] = await Promise.all([100_000, 400_000].map(peakWith));
  const met = base.converged && larger.converged && larger['bytes a parameter'] <= 1.25 * base['bytes a parameter'];
  return {
    title: 'Memory with a supplied gradient',
    rows: [base, { ...larger, target: 'no more bytes a parameter, within 25%', met }],
  };
}

/** @returns {Promise<Table>} */
async function breadth() {
  const rows = [];
  for (const [family, make] of Object.entries(families)) {
    /** @type {Table['rows'][number]} */
    const row = { family };
    let verdict = {};
    for (const width of slow ? [1, 2, 8, 64] : [1]) {
      const { solved, median: until, stop } = await tally(make(), undefined, width);
      row[`concurrency ${width}`] = `${solved}, ${Math.round(until)}, ${Math.round(stop)}`;
      if (width === 1 && /kinks|noise/.test(family))
        verdict = { target: 'stops within 4 times', met: stop <= 4 * until };
    }
    rows.push({ ...row, ...verdict });
  }
  return {
    title: 'Other problems, with no options',
    note: 'Solved, median rounds until solved, median rounds until the run stops. MADAM_BENCH_SLOW_PEERS=1 adds wider evaluators.',
    rows,
  };
}

// Nothing here is timed, so other processes run beside our own searches.
export default () =>
  Promise.all([nist, noisyNist, bbob, pitfalls, ackley, lynxHare, memory, breadth].map((table) => table()));
