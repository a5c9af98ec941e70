import type { Bounds } from '../../arguments/bounds.js';
import type { Vector } from '../../arguments/vectors.js';
import type { Json } from '../../evaluators/extra.js';
import type { NamedPoint } from '../../evaluators/naming.js';

/**
 * Why a run ended. Only `'converged'` and `'target'` are successes.
 *
 * - `'maxEvaluations'`, `'maxIterations'`, `'maxTime'`: that limit was reached.
 * - `'aborted'`: the signal fired.
 * - `'stalled'`: the method finds nothing lower, but cannot show that `x` is a minimum.
 * - `'notFinite'`: the loss or the gradient is NaN or infinite, and the method found no way round.
 * - `'unbounded'`: the loss keeps falling as the parameters grow without limit.
 * - `'infeasible'`: no point that was evaluated meets the constraints.
 * - `'error'`: something threw. Seen only in that error's `result`.
 */
export type StopReason =
  | 'converged'
  | 'target'
  | 'maxEvaluations'
  | 'maxIterations'
  | 'maxTime'
  | 'aborted'
  | 'stalled'
  | 'notFinite'
  | 'unbounded'
  | 'infeasible'
  | 'error';

/**
 * What a warning is about.
 *
 * - `'undetermined'`: the loss does not pin these parameters down.
 * - `'atBound'`: they lie on a bound, so a wider range may do better.
 * - `'edge'`: the answer lies where the model stops being finite.
 * - `'kink'`: it lies on a kink or a jump, so symmetric errors mislead.
 * - `'twin'`: other values draw the same curve, and no start or range says which are meant.
 * - `'runaway'`: the loss still falls as these parameters grow or vanish without limit.
 * - `'noisy'`: the loss differs between evaluations of one point.
 * - `'overdispersed'`: counts scatter more than their family allows, so the errors are too small.
 * - `'lowerMinimum'`: `profile` has found a better fit. It is added to the list when that happens.
 */
export type WarningCode =
  'undetermined' | 'atBound' | 'edge' | 'kink' | 'twin' | 'runaway' | 'noisy' | 'overdispersed' | 'lowerMinimum';

/** A reason to look twice at an answer. */
export interface Warning<Key = number, Params = Float64Array> {
  /** What it is about, for programs. A later release may add codes. */
  code: WarningCode;
  /** The parameters that it concerns: by name, or by index if they have none. */
  parameters: Key[];
  /** The same for people. The wording may change. */
  message: string;
  /** For an `'edge'`: the index of the row or the residual that stops being finite, if it is not all of them. */
  row?: number;
  /** For a `'twin'` or a `'lowerMinimum'`: the other values. */
  params?: Params;
}

/** Where a run stands after an iteration, or after a slow evaluation. */
export interface MinimizeProgress<V extends Vector = Float64Array> extends Pick<
  MinimizeResult<V>,
  'x' | 'fun' | 'extra' | 'nfev' | 'njev' | 'nit'
> {
  /** Milliseconds since the call began. */
  elapsed: number;
  /** The most by which `x` breaks a constraint, if there are any. */
  violation?: number;
}

/** One of the local minima that a global search found. */
export interface Minimum<V extends Vector = Float64Array> {
  /** Where it is. */
  x: V;
  /** The loss there. */
  fun: number;
  /** What the loss gave as `extra` there. */
  extra?: Json;
}

/** What {@link minimize} found, and why it stopped. */
export interface MinimizeResult<V extends Vector = Float64Array> {
  /** The best point evaluated, in an array of its own. */
  x: V;
  /** The loss at `x`. It is finite unless no evaluation was. */
  fun: number;
  /** What the loss gave as `extra` at `x`. */
  extra?: Json;
  /** The most by which `x` breaks a constraint. It is 0 without any. */
  violation: number;
  /** Finished evaluations of the loss, including those replayed from a journal. */
  nfev: number;
  /** How many of those failed, timed out or gave NaN. */
  failures: number;
  /** Finished evaluations of the gradient. */
  njev: number;
  /** Iterations, including a last one that was cut short. */
  nit: number;
  /** Whether the run converged or met `target`. */
  success: boolean;
  /** Why it ended, for programs. */
  reason: StopReason;
  /** Why it ended, for people. The wording may change. */
  message: string;
  /** The reasons to look twice at this answer. It is empty for a clean one. `message` repeats their sentences. */
  warnings: Warning[];
  /** The parameters that the loss does not pin down at `x`. It is empty for a well-posed answer, and if a limit ended the run. */
  undetermined: number[];
  /** Under `global`: up to ten distinct local minima, best first. The first is `x` itself, if that is feasible. */
  minima?: Minimum<V>[];
}

/** A result from a start with names. `x` holds the values in key order, a choice as its index. */
export type NamedResult<Params, Result = MinimizeResult> = Omit<Result, 'warnings' | 'undetermined' | 'minima'> & {
  /** The best point evaluated, as the loss got it. */
  params: Params;
  /** The reasons to look twice at this answer. It is empty for a clean one. */
  warnings: Warning<keyof Params & string, Params>[];
  /** The names of the parameters that the loss does not pin down. */
  undetermined: (keyof Params & string)[];
  /** Under `global`: up to ten distinct local minima, best first. */
  minima?: (Minimum & { params: Params })[];
};

/** Options whose `global` is inferred. */
export type WithGlobal<Options, Global> = Options & { global?: Global };

/** A result whose `minima` are certain if `global` is true. */
export type WithMinima<Result extends { minima?: unknown }, Global> = [Global] extends [true]
  ? Result & Required<Pick<Result, 'minima'>>
  : Result;

/** A result from either kind of start. */
export type AnyResult = Omit<MinimizeResult<Vector>, 'warnings' | 'undetermined'> & {
  params?: NamedPoint;
  warnings: Warning<number | string, unknown>[];
  undetermined: (number | string)[];
};

/** A call's options for a start with names. */
export type NamedOptions<Params, Options = RunOptions> = Omit<Options, 'onProgress'> & {
  /** Called after each iteration, and after each evaluation if they are slow. The run waits for a promise that it returns. */
  onProgress?: (progress: MinimizeProgress & { params: Params }) => unknown;
};

/** The options that every search takes. */
export interface RunOptions<V extends Vector = Float64Array> {
  /** No point outside these is evaluated. The start must lie within them. */
  bounds?: Bounds;
  /** Searches the whole of the bounds, or widely round the start where there are none, until a limit or `target` ends it. */
  global?: boolean;
  /** Seeds every random choice. The default is fixed, so runs repeat. */
  seed?: number;
  /** The most evaluations of the loss. If none of the three limits is given, 10,000 + 1,000 for each parameter. */
  maxEvaluations?: number;
  /** The most iterations. */
  maxIterations?: number;
  /** The most milliseconds. Evaluations that are still running then are abandoned. */
  maxTime?: number;
  /** Stop at a loss of this or less; under `maximize`, this or more. */
  target?: number;
  /** Ends the run, which resolves to the best point so far. */
  signal?: AbortSignal;
  /** Called after each iteration, and after each evaluation if they are slow. The run waits for a promise that it returns. */
  onProgress?: (progress: MinimizeProgress<V>) => unknown;
  /** A file that records every evaluation, from which the same call resumes after a crash. */
  journal?: string | URL;
  /** Makes a resumed run first evaluate again the points that failed, timed out or gave NaN. */
  retryFailed?: boolean;
  /** How many calls of an asynchronous function may be under way at once. The default is 1. An evaluator has its own. */
  concurrency?: number;
}
