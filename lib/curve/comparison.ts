// The likelihood of a fit, and the tests between two fits of the same data.
import { wrongType } from '../arguments/errors.js';
import { isQuasi } from '../fitting/families.js';
import { ARITHMETIC } from '../formula/arithmetic.js';
import { chiSquareTail, fisherTail } from '../statistics/tails.js';
import type { Observations } from './observations.js';
import type { Comparison, CurveResult } from './types.js';

export interface Evidence {
  observations: Observations;
  fun: number;
  dof: number;
  /** Whether the dispersion is known to be 1, and else its estimate. */
  isKnown: boolean;
  dispersion: number;
  isRobust: boolean;
}

/** As in R's `nls` and `glm`, a dispersion that is not known is taken to be the mean of the deviance. */
function logLikelihoodOf({ observations: { family, count, constant }, fun, isKnown, isRobust }: Evidence): number {
  if (isRobust || isQuasi(family)) return NaN;
  const shape = count / fun;
  if (family === 'gamma')
    return constant + count * (shape * Math.log(shape) - shape - ARITHMETIC.lgamma(shape, shape) - 0.5);
  if (family !== 'gaussian') return constant - fun / 2;
  return constant - (count * Math.log(2 * Math.PI) + (isKnown ? fun : count * (1 - Math.log(shape)))) / 2;
}

/** A dispersion that is estimated counts as a parameter. */
export function criteriaOf(evidence: Evidence): Pick<CurveResult, 'logLikelihood' | 'aic' | 'aicc' | 'bic'> {
  const { count } = evidence.observations;
  const [logLikelihood, k] = [logLikelihoodOf(evidence), count - evidence.dof + Number(!evidence.isKnown)];
  const aic = 2 * k - 2 * logLikelihood;
  const aicc = aic + (2 * k * (k + 1)) / Math.max(0, count - k - 1);
  return { logLikelihood, aic, aicc, bic: k * Math.log(count) - 2 * logLikelihood };
}

const evidences = new WeakMap<object, Evidence>();

export const recordEvidence = (result: object, evidence: Evidence): void => void evidences.set(result, evidence);

/** Sums over the same rows in another order agree to this share. */
const SAME_DATA = 1e-11;

function areSame(a: Observations, b: Observations): boolean {
  const sizes = [a.moments[0], a.magnitude, a.magnitude];
  return a.count === b.count && a.moments.every((moment, k) => Math.abs(moment - b.moments[k]) <= SAME_DATA * sizes[k]);
}

function evidenceOf(fit: unknown, name: string): Evidence {
  const evidence = evidences.get(fit as object);
  if (!evidence) throw wrongType(name, 'a result of curveFit, and not a copy of one', fit);
  if (evidence.isRobust) throw new TypeError(`${name} is a robust fit, which has no likelihood to test`);
  if (Number.isNaN(evidence.dispersion)) throw new RangeError(`${name} ended before it reached a minimum`);
  return evidence;
}

/** A fuller model may fit worse by this share of a residual's variance, through the tolerance of its fit. */
const NO_WORSE = 1e-3;

/**
 * Tests whether a model fits better than a special case of it: by an F test, or by the likelihood ratio where the
 * dispersion is known. It throws for fits of different observations, weights or families.
 *
 * @example
 * ```js
 * const { p } = compareFits(await curveFit('y = a*exp(-k*t)', data), await curveFit('y = a*exp(-k*t) + c', data));
 * ```
 */
export function compareFits<A, B, Responses extends string = never>(
  simpler: CurveResult<A, Responses>,
  fuller: CurveResult<B, Responses>,
): Comparison {
  const [few, many] = [evidenceOf(simpler, 'simpler'), evidenceOf(fuller, 'fuller')];
  if (few.observations.family !== many.observations.family || few.isKnown !== many.isKnown) {
    throw new RangeError('simpler and fuller must have the same family and absoluteSigma');
  }
  if (!areSame(few.observations, many.observations)) {
    throw new RangeError(
      'simpler and fuller must be fits of the same data, but their left sides, rows or weights differ',
    );
  }
  const [dof, gain] = [few.dof - many.dof, few.fun - many.fun];
  if (dof <= 0) {
    const advice = dof < 0 ? 'exchange them' : 'compare their aic';
    throw new RangeError(`fuller must determine more parameters than simpler: ${advice}`);
  }
  if (gain < -NO_WORSE * many.dispersion && many.dispersion > Number.EPSILON * many.observations.magnitude ** 2) {
    throw new RangeError(
      'fuller fits worse than simpler, so it does not include it or is at a local minimum: compare their aic',
    );
  }
  if (many.isKnown) return { statistic: Math.max(0, gain), dof, p: chiSquareTail(gain, dof) };
  if (many.dof === 0) throw new RangeError('fuller has no degrees of freedom left to test with');
  const statistic = Math.max(0, gain / dof / many.dispersion) || 0;
  return { statistic, dof, p: fisherTail(statistic, dof, many.dof) };
}
