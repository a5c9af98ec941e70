import type { Value } from '../search/protocol.js';
import { CONVERGED, coordinatesWith, NOT_UNIQUE } from '../search/run/termination.js';
import type { Termination } from '../search/run/termination.js';
import type { StopReason } from '../search/run/types.js';
import type { Finding, Verdict } from '../search/strategies/finding.js';
import { isRandom } from '../search/tolerance.js';

const ENDINGS: Record<Verdict, [StopReason, string]> = {
  minimum: ['converged', CONVERGED],
  nonsmooth: [
    'converged',
    'Converged: the loss is not smooth here, and a search around this point found nothing lower.',
  ],
  unbounded: ['unbounded', 'The loss seems to improve without limit. Check its sign, or give bounds.'],
  unresponsive: [
    'stalled',
    'The loss hardly responds to the parameters, however widely they are probed. Try another start.',
  ],
  tooNoisy: ['stalled', 'Noise in the loss hides any gain on the start. Average more samples in each evaluation.'],
  wrongGradient: ['stalled', 'No step against the gradient lowers the loss.'],
  infeasible: [
    'infeasible',
    'No point was found that meets the constraints. They may conflict, or need another start.',
  ],
  unbeaten: ['converged', 'Converged: no change of a choice, or of an integer by 1, is better.'],
  exhausted: ['converged', 'Converged: every combination of the parameters that is allowed was tried.'],
};

export function ending(verdict: Verdict): Termination {
  const [reason, message] = ENDINGS[verdict];
  return { reason, message };
}

/** Why no start was of use, given the best value seen. If its loss is finite, a constraint is to blame. */
export const notFinite = ({ f }: Value): string =>
  `${Number.isFinite(f) ? 'A constraint' : 'The loss'} is NaN or infinite at the start and at every point tried around it.`;

/** What to tell the user of the place where a local search has ended. */
export function conclusion({ verdict, noise, caveats }: Finding): Termination {
  const end = { ...ending(verdict), caveats };
  if (end.reason !== 'converged') return end;
  if (isRandom(noise)) {
    const size = Number(noise.size.toPrecision(1));
    return { ...end, message: `Converged as far as the noise in the loss, about ${size}, allows.` };
  }
  return coordinatesWith('undetermined', end).length > 0 ? { ...end, message: NOT_UNIQUE } : end;
}
