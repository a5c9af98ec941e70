import { checkLength, vectorLike } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { checkLoss } from '../evaluators/outcome.js';
import type { Objective } from '../search/run/objective.js';
import type { MinimizeOptions } from './types.js';

const GRADIENT = "the gradient's result";

/** A loss that is one number, and its gradient. */
export function lossObjective({
  gradient,
  maximize,
}: Pick<MinimizeOptions<Vector>, 'gradient' | 'maximize'>): Objective {
  const sign = maximize ? -1 : 1;
  return {
    expects: 'loss',
    sign,
    assess: (outcome) => ({ f: sign * checkLoss(outcome) }),
    derivative: gradient && {
      async compute(point) {
        const { length } = point;
        const slopes = new Float64Array(vectorLike(await gradient(point), GRADIENT));
        checkLength(slopes, GRADIENT, length);
        return slopes;
      },
      assess: (slopes) => (maximize ? slopes.map((slope) => -slope) : slopes),
    },
  };
}
