import type { Setting } from '../../domain.js';
import type { Sample, Search, Value } from '../../protocol.js';
import { traced } from '../../trace.js';

/** A point where a descent has ended, which may or may not be the minimum. `End` is what such a descent returns. */
export interface Candidate<End> {
  readonly setting: Setting;
  /** Where the whole search began. */
  readonly start: Sample;
  readonly at: Sample;
  /** The least change in the merit that means anything here. */
  readonly margin: number;
  /** What descents lower: the loss, with a penalty if there are constraints. */
  readonly merit: (value: Value) => number;
  /** A new descent from elsewhere, if it ends clearly lower. */
  readonly restart: (from: Sample) => Search<End | undefined>;
}

/** A way on from a candidate. It gives the end of a later descent, or nothing if it does not apply or gains nothing. */
export type Remedy<Given, End> = (candidate: Given) => Search<End | undefined>;

/** Remedies in the order in which they are tried, by their names in the trace. */
export type Remedies<Given, End> = Record<string, Remedy<Given, End>>;

export function* firstThatGains<Given extends { at: Value }, End>(
  remedies: Remedies<Given, End>,
  candidate: Given,
): Search<End | undefined> {
  for (const [name, remedy] of Object.entries(remedies)) {
    const end = yield* traced(name, candidate.at, remedy(candidate));
    if (end) return end;
  }
  return undefined;
}
