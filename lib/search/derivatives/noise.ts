import { median, range, vector } from '../../linalg/dense.js';
import type { Domain, Setting } from '../domain.js';
import { together, values } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { rounding, SILENCE } from '../tolerance.js';
import type { Noise } from '../tolerance.js';

/** Moré and Wild find that this many points give the noise to within a small factor. */
const SAMPLES = 8;

/** The median absolute deviation of a normal second difference, in standard deviations of its terms: 0.6745·√6. */
const MAD_OF_DIFFERENCE = 1.65;

/** A spacing, relative to the parameters, over which a smooth loss is straight and yet its rounding errors differ. */
export const finestSpacing = ({ epsilon }: Domain): number => Math.max(1e-9, 10 * epsilon);

/** Past this spacing the line would span the parameters' whole size. */
const COARSEST_SPACING = 1;

/** The spacings to try until the loss changes at all. Near the parameters' own size they grow more slowly. */
const spacingsFrom = (spacing: number): number[] =>
  spacing < 2 * COARSEST_SPACING ? [spacing, ...spacingsFrom(spacing * (spacing < 1e-3 ? 100 : 10))] : [];

/** A random move of about each parameter's size, away from any bound that is near. */
export function inwardDirection({ domain, random }: Setting, x: Float64Array): Float64Array {
  return vector(domain.n, (i) => {
    const [above, below] = [domain.upper[i] - x[i], x[i] - domain.lower[i]];
    const size = domain.size(x, i) * (0.5 + random.uniform() / 2);
    return size * (Math.min(above, below) < size ? Math.sign(above - below) || 1 : random.sign());
  });
}

/** Noise within this many rounding errors of the line's rise is not believed. */
const STEEP = 1000;

const differences = (values: number[]): number[] => values.slice(1).map((value, k) => value - values[k]);

/** Whether the signs change as often as chance makes them, which a smooth function's differences do not. */
const alternates = (values: number[]): boolean =>
  values.slice(1).filter((value, k) => Math.sign(value) * values[k] < 0).length >= 2;

/** The noise near a point, and the level of the loss there, which unlike the least of many losses owes nothing to luck. */
export interface Reading {
  noise: Noise;
  level: number;
}

/**
 * Measures noise by differencing evenly spaced losses, after Moré and Wild, "Estimating Computational Noise" (2011).
 * Medians stand in for their means, so that one kink or one outlier on the line does not count.
 */
export function* measureNoise(setting: Setting, { x, f }: Sample): Search<Reading> {
  const { domain } = setting;
  const direction = inwardDirection(setting, x);
  const finest = finestSpacing(domain);
  const spacings = spacingsFrom(finest);
  const lines: number[][] = [];
  function* lossesAt(spacing: number): Search<number[]> {
    const points = range(SAMPLES).map((k) => domain.moved(x, direction, (k + 1) * spacing));
    return (yield* values(points)).map((value) => value.f);
  }
  for (const [j, spacing] of spacings.entries()) {
    // Spare workers try the next spacings at once.
    if (j === lines.length)
      lines.push(...(yield* together(spacings.slice(j, j + Math.max(1, setting.width / SAMPLES)).map(lossesAt))));
    const losses = lines[j];
    if (losses.includes(Infinity)) break;
    const steps = differences(losses);
    const heights = steps.map(Math.abs).filter((height) => height > 0);
    if (heights.length === 0) continue;
    // An error spread evenly over one step has a standard deviation of about a third of it.
    const stair = Math.min(...heights) / 3;
    if (!alternates(steps) && heights.length < steps.length) return { noise: { size: stair, stepped: true }, level: f };
    const bends = differences(steps);
    const usual = median(bends);
    const errors = bends.map((bend) => Math.abs(bend - usual) / MAD_OF_DIFFERENCE);
    if (spacing > finest) return { noise: { size: Math.max(...errors) / 2, stepped: true }, level: f };
    // Where the line climbs steeply, its own rounding says nothing of the noise at its foot.
    if (![steps, differences(bends)].some(alternates) || median(errors) < STEEP * rounding(losses[SAMPLES - 1] - f))
      break;
    return { noise: { size: median(errors), stepped: false }, level: alternates(steps) ? median(losses) : f };
  }
  return { noise: SILENCE, level: f };
}
