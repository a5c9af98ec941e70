import type { StopReason } from './types.js';

/** Why a run ends. A plan returns one; the run throws one through the plan when a limit is reached. */
export class Ending extends Error {
  constructor(
    readonly reason: StopReason,
    message: string,
    /** The coordinates that the loss does not pin down. */
    readonly undetermined: readonly number[] = [],
  ) {
    super(message);
  }
}
