import { contradicted } from '../../derivatives/gradient.js';
import type { Setting } from '../../domain.js';
import { remark } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import type { Candidate } from './remedy.js';

/** A candidate that has been through the test for a minimum. */
export interface Tested<End> extends Candidate<End> {
  /** Whether it failed: the loss is not smooth here, or a point nearby is lower. */
  readonly failed: boolean;
  /** Whether the loss is known to be smooth here. */
  readonly smooth: boolean;
  /** Goes on from the best point so far, with these changes. */
  readonly resume: (changes: Partial<Setting>) => Search<End>;
}

/** Whether the user's gradient is at odds with the loss. If so, the user is told. */
export function* isGradientWrong<End>({ setting, start, at, smooth }: Tested<End>): Search<boolean> {
  // Beside a kink no difference agrees with any gradient.
  const point: Sample = smooth && at.f < start.f ? at : start;
  const wrong = yield* contradicted(setting, point);
  if (wrong) yield* remark('wrongGradient');
  return wrong;
}

/** The user's gradient has led to no minimum, so finite differences take its place. */
export function* withoutGradient<End>(candidate: Tested<End>): Search<End | undefined> {
  if (!candidate.setting.differentiable || !candidate.failed) return undefined;
  yield* isGradientWrong(candidate);
  return yield* candidate.resume({ differentiable: false });
}
