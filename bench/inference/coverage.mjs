// How often an interval holds the truth, on data that are too few for a model to be nearly linear.
import { curveFit, curveFitEach } from 'madam-opt';
import { Random } from '../../dist/support/random.js';
import { onAllCores } from '../cores.mjs';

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

/** @type {(noise?: number) => { family: import('madam-opt').Family }} */
const optionsFor = (noise) => ({ family: noise ? 'gaussian' : 'poisson' });

/**
 * Which of the true parameters each kind of interval holds, for one set.
 * @param {{ design: number, y: number[], start: Record<string, number> }} set
 */
export async function held({ design, y, start }) {
  const { formula, x, truth, noise } = DESIGNS[design];
  const fit = await curveFit(formula, { x, y }, start, optionsFor(noise));
  const within = (/** @type {Record<string, number[]>} */ intervals) =>
    Object.entries(truth).map(([key, value]) => intervals[key][0] <= value && value <= intervals[key][1]);
  return { profile: within(await fit.profile()), symmetric: within(fit.intervals()) };
}

/** A design's sets, each with its answer from no start. One batch finds those sooner than a search for each. @param {number} design */
async function simulate(design) {
  const [{ formula, x, truth, noise }, random] = [DESIGNS[design], new Random(1)];
  const fixed = Object.fromEntries(Object.entries(truth).map(([key, start]) => [key, { start, fixed: true }]));
  const means = [...(await curveFit(formula, { x, y: x }, fixed)).predict(x)];
  const observe = (/** @type {number} */ mean) => (noise ? mean + noise * random.normal() : poisson(random, mean));
  const sets = upTo(SETS).map(() => means.map(observe));
  const all = { data: Float64Array.from(sets.flat()), rows: SETS, cols: x.length };
  const { params } = await curveFitEach(formula, { x, y: all }, {}, optionsFor(noise));
  const startOf = (/** @type {number} */ k) =>
    Object.fromEntries(Object.keys(truth).map((key) => [key, params[key][k]]));
  return sets.map((y, k) => ({ design, y, start: startOf(k) }));
}

/** @returns {Promise<import('../table.mjs').Table>} */
export async function coverage() {
  const sets = (await Promise.all(upTo(DESIGNS.length).map(simulate))).flat();
  const all = await onAllCores(import.meta.url, held, sets);
  const rows = [];
  for (const [design, { name, truth }] of DESIGNS.entries()) {
    const [own, names] = [all.filter((_, k) => sets[k].design === design), Object.keys(truth)];
    const hitsOf = (/** @type {'profile' | 'symmetric'} */ kind) =>
      names.map((_, j) => own.filter((set) => set[kind][j]).length);
    const [profile, symmetric] = [hitsOf('profile'), hitsOf('symmetric')];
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
