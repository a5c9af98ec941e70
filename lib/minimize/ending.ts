import type { StopReason } from './types.js';

/** Why a run ends. A method returns one; the run throws one through the method when a limit is reached. */
export class Ending extends Error {
  constructor(
    readonly reason: StopReason,
    message: string,
  ) {
    super(message);
  }
}
