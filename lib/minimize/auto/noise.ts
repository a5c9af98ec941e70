import { range, vector } from './algebra.js';
import type { Search, Spot } from './search.js';

const SAMPLES = 8;

export interface Scatter {
  size: number;
  /** Whether it comes of steps in a loss that repeats itself, and not of chance. */
  stepped: boolean;
  /** The mean of the losses sampled. Unlike the best loss, it owes nothing to luck. */
  mean: number;
}

/**
 * The noise in evenly spaced values. Differences of a higher order shrink while they see the curve, and level off
 * once they see only noise: Moré and Wild, "Estimating Computational Noise" (2011).
 */
function scatterOf(values: Float64Array): number {
  let row = Array.from(values);
  let weight = 1;
  const sizes = range(5).map((k) => {
    row = row.slice(1).map((value, j) => value - row[j]);
    weight *= (k + 1) / (4 * k + 2);
    return Math.hypot(...row) * Math.sqrt(weight / row.length);
  });
  return sizes[4] > sizes[2] / 4 ? (sizes[2] + sizes[3]) / 2 : 0;
}

/** Measures the noise beside a point, along a line that leaves it, so that a kink at the point does not count. */
export async function measureNoise(search: Search, { x, f }: Spot): Promise<Scatter> {
  const direction = vector(search.n, (i) => {
    const [above, below] = [search.upper[i] - x[i], x[i] - search.lower[i]];
    const size = search.size(x, i) * (0.5 + search.random.uniform() / 2);
    const sign = Math.min(above, below) < size ? Math.sign(above - below) || 1 : search.random.sign();
    return sign * size;
  });
  let stepped = false;
  for (let spacing = Math.max(1e-9, 100 * search.epsilon); spacing < 0.2; spacing *= 10) {
    const losses = await search.losses(range(SAMPLES).map((k) => search.moved(x, direction, (k + 1) * spacing)));
    if (losses.includes(Infinity)) break;
    const mean = losses.reduce((sum, loss) => sum + loss) / SAMPLES;
    const levels = [...new Set(losses)].sort((a, b) => a - b);
    const turns = range(SAMPLES - 2).filter((k) => (losses[k + 1] - losses[k]) * (losses[k + 2] - losses[k + 1]) < 0);
    if (levels.length > SAMPLES - 2 || turns.length > 1) {
      const size = scatterOf(losses);
      // Beside a minimum of 0, this is the rounding of the larger losses around it.
      return { size: turns.length === 0 && size > Math.abs(f) ? 0 : size, stepped, mean };
    }
    stepped = true;
    if (levels.length > 1) {
      const leastStep = Math.min(...levels.slice(1).map((level, k) => level - levels[k]));
      return { size: leastStep / 3, stepped, mean };
    }
    if (spacing < 1e-3) spacing *= 10;
  }
  return { size: 0, stepped, mean: f };
}
