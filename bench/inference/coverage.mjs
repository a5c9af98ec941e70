// How often an interval holds the truth, on data that are too few for a model to be nearly linear.
import { curveFit } from 'madam-opt';
import { Random } from '../../dist/support/random.js';

const SETS = 1000;

const upTo = (/** @type {number} */ count) => Array.from({ length: count }, (_, i) => i);

/** A count by Knuth's method. @param {Random} random @param {number} mean */
function poisson(random, mean) {
  let count = 0;
  for (let product = random.uniform(); product > Math.exp(-mean); product *= random.uniform()) count++;
  return count;
}

/** With no `noise`, the observations are counts. @type {{ name: string, formula: string, x: number[], truth: Record<string, number>, noise?: number }[]} */
const DESIGNS = [
  {
    name: 'Michaelis-Menten, 6 points',
    formula: 'V*x/(K + x)',
    x: [0.25, 0.5, 1, 2, 4, 8],
    truth: { V: 10, K: 3 },
    noise: 0.6,
  },
  {
    name: 'four-parameter logistic, 8 points',
    formula: 'bottom + (top - bottom)/(1 + (ec50/x)^hill)',
    x: upTo(8).map((i) => 0.01 * 10 ** (i / 2)),
    truth: { bottom: 5, top: 100, ec50: 0.7, hill: 1 },
    noise: 4,
  },
  {
    name: 'breakpoint, 20 points',
    formula: 'ifelse(x < x0, a, a + b*(x - x0))',
    x: upTo(20),
    truth: { x0: 9.4, a: 2, b: 0.5 },
    noise: 0.6,
  },
  {
    name: 'decay, about one count a bin',
    formula: 'a*exp(-x/tau) + b',
    x: upTo(100),
    truth: { a: 5, tau: 15, b: 0.25 },
  },
];

/** @returns {Promise<import('../table.mjs').Table>} */
export async function coverage() {
  const rows = [];
  for (const { name, formula, x, truth, noise } of DESIGNS) {
    const [random, names] = [new Random(1), Object.keys(truth)];
    const fixed = Object.fromEntries(names.map((key) => [key, { start: truth[key], fixed: true }]));
    const means = (await curveFit(formula, { x, y: x }, fixed)).predict(x);
    const [profile, symmetric] = [names.map(() => 0), names.map(() => 0)];
    for (let set = 0; set < SETS; set++) {
      const y = means.map((mean) => (noise ? mean + noise * random.normal() : poisson(random, mean)));
      const fit = await curveFit(formula, { x, y }, {}, { family: noise ? 'gaussian' : 'poisson' });
      const count = (/** @type {number[]} */ hits, /** @type {Record<string, number[]>} */ intervals) =>
        names.forEach(
          (key, j) => (hits[j] += Number(intervals[key][0] <= truth[key] && truth[key] <= intervals[key][1])),
        );
      count(profile, await fit.profile());
      count(symmetric, fit.intervals());
    }
    const shares = (/** @type {number[]} */ hits) => hits.map((hit) => ((100 * hit) / SETS).toFixed(1)).join(', ');
    const met = profile.every((hits) => hits >= 0.93 * SETS && hits <= 0.97 * SETS);
    rows.push({
      model: name,
      parameters: names.join(', '),
      profile: shares(profile),
      symmetric: shares(symmetric),
      target: '93 to 97',
      met,
    });
  }
  return {
    title: 'Coverage of 95% intervals',
    note: 'In percent, over 1,000 simulated sets, each fitted with no start.',
    rows,
  };
}
