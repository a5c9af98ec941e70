// Ways on from the end of a descent. Each returns a later descent, or nothing if it does not apply or gains nothing.
import { scaled, vector } from '../../linalg/dense.js';
import { contradicted } from '../derivatives/gradient.js';
import { HESSIAN_UP_TO } from '../derivatives/minimum.js';
import type { Diagnosis } from '../derivatives/minimum.js';
import { measureNoise } from '../derivatives/noise.js';
import { FullCovariance } from '../methods/cma-es/covariance.js';
import { cmaEs, uncorrelated } from '../methods/cma-es/index.js';
import { Strategy, usualPopulation } from '../methods/cma-es/strategy.js';
import { remark, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { isRandom, SILENCE } from '../tolerance.js';
import { canModel, descend, descendAfresh, descendByModel, gains, ifLower } from './descent.js';
import type { Descent } from './descent.js';
import { descendInLogarithms } from './logarithms.js';

export type Remedy = Search<Descent | undefined>;

/** Noise of this share of a measurable change is enough to spoil a second difference. */
const AUDIBLE = 1 / 300;

/** Evolution starts this share of each parameter's size wide, and gives up at that share of it if it has not gained. */
const EVOLUTION = { deviation: 0.05, narrowest: 0.01 };

/** On a wide evaluator a population fills whole rounds, up to this many. A larger one gains little in a generation. */
const LARGEST_POPULATION = 64;

/** Whether the user's gradient, which has led to no minimum, is at odds with the loss. If so, the user is told. */
export function* blameGradient({ setting, at }: Descent, { rough }: Diagnosis, start: Sample): Search<boolean> {
  // Beside a kink no difference agrees with any gradient.
  const wrong = yield* contradicted(setting, at.f < start.f && !rough ? at : start);
  if (wrong) yield* remark('wrongGradient');
  return wrong;
}

/** Descends again if the loss turns out to be noisy, or to have no steps as fine as its parameters now need. */
export function* allowForNoise({ setting, tolerance, at }: Descent, { flat }: Diagnosis): Remedy {
  const noisy = at.noise.size > 0;
  if (tolerance.exact(at) || (noisy ? isRandom(at.noise) : flat.length === 0)) return undefined;
  const { noise, level } = yield* measureNoise(setting, at);
  const audible = noise.size > AUDIBLE * tolerance.measurable({ ...at, noise: SILENCE });
  if (audible === noisy) return undefined;
  return yield* descend(
    { ...setting, differentiable: false },
    { x: at.x, f: level, noise: audible ? noise : SILENCE },
    tolerance,
  );
}

/** CMA-ES, for what no quadratic describes: kinks, walls, steps, and noise in too many parameters for a model. */
export function* evolve(descent: Descent, { rough }: Diagnosis): Remedy {
  const { setting, tolerance, at } = descent;
  const { domain, width } = setting;
  const { x, axes, noise } = at;
  if (tolerance.exact(at) || (isRandom(noise) ? axes : !rough && noise.size === 0)) return undefined;
  const usual = usualPopulation(domain.free.length);
  const population = Math.min(width * Math.ceil(usual / width), Math.max(2 * usual, LARGEST_POPULATION));
  const covariance =
    axes && noise.size > 0
      ? new FullCovariance(
          domain,
          axes.map((axis) => scaled(axis, Math.sqrt(STEPS * noise.size))),
        )
      : uncorrelated(domain, scaled(domain.sizes(x), EVOLUTION.deviation));
  const strategy = new Strategy(setting, x, covariance, population);
  const narrowest = EVOLUTION.narrowest * strategy.extent;
  const found = yield* cmaEs(strategy, {
    negligible: (f) => (noise.stepped ? 0 : Math.max(noise.size, 10 * tolerance.negligible(f))),
    hopeless: (best, ranked) => !gains(descent, best) && (strategy.extent < narrowest || ranked[1].f <= at.f),
  });
  if (!gains(descent, found)) return undefined;
  // A fresh run would descend first, and a smooth piece is finished sooner so.
  const evolved = { ...descent, at: { ...found, noise } };
  return ifLower(evolved, yield* descend(setting, evolved.at, tolerance)) ?? ({ ...evolved, evolved: true } as Descent);
}
const STEPS = 3;

/** Noise hides the slope along a bent valley from any straight probe. In logarithms, most such valleys are straight. */
export function* straightenValley(descent: Descent, { narrow }: Diagnosis): Remedy {
  if (!narrow) return undefined;
  const lower = yield* descendInLogarithms(descent, descent.at);
  return gains(descent, lower) ? yield* descendAfresh(descent, lower) : undefined;
}

/** Goes on from a lower point. If that is one of the diagnosis's own, they all make the first model. */
export function* resume(descent: Descent, { sections, samples }: Diagnosis, { x, f }: Sample): Remedy {
  const { setting, tolerance, at } = descent;
  if (!gains(descent, { x, f })) return undefined;
  const from = { x, f, noise: at.noise };
  const others = samples.filter((other) => other.f !== f);
  const modelled = others.length < samples.length && canModel(setting) && setting.domain.free.length <= HESSIAN_UP_TO;
  return ifLower(
    descent,
    yield* modelled ? descendByModel({ setting, tolerance, at: from }, sections, others) : descendAfresh(descent, from),
  );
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
  const [half, whole] = yield* sample([0.5, 1].map((t) => domain.moved(at.x, back, t)));
  if (half.f <= (at.f + whole.f) / 2 + tolerance.measurable(at)) return undefined;
  const lower = yield* descendInLogarithms(descent, whole);
  return gains(descent, lower) ? yield* descendAfresh(descent, lower) : undefined;
}
