import { range, total, vector } from '../../../linalg/dense.js';
import { Random } from '../../../support/random.js';
import { pause } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import type { Bayesian } from './index.js';

/** With so many pairs of points, a share is within a few hundredths of the model's own. */
const PAIRS = 1024;

/**
 * Each parameter's total effect on the modelled loss (Sobol, 1993), by Jansen's estimator (1999), as a share of their
 * sum. Until there is a model, the parameters that may move share alike.
 */
export function* importanceIn(method: Bayesian): Work<Float64Array> {
  const { cube } = method.problem;
  const { dimension, free } = cube;
  const [process, random] = [(yield* method.surrogate())?.loss.process, new Random(0)];
  const effects = new Float64Array(dimension);
  if (process) {
    const [points, others] = [0, 1].map(() => range(PAIRS).map(() => cube.draw(random)));
    const meansAt = (at: Float64Array[]): Float64Array => process.predict(at.map((x) => cube.siteOf(x))).means;
    const base = meansAt(points);
    for (const i of free) {
      const moved = meansAt(points.map((x, j) => x.with(i, others[j][i])));
      effects[i] = total(moved.map((mean, j) => (mean - base[j]) ** 2));
      yield* pause();
    }
  }
  const shares = total(effects) > 0 ? effects : vector(dimension, (i) => Number(free.length === 0 || free.includes(i)));
  return shares.map((share) => share / total(shares));
}
