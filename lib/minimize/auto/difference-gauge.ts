import { pointAt } from '../../evaluators/points.js';
import { clamp, difference, dot, range, vector } from './algebra.js';
import { Axes } from './frame.js';
import type { Ask, Frame } from './frame.js';
import { Gauge, unexpected } from './gauge.js';
import type { Rigour, Verdict } from './gauge.js';
import { measureNoise } from './noise.js';
import type { Spot } from './search.js';
import { Survey } from './survey.js';

/** Where and how far to probe around a point. */
interface Layout {
  x: Float64Array;
  frame: Frame;
  distance: number;
}

/** Finite differences along the model's conjugate directions. */
export class DifferenceGauge extends Gauge {
  readonly slack = this.search.movable.length > 2 ? 1.5 : 2;
  #survey!: Survey;
  /** The probes that were sent with a line search, in the hope that their point would be taken. */
  #sent: Layout | undefined;
  #falseAlarms = 0;
  /** Whether the last move was too short for forward differences. */
  #close = false;
  /** Rises with each step whose measured curvature was far off, as it is across kinks, and slowly falls otherwise. */
  #upsets = 0;

  /** The distance, in a frame's units, at which curvature stands well clear of the noise. */
  distance(at: Spot): number {
    const { noise, single } = this.search;
    const margin = noise > 0 ? clamp(Math.cbrt(Math.abs(at.f) / noise), 20, 1e4) : single ? 100 : 1e5;
    // The rounding is judged by the last gradient, which has since shrunk with the root of a loss that tends to 0.
    const shrunk = noise > 0 ? 1 : Math.min(1, Math.sqrt(Math.abs(at.f / this.#survey.at.f))) || 1;
    return Math.sqrt(2 * margin * Math.max(shrunk * this.noise(at), Number.EPSILON * Math.abs(at.f)));
  }

  async calibrate(at: Spot): Promise<void> {
    const { search } = this;
    const noisy = search.noise > 0;
    const sizes = vector(search.n, (i) => search.size(at.x, i));
    const frame = new Axes(search, sizes);
    const first = noisy ? 0.05 : search.single ? 3e-3 : 1e-4;
    const survey = (this.#survey = new Survey(search, frame, at, this.noise(at), () => first));
    await survey.measure(true);
    await survey.narrow();
    await survey.widen((j) => (survey.flat(j) ? 100 : noisy ? 0.5 : 0.01) * Math.max(1, 1 / sizes[search.movable[j]]));
    this.gradient = frame.gradient(survey.slopes);
    this.idle = search.movable.filter((_, j) => survey.flat(j));
    const diagonal = new Float64Array(search.n);
    search.movable.forEach((i, j) => {
      const [slope, bend] = [survey.slopes[j], survey.bends[j] || 0];
      this.rescale(at, i, slope, bend);
      // Later probes must be free to go as far as these had to.
      if (noisy) search.scale[i] = Math.max(search.scale[i], Math.min(4 * survey.distances[j] * sizes[i], 1));
      // Where the loss is straight or curves down, this curvature makes a step of the parameter's size.
      const least =
        Math.max((Math.abs(slope) * sizes[i]) / search.size(at.x, i), survey.noise / survey.distances[j] ** 2) || 1;
      diagonal[i] = Math.max(Math.abs(bend), bend > 0 ? least / 1000 : least) / sizes[i] ** 2;
    });
    this.build((i) => diagonal[i]);
  }

  affordable(least: Rigour): Rigour {
    const { width, movable, noise } = this.search;
    const n = movable.length;
    if (this.#upsets > 4 && noise === 0) return 'forward';
    if (least === 'full' || (this.hessianFits && (n * (n + 3)) / 2 < width)) return 'full';
    return 2 * n < width || noise > 0 || this.#close ? 'central' : least;
  }

  /** The points that a survey would ask for, without evaluating them. */
  async #preview({ x, frame, distance }: Layout, rigour: Rigour): Promise<Float64Array[]> {
    const points: Float64Array[] = [];
    const note: Ask = (asked) => {
      for (let j = 0; j < asked.length; j++) points.push(new Float64Array(pointAt(asked, j)));
      return Promise.resolve(new Float64Array(asked.length));
    };
    const survey = await new Survey(this.search, frame, { x, f: 0 }, 0, () => distance, note).measure(
      rigour !== 'forward',
    );
    if (rigour === 'full') await survey.hessian();
    return points;
  }

  async ahead(from: Spot, x: Float64Array, rigour: Rigour): Promise<Float64Array[]> {
    const { width, movable } = this.search;
    if (movable.length >= width) return [];
    const layout = { x, frame: this.model.frame(x), distance: this.distance(from) };
    const points = await this.#preview(layout, rigour);
    this.#sent = points.length < width ? layout : undefined;
    return this.#sent ? points : [];
  }

  async measure(at: Spot, rigour: Rigour, s?: Float64Array): Promise<void> {
    const { search, model, gradient: before } = this;
    const sent = this.#sent?.x.every((entry, i) => entry === at.x[i]) ? this.#sent : undefined;
    // A second look probes further out, since a verdict rests on its curvatures.
    const stretch = s || search.noise > 0 || search.single ? 1 : 5;
    const layout = sent ?? { x: at.x, frame: model.frame(at.x), distance: this.distance(at) * stretch };
    const { frame } = layout;
    const [central, whole] = [rigour !== 'forward', rigour === 'full' && this.hessianFits];
    const survey = (this.#survey = new Survey(search, frame, at, this.noise(at), () => layout.distance));
    this.#sent = this.escape = undefined;
    if (whole && search.width > 1) await search.losses(await this.#preview(layout, rigour));
    await survey.measure(central);
    if (central && (!s || search.noise > 0)) await survey.widen((j) => survey.reach(j, 0.5));
    this.gradient = frame.gradient(survey.slopes);
    this.surprised = survey.bends.some((bend, j) => unexpected(bend) && !survey.flat(j));
    if (s && central) this.#upsets = Math.max(0, this.#upsets + (this.surprised ? 1 : -0.25));
    if (whole) {
      this.adopt(frame, await survey.hessian());
      return;
    }
    if (central)
      model.correct(
        frame,
        vector(frame.count, (j) => survey.curvature(j)),
      );
    // Over a move no longer than the probes, a forward difference changes by its own error and little else.
    this.#close = s !== undefined && Math.abs(dot(s, before)) <= frame.count * layout.distance ** 2;
    if (s && (central || !this.#close)) model.update(s, difference(this.gradient, before));
  }

  async listen(at: Spot, settled: boolean): Promise<boolean> {
    const { search } = this;
    const known = search.noise > 0;
    // Probes that change nothing, unless the loss is too near 0 to show it, hint at steps.
    const mute = this.#survey.rises.filter((rise) => rise === 0).length > this.idle.length;
    if (!known && ((settled && !mute) || this.#falseAlarms >= 2)) return false;
    const { size, stepped } = await measureNoise(search, at);
    const gain = search.firstLoss - at.f;
    if (known ? !(size > 0 && size < search.noise / 4) : !(size > 1e3 * this.noise(at) && size > 1e-20 * gain)) {
      this.#falseAlarms++;
      return false;
    }
    search.stepped = stepped && (search.stepped || !known);
    search.noise = size;
    // Unless the descent has got well clear of the noise, its model was made of it.
    await (!known && gain < 1e4 * size ? this.calibrate(at) : this.measure(at, 'full'));
    return true;
  }

  async inspect(at: Spot): Promise<Verdict> {
    const { search } = this;
    const near = this.#survey;
    const { frame, noise } = near;
    const [size, gain] = [Math.abs(at.f), search.firstLoss - at.f];
    const distanceFor = (rise: number, j: number): number => Math.sqrt((2 * rise) / near.curvature(j));
    const wide = (j: number): number => Math.max(30 * near.distances[j], distanceFor(0.01 * Math.max(size, gain), j));
    const far = await new Survey(search, frame, at, noise, wide).measure(false);
    // Ten times further out a parabola has risen a hundredfold, a kink tenfold and noise not at all.
    const kinked = (j: number): boolean =>
      near.bulge(j) > 30 * noise &&
      Math.abs(far.offsets[j]) > 10 * Math.abs(near.offsets[j]) &&
      far.rises[j] - near.slopes[j] * far.offsets[j] < 0.1 * near.bends[j] * far.offsets[j] ** 2;
    const all = range(frame.count);
    const flats = all.filter((j) => near.flat(j)).length;
    if (flats === all.length) return 'level';
    if (near.walled || all.some(kinked)) return 'rough';
    if (flats > this.idle.length) return 'flat';
    return this.looseDirections(at).length > 0 ? 'loose' : 'minimum';
  }
}
