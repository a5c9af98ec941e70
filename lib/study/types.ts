import type { Json } from '../evaluators/extra.js';
import type { NamedPoint } from '../evaluators/naming.js';
import type { ConstraintValues } from '../evaluators/outcome.js';

/** Options of {@link Study.open}. If `maximize`, `seed` or `noisy` is left out, the journal's setting holds. */
export interface StudyOptions<Params = NamedPoint> {
  /** The file that keeps the study. Without one it lives in memory. */
  journal?: string | URL;
  /** Looks for the highest value. Every `fun` keeps your sign. */
  maximize?: boolean;
  /** Seeds every random choice. The default is fixed, so studies repeat. */
  seed?: number;
  /** Whether the loss differs between evaluations of one point. By default the results decide. */
  noisy?: boolean;
  /** Constraints that are cheap formulas. It is called often, and no trial that is handed out breaks them. */
  constraints?: (params: Params) => ConstraintValues;
  /** By how much a feasible trial may break a constraint, in that constraint's own units. 1e-6 by default. */
  constraintTolerance?: number;
}

/** A trial that has been handed out. */
export interface AskedTrial<Params = NamedPoint> {
  /** Trials are numbered from 0. */
  id: number;
  /** The values to try. */
  params: Params;
}

/** One evaluation in a study. */
export interface Trial<Params = NamedPoint> extends AskedTrial<Params> {
  /** It is `'pending'` until the study is told of its end. */
  state: 'pending' | 'done' | 'failed';
  /** Its loss, if it is done. */
  fun?: number;
  /** The inequality constraints that came with the loss, if any did. */
  atMostZero?: number[];
  /** The equality constraints, likewise. */
  zero?: number[];
  /** The JSON that came with the loss, if any did. */
  extra?: Json;
  /** Why it failed, if it did. */
  cause?: string;
  /** When it was handed out or added, in milliseconds since 1970. */
  started: number;
  /** When the study was told of its end. */
  ended?: number;
}

/** The trial to act on. */
export interface BestTrial<Params = NamedPoint> extends AskedTrial<Params> {
  /** The loss that was measured there, or the mean of several. */
  fun: number;
  /** The loss to expect there, by all the trials. Without noise it is `fun`. */
  expected: number;
  /** The standard error of `expected`. Without noise it is 0. */
  stderr: number;
  /** The JSON that came with the loss, if any did. */
  extra?: Json;
}
