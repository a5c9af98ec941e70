// Which fits of a batch have ended badly, by the look of the others.
import type { BatchProblem } from '../../fitting/batch/problem.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { median, vector } from '../../linalg/dense.js';
import { NORMAL_MEDIAN } from '../../search/derivatives/noise.js';

/** So many scores tell their median and their spread well enough. */
const SAMPLED = 512;

/** The logarithm of how badly a fit has ended. */
export type Misfit = (problem: BatchProblem, table: FitTable, k: number) => number;

/** The residual variance tells where groups are alike in their noise, and the unexplained share where that goes with the signal. */
export const MISFITS: readonly Misfit[] = [
  (problem, table, k) => Math.log(table.cost(k) / problem.dof(table, k)),
  (problem, table, k) => Math.log(table.cost(k) / problem.nullCosts[table.group(k)]),
];

/** For each fit, the larger of its modified z-scores (Iglewicz and Hoaglin, 1993). */
export function zScoresOf(problem: BatchProblem, table: FitTable): Float64Array {
  const [{ length }, largest] = [table, new Float64Array(table.length).fill(-Infinity)];
  const count = Math.min(SAMPLED, length);
  for (const misfit of MISFITS) {
    const sample = vector(count, (i) => misfit(problem, table, Math.floor((i * length) / count))).filter(
      Number.isFinite,
    );
    const middle = median(sample);
    const deviation = median(sample.map((score) => Math.abs(score - middle))) / NORMAL_MEDIAN;
    for (let k = 0; k < length; k++) {
      const z = (misfit(problem, table, k) - middle) / deviation;
      if (z > largest[k]) largest[k] = z;
    }
  }
  return largest;
}
