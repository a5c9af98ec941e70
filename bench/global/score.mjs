import { minimize } from '../../dist/index.js';
import { range } from '../../dist/linalg/dense.js';
import { Random } from '../../dist/support/random.js';
import { onAllCores } from '../cores.mjs';
import { bbob } from './bbob.mjs';
import { Workers } from './workers.mjs';

const TARGETS = range(51).map((k) => 10 ** (2 - k / 5));

/** The budgets at which a score is taken, in evaluations for each dimension. */
export const MARKS = [30, 100, 300, 1000];

/**
 * The share of the targets that one run has reached at each mark.
 * @type {(run: { id: number, instance: number, n: number, workers: number }) => Promise<number[]>}
 */
export async function reached({ id, instance, n, workers }) {
  const { gap, least } = bbob(id, instance, n);
  const random = new Random(id, instance);
  const gaps = MARKS.map(() => Infinity);
  let count = 0;
  const loss = (/** @type {Float64Array} */ x) => {
    const found = gap(x);
    count++;
    for (const [k, mark] of MARKS.entries()) if (count <= mark * n && found < gaps[k]) gaps[k] = found;
    return least + found;
  };
  const x0 = range(n).map(() => 8 * random.uniform() - 4);
  await minimize(workers > 1 ? new Workers(loss, workers) : loss, x0, {
    global: true,
    bounds: x0.map(() => [-5, 5]),
    maxEvaluations: 1000 * n,
    target: least + 0.99e-8,
  });
  return gaps.map((found) => TARGETS.filter((target) => found <= target).length / TARGETS.length);
}

/**
 * The mean score at each mark, over all the functions and over the ten with many minima, which come last.
 * @param {number} n
 * @param {number[]} instances
 */
export async function scores(n, instances, workers = 1) {
  const runs = range(24).flatMap((k) => instances.map((instance) => ({ id: k + 1, instance, n, workers })));
  const all = await onAllCores(import.meta.url, reached, runs);
  const means = (/** @type {number[][]} */ rows) =>
    MARKS.map((_, k) => rows.reduce((sum, row) => sum + row[k], 0) / rows.length);
  return { all: means(all), multimodal: means(all.slice(-10 * instances.length)) };
}
