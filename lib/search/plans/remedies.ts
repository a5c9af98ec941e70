// Ways on from the end of a descent. Each returns a later descent, or nothing if it does not apply or gains nothing.
import { difference, vector } from '../../linalg/dense.js';
import { contradicted } from '../derivatives/gradient.js';
import { HESSIAN_UP_TO } from '../derivatives/minimum.js';
import type { Diagnosis } from '../derivatives/minimum.js';
import { measureNoise } from '../derivatives/noise.js';
import { newton } from '../methods/newton/index.js';
import { remark, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { isRandom, lostInNoise, SILENCE } from '../tolerance.js';
import { descend, descendAfresh, descendByModel, FIRST_SHARE, gains, ifLower } from './descent.js';
import type { Descent } from './descent.js';
import { tryLogarithms } from './logarithms.js';

export type Remedy = Search<Descent | undefined>;

/** Noise of this share of a measurable change is enough to spoil a second difference. */
const AUDIBLE = 1 / 300;

/** Eight samples tell the noise to well within this factor. */
const OVERRATED = 4;

/** Where, on the way back to the start's signs, to look for a ridge. */
const WAY_BACK = [0.05, 0.5, 1];

/** Whether the user's gradient, which has led to no minimum, is at odds with the loss. If so, the user is told. */
export function* blameGradient({ setting, at }: Descent, { rough }: Diagnosis, start: Sample): Search<boolean> {
  // Beside a kink no difference agrees with any gradient.
  const wrong = yield* contradicted(setting, at.f < start.f && !rough ? at : start);
  if (wrong) yield* remark('wrongGradient');
  return wrong;
}

/** Descends again if the loss has other noise than was assumed, or noise where none was. */
export function* allowForNoise({ setting, tolerance, at }: Descent, { flat }: Diagnosis): Remedy {
  if (tolerance.exact(at) || (at.noise.size === 0 && flat.length === 0)) return undefined;
  const { noise, level } = yield* measureNoise(setting, at);
  const audible = noise.size > AUDIBLE * tolerance.measurable({ ...at, noise: SILENCE });
  // A model that fits badly takes its misfit for noise, and stops too soon.
  const overrated = at.noise.size > OVERRATED * noise.size;
  const same = audible === at.noise.size > 0;
  if (same && !overrated) return undefined;
  const from = { x: at.x, f: level, noise: audible ? noise : SILENCE };
  const next = yield* descend({ ...setting, differentiable: false }, from, tolerance);
  return same ? ifLower({ setting, tolerance, at: from }, next) : next;
}

/** Noise hides the slope along a bent valley from any straight probe. In logarithms, most such valleys are straight. */
export function* straightenValley(descent: Descent, { narrow }: Diagnosis): Remedy {
  if (!narrow || lostInNoise(descent.at)) return undefined;
  return yield* tryLogarithms(descent, descent.at, descent.tolerance.patient());
}

/** Goes on from a lower point, with what the diagnosis has learnt if the problem is small enough to use it. */
export function* resume(descent: Descent, { sections, samples, rough }: Diagnosis, { x, f }: Sample): Remedy {
  const { setting, tolerance, at } = descent;
  // The lowest of a few dozen noisy samples owes about one deviation more to luck than a single one would.
  if (!gains(descent, { x, f: isRandom(at.noise) ? f + at.noise.size : f })) return undefined;
  const from = { ...descent, at: { x, f, noise: at.noise } };
  if (setting.domain.free.length > HESSIAN_UP_TO) return ifLower(descent, yield* descendAfresh(descent, from.at));
  if (rough || at.noise.size > 0) {
    const others = samples.filter((other) => other.f !== f);
    return ifLower(descent, yield* descendByModel(from, sections, others));
  }
  const axes = sections.map(({ line, step, response }) => {
    const rise = response || tolerance.measurable(at);
    return line.move(Math.min(Math.abs(step), line.reach) / Math.sqrt(2 * rise));
  });
  return { ...descent, at: yield* newton(setting, tolerance, { ...from.at, axes }) };
}

/** The same, but only for a gain that is beyond doubt. Such a point may lie further off than the diagnosis holds. */
export function* resumeIfDecisive(descent: Descent, seen: Diagnosis, { x, f }: Sample): Remedy {
  const { setting, tolerance, at } = descent;
  // Under noise a lower sample may be luck, and a profile is the cheaper way to find out.
  if (isRandom(at.noise) || at.f - f <= tolerance.decisive(at.f) || !gains(descent, { x, f })) return undefined;
  const near = setting.domain.extent(at.x, difference(x, at.x)) <= FIRST_SHARE.model / 2;
  if (near) return yield* resume(descent, seen, { x, f });
  return ifLower(descent, yield* descendAfresh(descent, { x, f, noise: at.noise }));
}

/**
 * Users are seldom wrong about signs. If a parameter has changed its own by jumping a ridge, such as a pole at 0, this
 * looks for the minimum on the side that they meant.
 */
export function* restoreSigns(descent: Descent, start: Sample): Remedy {
  const { setting, tolerance, at } = descent;
  const { domain } = setting;
  const back = vector(domain.n, (i) => (at.x[i] * (start.x[i] || 1) < 0 ? start.x[i] - at.x[i] : 0));
  if (!back.some(Boolean) || tolerance.exact(at) || at.noise.size > 0 || domain.free.length > HESSIAN_UP_TO)
    return undefined;
  const way = yield* sample(WAY_BACK.map((t) => domain.moved(at.x, back, t)));
  const whole = way[way.length - 1];
  const convex = way.every(({ f }, j) => f - at.f <= WAY_BACK[j] * (whole.f - at.f) + tolerance.measurable(at));
  return convex ? undefined : yield* tryLogarithms(descent, whole);
}
