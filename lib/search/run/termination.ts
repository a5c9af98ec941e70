import type { Sample } from '../protocol.js';
import type { StopReason, WarningCode } from './types.js';

/** A warning as a search gives it: in coordinates, and not yet put into words. */
export interface Caveat {
  code: WarningCode;
  coordinates: readonly number[];
  /** Sentences to follow the usual one. */
  detail?: string;
  row?: number;
  /** The other point, for a twin or a lower minimum. */
  other?: Float64Array;
}

/** The caveat, in a list that is empty if it concerns no coordinate. */
export function caveatOn(code: WarningCode, coordinates: readonly number[], more?: Partial<Caveat>): Caveat[] {
  return coordinates.length > 0 ? [{ code, coordinates: coordinates.toSorted((a, b) => a - b), ...more }] : [];
}

/** Why a run ends, and what its user should know of the answer. */
export interface Termination {
  reason: StopReason;
  message: string;
  caveats?: readonly Caveat[];
  /** The answer, if it is not simply the lowest point evaluated. */
  at?: Sample;
}

export const NOISY: Caveat = { code: 'noisy', coordinates: [] };

export const CONVERGED = 'Converged to a local minimum.';
export const NOT_UNIQUE = 'Converged, but not to a single point.';

export const coordinatesWith = (code: WarningCode, { caveats = [] }: Pick<Termination, 'caveats'>): number[] =>
  caveats.flatMap((caveat) => (caveat.code === code ? caveat.coordinates : []));

/** Thrown through a search that cannot go on: by a limit, the target or an abort. */
export class Stopped extends Error implements Termination {
  constructor(
    readonly reason: StopReason,
    message: string,
  ) {
    super(message);
  }
}
