import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { curveFit } from 'madam-opt';
import { NIST_MISSING, nistRegressions } from '../nist.mjs';
import { python } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { coverage } from './coverage.mjs';

/** @typedef {import('../table.mjs').Table} Table */

/** An interpreter with the peers from conda-forge, if it lies beside the reference data. */
const WITH_LMFIT = fileURLToPath(new URL('../../../shared/peers/conda', import.meta.url));

/** All the profiles of one regression: the median time of a few, and the limits. @param {import('../nist.mjs').Regression} regression */
async function ours({ model, certified, x, x2 = x, y }) {
  const fit = await curveFit(
    model,
    { x, x2, y },
    Object.fromEntries(certified.map((value, j) => [`b${j + 1}`, value])),
  );
  const times = [];
  let limits = /** @type {number[]} */ ([]);
  while (times.length < 5) {
    const began = performance.now();
    limits = Object.values(await fit.profile()).flat();
    times.push(performance.now() - began);
  }
  return { ms: median(times), limits };
}

/** @returns {Promise<Table>} */
async function speed() {
  const [title, regressions] = ["Profiles of NIST's 27 regressions, beside lmfit's conf_interval", nistRegressions()];
  if (regressions.length === 0) return { title, note: NIST_MISSING, rows: [] };
  /** @type {Record<string, { ms: number, limits: number[] } | null>} */
  const peer = JSON.parse(python(['profiles.py'], existsSync(WITH_LMFIT) ? WITH_LMFIT : undefined) ?? '{}');
  const cases = [];
  for (const regression of regressions)
    cases.push({ regression, own: await ours(regression), other: peer[regression.name] });

  const found = cases.filter(({ own }) => !own.limits.some(Number.isNaN));
  const both = cases.flatMap(({ own, other, regression }) => (other ? [{ own, other, regression }] : []));
  const ratios = both.map(({ own, other }) => other.ms / own.ms);
  const agreeing = both.filter(({ own, other, regression }) =>
    own.limits.every((limit, k) => Math.abs(limit - other.limits[k]) <= 0.05 * regression.stderr[k >> 1]),
  );
  const [least, met] = [Math.min(...ratios), found.length === cases.length && ratios.every((ratio) => ratio >= 20)];
  const compared = {
    'speed over lmfit, median': median(ratios),
    least,
    'limits agree': agreeing.length,
    target: '27, 20 times',
    met,
  };
  return {
    title,
    note: 'At 95%, from the certified values. Limits agree if they are within 5% of a standard error.',
    rows: [
      {
        solver: 'profile',
        finished: found.length,
        'median, ms': median(cases.map(({ own }) => own.ms)),
        ...(both.length > 0 && compared),
      },
      ...(both.length > 0
        ? [{ solver: 'lmfit', finished: both.length, 'median, ms': median(both.map(({ other }) => other.ms)) }]
        : []),
    ],
  };
}

/** @returns {Promise<Table[]>} */
export default async function () {
  return [await coverage(), await speed()];
}
