// Quantiles of Student's t. Cephes has its own, but that one is far out in the tails once there is much freedom.
import { confidenceLevel } from '../arguments/checks.js';
import { cephes } from './cephes.js';

/** From so many degrees of freedom, the expansion is good to ten digits at any level. */
const NEARLY_NORMAL = 2000;

/** Newton's method doubles the digits with each step, so one of this size leaves t good to twelve. */
const SETTLED = 1e-6;
const MOST_STEPS = 100;

/** Fisher's expansion about the normal quantile (Abramowitz and Stegun, 26.7.5). */
function expanded(z: number, dof: number): number {
  const s = z * z;
  const terms = [
    (s + 1) / 4,
    ((5 * s + 16) * s + 3) / 96,
    (((3 * s + 19) * s + 17) * s - 15) / 384,
    ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160,
  ];
  return z * (1 + terms.reduceRight((sum, term) => (sum + term) / dof, 0));
}

/** Newton's method on the logarithms of t and of the smaller share, within ±t or beyond. That curve is concave. */
function refined(start: number, level: number, dof: number): number {
  const { incbet, lgam } = cephes();
  const height = lgam((dof + 1) / 2) - lgam(dof / 2) - Math.log(Math.PI * dof) / 2;
  let t = start;
  for (let step = Infinity, count = 0; Math.abs(step) > SETTLED && count < MOST_STEPS; count++) {
    const ratio = (t * t) / dof;
    const slope = 2 * t * Math.exp(height - ((dof + 1) / 2) * Math.log1p(ratio));
    const share = level < 0.5 ? incbet(0.5, dof / 2, ratio / (1 + ratio)) : incbet(dof / 2, 0.5, 1 / (1 + ratio));
    step = (Math.log(level < 0.5 ? level / share : share / (1 - level)) * share) / slope;
    t *= Math.exp(step);
  }
  return t;
}

/** How many standard errors a two-sided interval reaches, by Student's t. With no freedom it has no end. */
export function criticalValue(given: unknown, dof: number): number {
  const level = confidenceLevel(given, 'level');
  if (!(dof >= 1)) return Infinity;
  const t = expanded(-cephes().ndtri((1 - level) / 2), dof);
  return t > 0 && dof < NEARLY_NORMAL ? refined(t, level, dof) : Math.abs(t);
}
