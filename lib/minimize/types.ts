import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { ConstraintValues } from '../evaluators/outcome.js';
import type { AdamOptions } from '../optimizers/adam.js';
import type { MadamOptions, MadamStepOptions } from '../optimizers/madam.js';
import type { NamedOptions, RunOptions } from '../search/run/types.js';
import type { StudyOptions } from '../study/types.js';

/** How {@link minimize} searches. `'auto'` needs no tuning, and `'bayesian'` is for a few dozen costly evaluations. The others run the optimizer of that name. */
export type MinimizeMethod = 'auto' | 'bayesian' | 'madam' | 'adam' | 'amsgrad' | 'descent';

/** The options of a method's optimizer and of its steps. Each method takes only those that its optimizer has. */
export type MethodOptions = MadamOptions & AdamOptions & Omit<MadamStepOptions, 'out' | 'checkFinite' | 'signal'>;

/** Options of {@link minimize}. */
export interface MinimizeOptions<V extends Vector = Float64Array> extends RunOptions<V> {
  /** `'auto'` by default. */
  method?: MinimizeMethod;
  /** For the method's optimizer and its steps. `'auto'` has none, and `'bayesian'` only `noisy`. */
  options?: MethodOptions & Pick<StudyOptions, 'noisy'>;
  /** The loss's gradient, used in place of finite differences. It gets a copy of the point. */
  gradient?: (theta: V) => VectorLike | PromiseLike<VectorLike>;
  /** Looks for the highest value. `fun` and `target` keep your sign. */
  maximize?: boolean;
  /**
   * Constraints that are cheap formulas. It runs on the calling thread, often, and counts as no evaluation. If its
   * inequalities hold at the start, the loss never gets a point that breaks them.
   */
  constraints?: (theta: V) => ConstraintValues;
  /** By how much a feasible point may break a constraint, in that constraint's own units. 1e-6 by default. */
  constraintTolerance?: number;
}

/** Options of {@link minimize} for a start with names. Its functions get the same object as the loss. */
export interface NamedMinimizeOptions<Params> extends NamedOptions<
  Params,
  Omit<MinimizeOptions, 'gradient' | 'constraints'>
> {
  /** The loss's derivatives in your own units, by name or in key order. Only continuous parameters need one. */
  gradient?: (params: Params) => Slopes<Params> | PromiseLike<Slopes<Params>>;
  /** See {@link MinimizeOptions.constraints}. */
  constraints?: (params: Params) => ConstraintValues;
}

/** Derivatives by name, or in key order. */
export type Slopes<Params> = Partial<Record<keyof Params, number>> | VectorLike;
