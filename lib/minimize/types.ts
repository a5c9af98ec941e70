import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { AdamOptions } from '../optimizers/adam.js';
import type { MadamOptions, MadamStepOptions } from '../optimizers/madam.js';
import type { RunOptions } from '../search/run/types.js';

/** How {@link minimize} searches. `'auto'` needs no tuning; the others run the optimizer of that name. */
export type MinimizeMethod = 'auto' | 'madam' | 'adam' | 'amsgrad' | 'descent';

/** The options of a method's optimizer and of its steps. Each method takes only those that its optimizer has. */
export type MethodOptions = MadamOptions & AdamOptions & Omit<MadamStepOptions, 'out' | 'checkFinite' | 'signal'>;

/** Options of {@link minimize}. */
export interface MinimizeOptions<V extends Vector = Float64Array> extends RunOptions<V> {
  /** `'auto'` by default. */
  method?: MinimizeMethod;
  /** For the method's optimizer and its steps. `'auto'` has none. */
  options?: MethodOptions;
  /** The loss's gradient, used in place of finite differences. It gets a copy of the point. */
  gradient?: (theta: V) => VectorLike | PromiseLike<VectorLike>;
  /** Looks for the highest value. `fun` and `target` keep your sign. */
  maximize?: boolean;
}
