import { addScaled, combination } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import { safeNorm } from '../linalg/qr.js';
import { criticalValue } from './student.js';

/** A model's value in each of some rows, with the ends of an interval. */
export interface Band {
  fit: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** How the parameters move along the directions that a fit's data see, and along the others. */
export interface Sensitivities {
  /** For each parameter, how far it goes in each direction. Each that is seen changes the residuals by 1. */
  seen: Rows;
  unseen: Rows;
  /** The parameters with no usable column. */
  blind: number[];
  own?: OwnSensitivities;
}

/** The same for further directions, each of which moves the parameters of one level alone. */
export interface OwnSensitivities {
  /** Each parameter's level, or -1 if it is shared. */
  levels: ArrayLike<number>;
  /** Its moves along the directions of that level. */
  seen: Rows;
  unseen: Rows;
}

export type Kind = 'seen' | 'unseen';

/** How far parameter `j` goes over all the directions of a kind. */
export function lengthIn(sensitivities: Sensitivities, kind: Kind, j: number): number {
  const [shared, { own }] = [safeNorm(sensitivities[kind][j]), sensitivities];
  return own ? Math.hypot(shared, safeNorm(own[kind][j])) : shared;
}

/** The same for a quantity with these slopes in the parameters at these places. */
function changeIn(sensitivities: Sensitivities, kind: Kind, slopes: Float64Array, places?: readonly number[]): number {
  const { [kind]: moves, own } = sensitivities;
  let change = safeNorm(combination(places?.map((j) => moves[j]) ?? moves, slopes));
  if (!own) return change;
  const byLevel = new Map<number, Float64Array>();
  slopes.forEach((slope, k) => {
    const j = places?.[k] ?? k;
    const [level, ownMoves] = [own.levels[j], own[kind][j]];
    if (slope === 0 || ownMoves.length === 0) return;
    byLevel.set(level, addScaled(byLevel.get(level) ?? new Float64Array(ownMoves.length), slope, ownMoves));
  });
  for (const sum of byLevel.values()) change = Math.hypot(change, safeNorm(sum));
  return change;
}

/**
 * A quantity's standard error for residuals of variance 1, from how much it changes in each kind of direction. The
 * columns' errors alone tilt an unseen direction by less than a seen one changes it.
 */
export const spreadOf = (seen: number, unseen: number): number => (unseen > seen ? Infinity : seen);

/** All that it takes to give an error to what is computed from fitted parameters. */
export class Propagation {
  protected readonly blind: ReadonlySet<number>;

  constructor(
    readonly sensitivities: Sensitivities,
    /** That of one residual: the root of the dispersion. */
    readonly deviation: number,
    /** The degrees of freedom of that estimate, which are infinite if it is known. */
    readonly tailDof: number,
  ) {
    this.blind = new Set(sensitivities.blind);
  }

  /**
   * The standard error of anything computed from the parameters, given its gradient: the delta method.
   *
   * @param places - The parameters that the gradient is in, if not all.
   */
  errorOf(gradient: Float64Array, places?: readonly number[]): number {
    const { sensitivities, blind } = this;
    if (blind.size > 0 && gradient.some((slope, k) => slope !== 0 && blind.has(places?.[k] ?? k))) return Infinity;
    return this.errorFor(
      spreadOf(changeIn(sensitivities, 'seen', gradient, places), changeIn(sensitivities, 'unseen', gradient, places)),
    );
  }

  protected errorFor(spread: number): number {
    return spread === 0 || spread === Infinity ? spread : spread * this.deviation;
  }

  reach(level: unknown = 0.95): number {
    return reachOf(this, level);
  }
}

/**
 * How many standard errors an interval reaches: by Student's t, or the normal law if the variance is known. The level is
 * checked even for a fit that has no errors.
 */
export const reachOf = (errors: Propagation | undefined, level: unknown): number =>
  criticalValue(level, errors?.tailDof ?? Infinity);
