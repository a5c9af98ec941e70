import { scaled, unit } from '../../linalg/dense.js';
import { measureScaling } from '../derivatives/scaling.js';
import type { Section } from '../derivatives/line.js';
import type { Setting } from '../domain.js';
import { bfgs } from '../methods/bfgs/index.js';
import { trustRegion } from '../methods/trust-region/index.js';
import type { Sample, Search } from '../protocol.js';
import { SILENCE, Tolerance } from '../tolerance.js';
import type { Estimate } from '../tolerance.js';

/** A quadratic model has n²/2 terms and takes n⁶ operations to fit. Past this, BFGS needs no more evaluations. */
const MODEL_UP_TO = { smooth: 8, noisy: 24 };

/** The first probes' distance, as a share of each parameter's size: a model's first region, and a first difference. */
export const FIRST_SHARE = { model: 0.1, difference: 1e-4 };

/** Where a descent has ended, with all that it learnt on the way. */
export interface Descent {
  /** With the sizes that the parameters turned out to have. */
  setting: Setting;
  tolerance: Tolerance;
  at: Estimate;
  /** Whether evolution had the last word. */
  evolved?: boolean;
}

export const suitsModel = ({ domain, differentiable }: Setting, noisy: boolean): boolean =>
  !differentiable && domain.free.length <= MODEL_UP_TO[noisy ? 'noisy' : 'smooth'];

/** The trust-region method, from a region that these differences span. */
export function* descendByModel({ setting, tolerance, at }: Descent, sections: readonly Section[], known: Sample[], goal?: number): Search<Descent> {
  const axes = sections.map(({ line, step }) => line.move(step || line.reach * FIRST_SHARE.model));
  return { setting, tolerance, at: yield* trustRegion(setting, tolerance, { ...at, axes }, known, goal) };
}

/** Goes downhill from a finite start, by the method that suits the problem, until it stops or has reached `goal`. */
export function* descend(given: Setting, start: Sample & Partial<Estimate>, known?: Tolerance, goal?: number): Search<Descent> {
  const from = { x: start.x, f: start.f, noise: start.noise ?? SILENCE };
  const measuredFrom = (response: number): Tolerance => known ?? new Tolerance(start.f + (response || Math.abs(start.f) || 1));
  if (given.domain.free.length === 0) return { setting: given, tolerance: measuredFrom(0), at: from };
  if (given.differentiable) {
    const tolerance = measuredFrom(0);
    return { setting: given, tolerance, at: yield* bfgs(given, tolerance, from, undefined, goal) };
  }
  const share = suitsModel(given, 1 > 0) || from.noise.size > 0 ? FIRST_SHARE.model : FIRST_SHARE.difference;
  const { domain, noise, sections, response } = yield* measureScaling(given, from, share);
  const [setting, tolerance, at] = [{ ...given, domain }, measuredFrom(response), { ...from, noise }];
  if (suitsModel(setting, noise.size > 0)) return yield* descendByModel({ setting, tolerance, at }, sections, sections.flatMap((found) => found.samples()), goal);
  return { setting, tolerance, at: yield* bfgs(setting, tolerance, at, sections, goal) };
}

/** The same as a new call would do: the parameters' sizes are those of `start`. */
export function descendAfresh({ setting, tolerance, at }: Descent, start: Sample): Search<Descent> {
  const domain = setting.domain.withTypical(start.x.map((entry, i) => (entry === at.x[i] ? setting.domain.typical[i] : Math.abs(entry) || 1)));
  return descend({ ...setting, domain }, start, new Tolerance(tolerance.reference));
}
