import type { Vector } from '../../../arguments/vectors.js';
import { Cube } from '../../methods/bayesian/cube.js';
import { Bayesian } from '../../methods/bayesian/index.js';
import type { MixedSetting } from '../../methods/discrete/grid.js';
import { values } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import type { Parameter } from '../../space/parameters.js';
import type { Space } from '../../space/space.js';
import { Arm } from './arm.js';
import { TELLING_SPAN } from './region.js';

/** With more evaluations than this, for each parameter or in all, the portfolio's descents have the room to do better. */
const SMALL_BUDGET = { perParameter: 25, most: 200 };

export const smallBudget = ({ domain }: MixedSetting): number =>
  Math.min(SMALL_BUDGET.perParameter * domain.free.length, SMALL_BUDGET.most);

/** It needs ranges that say where the minimum is, and a gradient is worth more than its model. */
export function suitsOpening({ domain, differentiable }: MixedSetting): boolean {
  return !differentiable && domain.free.every((i) => domain.span(i) <= TELLING_SPAN * domain.typical[i]);
}

/** The Bayesian method, as the arm that a portfolio with a small budget serves first. */
export function bayesianOpening(
  setting: MixedSetting,
  space: Space,
  parameters: readonly Parameter[],
  start: Vector,
): Arm {
  const { tolerance, random, cheap: byCoordinates } = setting;
  const cheap = byCoordinates && ((x: Float64Array) => byCoordinates(space.inward(x)));
  // A global search pays for no point twice, and leaves noise to its polish.
  const problem = { cube: new Cube(parameters, []), tolerance, cheap, noisy: false };
  const [samples, pending] = [new Array<Sample>(), new Set<Float64Array>()];
  let exhausted = false;

  function* trial(): Search<void> {
    const x = yield* new Bayesian(problem, samples).propose(
      [...pending],
      random,
      new Float64Array(space.outward(start)),
    );
    exhausted = !x;
    if (!x) return;
    pending.add(x);
    const [value] = yield* values([space.inward(x)]);
    pending.delete(x);
    samples.push({ ...value, x });
  }
  return new Arm('global Bayesian', 1, (turn) => (turn < smallBudget(setting) && !exhausted ? trial() : undefined));
}
