// Noise is measured by differencing evenly spaced outputs, as in ECNoise (Moré and Wild, "Estimating Computational
// Noise", 2011).
import { difference, median, range, vector } from '../../linalg/dense.js';
import type { Rows } from '../../linalg/dense.js';
import type { Domain, Setting } from '../domain.js';
import { holds } from '../feasibility.js';
import type { Feasibility } from '../feasibility.js';
import { together, values } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { isRandom, rounding, NO_NOISE } from '../tolerance.js';
import type { Noise } from '../tolerance.js';

/** Moré and Wild find that this many points give the noise to within a small factor. */
const SAMPLES = 8;

/** From this many differences on, their median can tell that one kink or one outlier is no noise. */
const FOR_MEDIAN = 5;

/** The median size of a standard normal variable. */
export const NORMAL_MEDIAN = 0.6744897501960817;

/** So many points, each one move further from `x` than the last. */
export const evenlySpaced = (domain: Domain, x: Float64Array, move: Float64Array, count: number, spacing = 1): Rows =>
  range(count).map((k) => domain.moved(x, move, (k + 1) * spacing));

/**
 * Each output's standard deviation, from differences of this order. The table has a row for each evenly spaced point.
 *
 * @param stepped - Whether the noise comes of steps, so that one large difference is no outlier.
 */
export function noiseIn(table: Rows, order: number, stepped = false): Float64Array {
  let weight = 1;
  for (let k = 0; k < order; k++) {
    const previous = table;
    table = previous.slice(1).map((row, i) => difference(row, previous[i]));
    weight *= (k + 1) / (4 * k + 2);
  }
  return vector(table[0].length, (i) => {
    const entries = table.map((row) => row[i]);
    const [mean, usual] = [Math.hypot(...entries) / Math.sqrt(entries.length), median(entries)];
    const robust =
      stepped || entries.length < FOR_MEDIAN
        ? 0
        : median(entries.map((entry) => Math.abs(entry - usual))) / NORMAL_MEDIAN;
    return Math.sqrt(weight) * (robust > 0 ? robust : mean);
  });
}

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

/** Each cheap inequality that is active bars half of all directions, so this many find a way past several. */
const MOST_DIRECTIONS = 64;

/** Such a move that, at the finest spacing, also keeps within the cheap inequalities, if one is found. */
function openDirection(setting: Setting & Partial<Feasibility>, x: Float64Array): Float64Array {
  const { domain, cheap } = setting;
  for (let tries = 1; ; tries++) {
    const direction = inwardDirection(setting, x);
    if (!cheap || tries === MOST_DIRECTIONS) return direction;
    if (holds(cheap(domain.moved(x, direction, SAMPLES * finestSpacing(domain))).atMostZero)) return direction;
  }
}

/** Noise within this many rounding errors of the line's rise is not believed. */
const STEEP = 1000;

const differences = (values: number[]): number[] => values.slice(1).map((value, k) => value - values[k]);

/** Whether the signs change as often as chance makes them, which a smooth function's differences do not. */
const alternates = (values: number[]): boolean =>
  values.slice(1).filter((value, k) => Math.sign(value) * values[k] < 0).length >= 2;

/** The noise near a point, and the level of the loss there, which unlike the least of many losses owes nothing to luck. */
export interface NoiseMeasurement {
  noise: Noise;
  level: number;
}

/** The noise of a loss near a point. The line widens until the loss responds. */
export function* measureNoise(setting: Setting, { x, f }: Sample): Search<NoiseMeasurement> {
  const { domain } = setting;
  const direction = openDirection(setting, x);
  const finest = finestSpacing(domain);
  const spacings = spacingsFrom(finest);
  const lines: number[][] = [];
  function* lossesAt(spacing: number): Search<number[]> {
    return (yield* values(evenlySpaced(domain, x, direction, SAMPLES, spacing))).map((value) => value.f);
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
    const table = losses.map((loss) => Float64Array.of(loss));
    const [size] = noiseIn(table, 2, spacing > finest);
    if (spacing > finest) return { noise: { size, stepped: true }, level: f };
    // Where the line climbs steeply, its own rounding says nothing of the noise at its foot.
    const believed = size >= STEEP * rounding(losses[SAMPLES - 1] - f);
    if (!believed || ![steps, differences(differences(steps))].some(alternates)) break;
    return { noise: { size, stepped: false }, level: alternates(steps) ? median(losses) : f };
  }
  return { noise: NO_NOISE, level: f };
}

/** Whether the loss has random noise above this size. One that has none mostly shows it in a single evaluation. */
export function* isNoisyAt(setting: Setting, at: Sample, least: number): Search<boolean> {
  const { domain } = setting;
  const [{ f }] = yield* values([domain.moved(at.x, openDirection(setting, at.x), finestSpacing(domain))]);
  if (f === Infinity || Math.abs(f - at.f) <= least) return false;
  const { noise } = yield* measureNoise(setting, at);
  return isRandom(noise) && noise.size > least;
}
