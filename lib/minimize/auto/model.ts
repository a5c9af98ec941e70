import { addScaled, cholesky, dot, range, solveLower, solveUpper, square, times, vector } from './algebra.js';
import type { Rows } from './algebra.js';
import { Axes, Directions } from './frame.js';
import type { Frame } from './frame.js';
import type { Search } from './search.js';

/** Up to this many parameters a whole matrix is cheap beside the evaluations that fill it. */
export const DENSE_UP_TO = 100;

/** An estimate of the loss's second derivatives, always positive definite. */
export interface Model {
  /** The move to the model's minimum, which stays near or within the box. */
  step(x: Float64Array, gradient: Float64Array, radius: number): Float64Array;
  /** Learns that the move `s` changed the gradient by `y`. */
  update(s: Float64Array, y: Float64Array): void;
  /** The curvature along coordinate `i`. */
  stiffness(i: number): number;
  /** The directions to probe along at `x`. */
  frame(x: Float64Array): Frame;
  /** Takes the curvature along each of these orthonormal axes of a frame (by default its directions) as measured. */
  correct(frame: Frame, curvatures: Float64Array, axes?: Rows): void;
}

/** BFGS on the whole matrix. */
export class DenseModel implements Model {
  readonly #search: Search;
  readonly #B: Rows;

  constructor(search: Search, diagonal: Float64Array) {
    this.#search = search;
    this.#B = square(search.n, (i, j) => (i === j ? diagonal[i] : 0));
  }

