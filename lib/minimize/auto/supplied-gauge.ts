import { difference, dot, lowest, range, square, vector } from './algebra.js';
import type { Rows } from './algebra.js';
import { direction } from './frame.js';
import type { Frame } from './frame.js';
import { Gauge } from './gauge.js';
import type { Rigour, Verdict } from './gauge.js';
import type { Search, Spot } from './search.js';

/** The user's gradient. */
export class SuppliedGauge extends Gauge {
  readonly slack = 3;
  #guessing = true;

  #gradientAt(x: Float64Array): Promise<Float64Array> {
    return this.search.run.derivative(this.search.typed(x));
  }

  async calibrate(at: Spot): Promise<void> {
    const { search } = this;
    const gradient = (this.gradient = await this.#gradientAt(at.x));
    const size = (i: number): number => search.size(at.x, i);
    for (const i of search.movable) this.rescale(at, i, gradient[i] * size(i));
    const steepest = search.movable.reduce((most, i) => Math.max(most, size(i) * Math.abs(gradient[i])), 0);
    this.build((i) => (2 * (steepest || 1)) / size(i) ** 2);
  }

  /** Sizes that differ may be units or chance. The first move shows how far the curvatures follow them. */
  #chooseMetric({ x }: Spot, s: Float64Array, y: Float64Array): void {
    const { search } = this;
    if (!(dot(s, y) > 0)) return;
    this.#guessing = false;
    const fits = [0, 1, 2].map((power) => {
      const shape = vector(search.n, (i) => search.size(x, i) ** -power);
      const ofMove = s.reduce((sum, entry, i) => sum + entry ** 2 * shape[i], 0);
      const ofChange = y.reduce((sum, entry, i) => sum + (s[i] === 0 ? 0 : entry ** 2 / shape[i]), 0);
      return { shape, misfit: ofMove * ofChange, factor: Math.sqrt(ofChange / ofMove) };
    });
    const { shape, factor } = fits[lowest(fits.map(({ misfit }) => misfit))];
    this.build((i) => factor * shape[i]);
  }

  /** The Hessian along a frame, from differences of the gradient. */
  async #hessian({ x }: Spot, frame: Frame): Promise<Rows> {
    const { search, gradient } = this;
    const directions = range(frame.count).map((j) => direction(frame, j));
    const held = directions.map((way) =>
      way.some((entry, i) => entry !== 0 && gradient[i] !== 0 && search.pinned(x, gradient, i)),
    );
    const columns: Rows = [];
    for (const [j, way] of directions.entries()) {
      const inward = way.some((entry, i) => entry > 0 && x[i] >= search.upper[i]) ? -1 : 1;
      const h = (inward * Math.sqrt(search.epsilon)) / search.extent(x, way);
      const change = difference(held[j] ? gradient : await this.#gradientAt(search.moved(x, way, h)), gradient);
      columns.push(vector(frame.count, (k) => dot(directions[k], change) / h));
    }
    return square(frame.count, (a, b) => (held[a] || held[b] ? Number(a === b) : (columns[a][b] + columns[b][a]) / 2));
  }

  async measure(at: Spot, rigour: Rigour, s?: Float64Array): Promise<void> {
    this.escape = undefined;
    if (s) {
      const before = this.gradient;
      this.gradient = await this.#gradientAt(at.x);
      const y = difference(this.gradient, before);
      if (this.#guessing) this.#chooseMetric(at, s, y);
      this.model.update(s, y);
    }
    if (rigour !== 'full' || !this.hessianFits) return;
    const frame = this.model.frame(at.x);
    this.adopt(frame, await this.#hessian(at, frame));
  }

  /** Asks the loss itself, since a gradient can vanish at a saddle, on a plateau, or by mistake. */
  async inspect(at: Spot): Promise<Verdict> {
    const { search } = this;
    const { x, f } = at;
    const { losses } = await straddle(search, x, 1e-4);
    if (losses.some((loss) => search.matters(f, loss))) return 'rough';
    if (losses.every((loss) => loss === f)) return 'level';
    return this.looseDirections(at).length > 0 ? 'loose' : 'minimum';
  }

  affordable(least: Rigour): Rigour {
    return least;
  }

  ahead(): Promise<Float64Array[]> {
    return Promise.resolve([]);
  }

  listen(): Promise<boolean> {
    return Promise.resolve(false);
  }
}

/** Two points on either side of `x`, in a random direction, and their losses. */
async function straddle(search: Search, x: Float64Array, share: number) {
  const way = vector(search.n, (i) => search.random.normal() * search.size(x, i));
  const points = [share, -share].map((t) => search.moved(x, way, t));
  return { points, losses: await search.losses(points) };
}

/** Whether the user's gradient is at odds with the loss near a point. */
export async function contradicted(search: Search, { x, f }: Spot): Promise<boolean> {
  const gradient = await search.run.derivative(search.typed(x));
  if (!gradient.every(Number.isFinite)) return true;
  const { points, losses } = await straddle(search, x, Math.cbrt(search.epsilon));
  const [expected, seen] = [dot(gradient, difference(points[0], points[1])), losses[0] - losses[1]];
  const doubt = Math.abs(losses[0] + losses[1] - 2 * f) + 1e3 * search.epsilon * Math.abs(f);
  return Math.abs(seen - expected) > 0.05 * Math.abs(expected) + doubt;
}
