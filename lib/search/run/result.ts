import type { Vector } from '../../arguments/vectors.js';
import { exists } from '../../evaluators/naming.js';
import { counted, whole } from '../../support/words.js';
import { isFeasible } from '../feasibility.js';
import type { Value } from '../protocol.js';
import type { Space } from '../space/space.js';
import type { Control } from './control.js';
import { caveatOn, coordinatesWith } from './termination.js';
import type { Caveat, Termination } from './termination.js';
import type { AnyResult, StopReason } from './types.js';
import { warningsOf } from './warnings.js';

/** The reasons that say more than that no feasible point was found. */
const OVERRIDING: readonly StopReason[] = ['aborted', 'error', 'infeasible'];

function withFeasibility({ best, tolerance }: Control, end: Termination): Termination {
  const { value } = best;
  if (!Number.isFinite(value.f) || isFeasible(value, tolerance) || OVERRIDING.includes(end.reason)) return end;
  return { reason: 'infeasible', message: `No feasible point was found. ${end.message}` };
}

/** The point that a result gives, in coordinates. */
export const answerOf = ({ best }: Control, { at }: Termination): Value & { x: Vector } =>
  at ?? { ...best.value, x: best.x };

/** Nothing is said of a parameter that does not exist at the answer. */
function aboutExisting({ caveats = [] }: Termination, x: Vector, { naming }: Space): readonly Caveat[] {
  if (!naming) return caveats;
  return caveats.flatMap((caveat) => {
    const existing = caveat.coordinates.filter((i) => exists(x, i, naming));
    return existing.length === caveat.coordinates.length
      ? caveat
      : caveatOn(caveat.code, existing, { detail: caveat.detail });
  });
}

/** The fields that every call's result has. */
export function resultOf(control: Control, given: Termination): AnyResult {
  const { task, budget, progress, remarks, tolerance } = control;
  const end = withFeasibility(control, given);
  const at = answerOf(control, end);
  const [{ reason }, caveats] = [end, aboutExisting(end, at.x, task.space)];
  const standing = progress.standing(at.x, at);
  const warnings = warningsOf(caveats, task.space);
  const sentences = [end.message, ...warnings.map(({ message }) => message), ...remarks];
  if (standing.nfev > 0 && !Number.isFinite(standing.fun) && reason !== 'notFinite') {
    sentences.push('Every loss so far was NaN or infinite.');
  }
  if (budget.failures > 0 && Number.isFinite(standing.fun)) {
    sentences.push(`${whole(budget.failures)} of ${counted(budget.nfev, 'evaluation')} failed or gave NaN.`);
  }
  // If no search has listed its minima, the one point is the one minimum.
  const minima = control.minima ?? (isFeasible(at, tolerance) ? [at] : []);
  return Object.assign(standing, {
    violation: standing.violation ?? 0,
    failures: budget.failures,
    success: reason === 'converged' || reason === 'target',
    reason,
    message: sentences.join(' '),
    warnings,
    undetermined: coordinatesWith('undetermined', { caveats }).map((i) => task.space.key(i)),
    ...(task.global && { minima: minima.map((found) => progress.describe(found.x, found)) }),
  });
}
