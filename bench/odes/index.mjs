import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { curveFit } from 'madam-opt';
import { python } from '../peers.mjs';
import { median } from '../statistics.mjs';

/**
 * @typedef {import('../table.mjs').Table} Table
 * @typedef {Record<string, number>} ByName
 * @typedef {{ name: string, model: string[], data: Record<string, number[]>, start: ByName, best: number }} Problem
 * @typedef {{ fun: number, seconds: number }} Run
 */

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const [SYSTEMS, OUR_SIDE, WITH_CASADI] = ['data/ode-problems.json', 'peers/odes.mjs', 'peers/conda'];
const inReference = (path = '') => join(ROOT, '../shared', path);

/** Speeds over the faster peer; finds with no start, and their seconds; and the share by which errors may differ. */
const TARGET = { median: 30, least: 10, found: 6, seconds: 5, errors: 5e-4 };

/** A sum within this share of the best is the same minimum's. */
const SAME = 1e-4;

/** @param {Problem} problem @param {{ seconds: ByName, stderr: ByName }} [peers] */
async function measured(problem, peers) {
  const { name, model, data, start, best } = problem;
  const input = JSON.stringify(problem);
  /** @type {{ started: Run, unstarted: Run }} */
  const { started, unstarted } = JSON.parse(
    execFileSync(process.execPath, [inReference(OUR_SIDE)], { cwd: ROOT, input, encoding: 'utf8' }),
  );
  const msOf = (/** @type {Run} */ { fun, seconds }) => (Math.abs(fun / best - 1) <= SAME ? 1000 * seconds : Infinity);
  const { stderr } = await curveFit(model.join('\n'), data, start);
  return {
    system: name,
    'curveFit, ms': msOf(started),
    'LSODA, ms': peers && 1000 * peers.seconds.LSODA,
    'CVODES, ms': peers && 1000 * peers.seconds.CVODES,
    'speed over the faster': peers && (1000 * Math.min(...Object.values(peers.seconds))) / msOf(started),
    'no start, ms': msOf(unstarted),
    'errors differ by': peers && Math.max(...Object.keys(stderr).map((j) => Math.abs(stderr[j] / peers.stderr[j] - 1))),
  };
}

/** @returns {Promise<Table[]>} */
export default async function () {
  const title = 'Seven systems of differential equations, at one thread';
  if (!existsSync(inReference(SYSTEMS))) return [{ title, note: 'Skipped: the reference data are missing.', rows: [] }];
  /** @type {Problem[]} */
  const problems = JSON.parse(readFileSync(inReference(SYSTEMS), 'utf8'));
  const interpreter = existsSync(inReference(WITH_CASADI)) ? inReference(WITH_CASADI) : undefined;
  const peers = JSON.parse(python(['odes.py', inReference()], interpreter) ?? '[]');
  const rows = [];
  for (const [k, problem] of problems.entries()) rows.push(await measured(problem, peers[k]));

  const speeds = rows.flatMap((row) => row['speed over the faster'] ?? []);
  const found = rows.filter((row) => row['no start, ms'] < 1000 * TARGET.seconds).length;
  const apart = Math.max(...rows.flatMap((row) => row['errors differ by'] ?? []));
  const atLeast = (/** @type {string} */ measure, /** @type {number} */ value, /** @type {number} */ target) => {
    return { measure, value, target, met: value >= target };
  };
  const compared = [
    atLeast('speed over the faster peer, median', median(speeds), TARGET.median),
    atLeast('the same, least', Math.min(...speeds), TARGET.least),
    { measure: 'errors differ by, most', value: apart, target: TARGET.errors, met: apart <= TARGET.errors },
  ];
  return [
    { title, note: 'From the given starts, a time is the least of the first three fits in a new process.', rows },
    {
      title: 'Those systems in all',
      rows: [
        atLeast(
          'found from the given starts',
          rows.filter((row) => row['curveFit, ms'] < Infinity).length,
          rows.length,
        ),
        atLeast(`found with no start, in under ${TARGET.seconds} s`, found, TARGET.found),
        ...(speeds.length > 0 ? compared : []),
      ],
    },
  ];
}
