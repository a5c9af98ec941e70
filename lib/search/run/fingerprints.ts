import type { Vector } from '../../arguments/vectors.js';
import { BASE, Probes } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

function stir(word: number, by: number): number {
  word = Math.imul(word ^ (word >>> 15), by);
  return word ^ (word >>> 13);
}

/** Two hashes of a point. Each is a sum over the coordinates, so that a probe's costs O(1). */
class Sums {
  constructor(
    public a = 0,
    public b = 0,
  ) {}

  add(i: number, value: number, sign: number): this {
    number[0] = value;
    const a = stir(stir(words[0] + stir(words[1] + stir(i + 1, 0x2c1b3c6d), 0x297a2d39), 0x7feb352d), 0x846ca68b);
    const b = stir(stir(words[1] + stir(words[0] + stir(i + 1, 0x21f0aaad), 0x735a2d97), 0x9e3779b1), 0x2c1b3c6d);
    this.a = (this.a + sign * a) | 0;
    this.b = (this.b + sign * b) | 0;
    return this;
  }

  get key(): number {
    return this.a * 2 ** 21 + (this.b >>> 11);
  }
}

function sumsOf(point: Vector): Sums {
  const sums = new Sums();
  for (let i = 0; i < point.length; i++) sums.add(i, point[i], 1);
  return sums;
}

/** A 53-bit key for each point, by which to look up one that was evaluated before. */
export function fingerprints(points: Points): number[] {
  if (!(points instanceof Probes)) return points.map((point) => sumsOf(point).key);
  const { a, b, key } = sumsOf(points.base);
  return Array.from(points.indices, (i, j) =>
    i === BASE ? key : new Sums(a, b).add(i, points.base[i], -1).add(i, points.values[j], 1).key,
  );
}

/** The points at these positions. */
export function select(points: Points, positions: readonly number[]): Points {
  if (positions.length === points.length) return points;
  if (!(points instanceof Probes)) return positions.map((j) => points[j]);
  const indices = Int32Array.from(positions, (j) => points.indices[j]);
  const values = Float64Array.from(positions, (j) => points.values[j]);
  return new Probes(points.base, indices, values);
}