  copy(): DenseModel {
    const copy = new DenseModel(this.#search, this.#B[0]);
    this.#B.forEach((row, i) => copy.#B[i].set(row));
    return copy;
  }

  #factor(free: number[], damping: (i: number) => number = () => 0): Rows {
    return cholesky(free.length, (a, b) => this.#B[free[a]][free[b]] + (a === b ? damping(free[a]) : 0));
  }

  #spread(free: number[], values: Float64Array): Float64Array {
    const full = new Float64Array(this.#search.n);
    free.forEach((i, a) => (full[i] = values[a]));
    return full;
  }

  /** Walks towards the minimum. Each bound that it meets holds its coordinate, and the rest walk on. */
  #walk(x: Float64Array, gradient: Float64Array, damping: (i: number) => number): Float64Array {
    const search = this.#search;
    const free = search.movable.filter((i) => !search.pinned(x, gradient, i));
    const move = new Float64Array(search.n);
    while (free.length > 0) {
      const L = this.#factor(free, damping);
      const downhill = Float64Array.from(free, (i) => -gradient[i] - dot(this.#B[i], move) - damping(i) * move[i]);
      const leg = solveUpper(L, solveLower(L, downhill));
      let [share, stopped] = [1, -1];
      free.forEach((i, a) => {
        const room = Math.abs(((leg[a] > 0 ? search.upper[i] : search.lower[i]) - x[i] - move[i]) / leg[a]);
        if (room < share) [share, stopped] = [room, a];
      });
      addScaled(move, share, this.#spread(free, leg));
      if (stopped < 0) break;
      free.splice(stopped, 1);
    }
    return move;
  }

  step(x: Float64Array, gradient: Float64Array, radius: number): Float64Array {
    const search = this.#search;
    let move = this.#walk(x, gradient, () => 0);
    // Levenberg's damping shortens a move most in the directions that the loss says least about.
    let weight = -dot(gradient, move) / search.extent(x, move) ** 2 / 4;
    for (let tries = 0; tries < 40 && search.extent(x, move) > radius; tries++) {
      move = this.#walk(x, gradient, (i) => weight / search.size(x, i) ** 2);
      weight *= Math.max(2, search.extent(x, move) / radius);
    }
    return move;
  }

  #add(weight: number, v: Float64Array): void {
    this.#B.forEach((row, i) => addScaled(row, weight * v[i], v));
  }

  update(s: Float64Array, y: Float64Array): void {
    const expected = times(this.#B, s);
    const modelled = dot(s, expected);
    const seen = dot(s, y);
    if (!(modelled > 0 && Number.isFinite(seen + modelled))) return;
    if (seen > 1e-8 * modelled) {
      this.#add(1 / seen, y);
      this.#add(-1 / modelled, expected);
    } else {
      this.#add(-0.8 / modelled, expected);
    }
  }

  stiffness(i: number): number {
    return this.#B[i][i];
  }

  frame(x: Float64Array): Frame {
    const search = this.#search;
    const onBound = (i: number): boolean =>
      Math.min(x[i] - search.lower[i], search.upper[i] - x[i]) <= 1e-9 * search.size(x, i);
    const free = search.movable.filter((i) => !onBound(i));
    const L = this.#factor(free);
    const unit = (a: number): Float64Array => vector(free.length, (b) => Number(a === b));
    const column = (a: number): Float64Array => vector(free.length, (b) => L[b][a]);
    const directions = range(free.length).map((a) => this.#spread(free, solveUpper(L, unit(a))));
    const duals = range(free.length).map((a) => this.#spread(free, column(a)));
    // A direction that mixed two coordinates on their bounds might have room on neither side.
    for (const i of search.movable.filter(onBound)) {
      const root = Math.sqrt(Math.abs(this.#B[i][i]));
      directions.push(this.#spread([i], Float64Array.of(1 / root)));
      duals.push(this.#spread([i], Float64Array.of(root)));
    }
    return new Directions(search, directions, duals);
  }

  correct(frame: Frame, curvatures: Float64Array, axes = square(frame.count, (i, j) => Number(i === j))): void {
    const B = this.#B;
    for (const row of B) row.fill(0);
    for (let i = 0; i < B.length; i++) if (this.#search.span(i) === 0) B[i][i] = 1;
    axes.forEach((axis, j) => this.#add(curvatures[j], frame.gradient(axis)));
  }
}

/** Limited-memory BFGS over a diagonal, in memory linear in n. */
export class LimitedModel implements Model {
  readonly #search: Search;
  readonly #diagonal: Float64Array;
  readonly #pairs: { s: Float64Array; y: Float64Array }[] = [];
  readonly #memory: number;

  constructor(search: Search, diagonal: Float64Array) {
    this.#search = search;
    this.#diagonal = diagonal;
    this.#memory = search.n > 2000 ? 8 : 40;
  }

  step(x: Float64Array, gradient: Float64Array, radius: number): Float64Array {
    const search = this.#search;
    const pinned = search.run.task.box ? range(search.n).filter((i) => search.pinned(x, gradient, i)) : [];
    const masked = (v: Float64Array): Float64Array => {
      const copy = pinned.length > 0 ? v.slice() : v;
      for (const i of pinned) copy[i] = 0;
      return copy;
    };
    const move = masked(vector(search.n, (i) => -gradient[i]));
    const passes = [];
    for (const { s, y } of this.#pairs.toReversed()) {
      const curvature = pinned.reduce((sum, i) => sum - s[i] * y[i], dot(s, y));
      if (!(curvature > 1e-10 * dot(s, y))) continue;
      const weight = dot(s, move) / curvature;
      addScaled(move, -weight, y);
      for (const i of pinned) move[i] = 0;
      passes.push({ s, y, curvature, weight });
    }
    let factor = 1;
    if (passes.length > 0) {
      const y = masked(passes[0].y);
      factor = passes[0].curvature / y.reduce((sum, entry, i) => sum + (entry * entry) / this.#diagonal[i], 0);
    }
    for (let i = 0; i < search.n; i++) move[i] *= factor / this.#diagonal[i];
    for (const { s, y, curvature, weight } of passes.reverse()) {
      addScaled(move, weight - dot(y, move) / curvature, s);
      for (const i of pinned) move[i] = 0;
    }
    const shrink = Math.min(1, radius / search.extent(x, move));
    return vector(search.n, (i) => shrink * move[i]);
  }

  update(s: Float64Array, y: Float64Array): void {
    const seen = dot(s, y);
    if (!(seen > 0 && seen < Infinity)) return;
    if (this.#pairs.push({ s, y }) > this.#memory) this.#pairs.shift();
    // The diagonal follows that of the full update (Gilbert and Lemaréchal), which mends a poor first scaling.
    const D = this.#diagonal;
    const factor = y.reduce((sum, entry, i) => sum + (entry * entry) / D[i], 0) / seen;
    const modelled = factor * s.reduce((sum, entry, i) => sum + entry * entry * D[i], 0);
    if (!(modelled > 0 && modelled < Infinity)) return;
    for (let i = 0; i < D.length; i++) {
      const scaled = factor * D[i];
      D[i] = Math.max(scaled + y[i] ** 2 / seen - (scaled * s[i]) ** 2 / modelled, 1e-3 * scaled);
    }
  }

  stiffness(i: number): number {
    return this.#diagonal[i];
  }

  /** Drops the pairs. One spoilt by error in a gradient can make a point look settled that is not. */
  forget(): void {
    this.#pairs.length = 0;
  }

  frame(): Frame {
    const units = this.#diagonal.map((curvature) => 1 / Math.sqrt(curvature));
    return new Axes(this.#search, units);
  }

  correct(frame: Frame, curvatures: Float64Array): void {
    this.#search.movable.forEach((i, j) => (this.#diagonal[i] = curvatures[j] * frame.distance(j, () => 1) ** 2));
  }
}
