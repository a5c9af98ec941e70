// One fixed run for each optimizer, which the checkpoint tests break off and resume. It does not need Vitest.
import { bowl, bowlGradient } from '../reference/problems.mjs';

export const alpha = (t) => 0.05 / Math.sqrt(t);

export function begin({ rule, create, Type }) {
  const annealing = rule === 'madam' ? { maxTemp: 1, maxSteps: 20, seed: 7, softClip: Infinity } : {};
  const bounds = [[0, 0.55], null, [2, 2], [null, 9], [-5, null]];
  return create(Type.of(0.5, -0.25, 2, 7, -1), { alpha, bounds, ...annealing });
}

/** Steps on to `until`: every fourth step has a gradient, and the others probe. */
export function advance(optimizer, until) {
  while (optimizer.steps < until) {
    optimizer.update(optimizer.steps % 4 === 3 ? bowlGradient(optimizer.current()) : bowl, { l1Penalty: 0.01 });
  }
  return optimizer.current();
}
