import type { Fit, Fitting } from './fitting.js';
import type { Objective } from './model.js';

/** A fit that needs more evaluations than this is creeping along a valley, which variable projection often removes. */
export const CREEPING = 50;

/** A gain below this share of the sum of squares is no sign of a better point. */
const NEGLIGIBLE = 1e-10;

/**
 * Steps fail at a kink, at the edge of the formula's domain and where the Jacobian is singular, whether or not there is
 * a minimum. Holding the parameter at fault frees the others, so each is held in turn.
 */
async function pastObstacle(fitting: Fitting, objective: Objective, stalled: Fit, most: number): Promise<Fit> {
  const { lower, upper, model } = fitting.task;
  let [best, confirmed] = [stalled, false];
  for (const j of lower.keys()) {
    if (lower[j] === upper[j] || (objective.separable && model.linear.includes(j))) continue;
    const held = { lower: lower.with(j, best.x[j]), upper: upper.with(j, best.x[j]) };
    const end = await fitting.follow(objective, best.x, most, held);
    confirmed ||= end.status === 'converged';
    if (end.fun < best.fun) best = end;
  }
  if (best.fun < (1 - NEGLIGIBLE) * stalled.fun) return { ...best, status: 'running' };
  return { ...best, status: confirmed ? 'converged' : 'stalled' };
}

/**
 * Descends to the nearest minimum, in about `most` evaluations or fewer. Plain steps come first unless `projection`
 * says otherwise: they cost less, and heed the start of the linear parameters too.
 */
export async function localFit(
  fitting: Fitting,
  objective: Objective,
  start: Float64Array,
  most: number,
  projection: 'never' | 'always' = 'never',
): Promise<Fit> {
  const { budget } = fitting;
  const last = budget.nfev + most;
  const projects = objective.separable && objective.linear.length > 0;
  const later = { projection: projects ? 'always' : 'never' } as const;
  let fit = await fitting.follow(objective, start, projects ? CREEPING : most, projects ? { projection } : {});
  if (projects && fit.status === 'stalled') fit = { ...fit, status: 'running' };
  while (budget.nfev < last && (fit.status === 'running' || fit.status === 'stalled')) {
    if (fit.status === 'stalled') fit = await pastObstacle(fitting, objective, fit, CREEPING);
    if (fit.status !== 'running') break;
    const next = await fitting.follow(objective, fit.x, Math.max(1, last - budget.nfev), later);
    fit = next.status === 'notFinite' ? { ...fit, status: 'stalled' } : next;
  }
  return fit;
}
