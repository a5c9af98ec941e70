import { measureNoise } from '../../derivatives/noise.js';
import type { Search } from '../../protocol.js';
import { NO_NOISE } from '../../tolerance.js';
import { descend, ifLower } from '../descent.js';
import type { SearchState } from '../descent.js';
import type { Examined } from '../examination.js';

/** Noise of this share of a measurable change is enough to spoil a second difference. */
const DETECTABLE = 1 / 300;

/** Eight samples tell the noise to well within this factor. */
const OVERRATED = 4;

/** Descends again if the loss has other noise than was assumed, or noise where none was. */
export function* allowForNoise({ setting, tolerance, at, seen }: Examined): Search<SearchState | undefined> {
  if (tolerance.exact(at) || (at.noise.size === 0 && seen.flat.length === 0)) return undefined;
  const { noise, level } = yield* measureNoise(setting, at);
  const detectable = noise.size > DETECTABLE * tolerance.measurable({ ...at, noise: NO_NOISE });
  // A model that fits badly takes its own error for noise, and stops too soon.
  const overrated = at.noise.size > OVERRATED * noise.size;
  const same = detectable === at.noise.size > 0;
  if (same && !overrated) return undefined;
  const from = { x: at.x, f: level, noise: detectable ? noise : NO_NOISE };
  const next = yield* descend({ ...setting, differentiable: false }, from, tolerance);
  return same ? ifLower({ setting, tolerance, at: from }, next) : next;
}
