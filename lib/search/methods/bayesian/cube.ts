import { exists } from '../../../evaluators/naming.js';
import { clamp, range, vector } from '../../../linalg/dense.js';
import type { Random } from '../../../support/random.js';
import { isDiscrete, startOf } from '../../space/parameters.js';
import type { Parameter } from '../../space/parameters.js';

/** A study will not try nearly all the points of a larger grid, so draws find one that is new. */
const GRID = { most: 100_000, atOnce: 500 };

/** A trial from under another space counts as no more ranges away than this, where it has no correlation left. */
const FAR = 1e9;

/** One parameter's coordinate. */
interface Axis {
  /** The coordinate of a parameter that does not exist. */
  readonly absent: number;
  inward(value: number): number;
  /** The nearest value that the parameter may take. */
  outward(coordinate: number): number;
  draw(random: Random): number;
  /** Another coordinate, about `reach` away where that has a meaning. */
  step(from: number, reach: number, random: Random): number;
}

/** The coordinate of a choice is its index. */
function choiceAxis({ min, max }: Parameter): Axis {
  const count = max - min + 1;
  return {
    absent: -1,
    inward: (value) => value,
    outward: (coordinate) => (coordinate < min || coordinate > max ? min : coordinate),
    draw: (random) => min + random.below(count),
    step: (from, _, random) => (from + 1 + random.below(count - 1)) % count,
  };
}

/** The range of a number is from 0 to 1. One that is fixed now takes its scale from the values that it has had. */
function numberAxis({ min, max, log, integer }: Parameter, seen: readonly number[]): Axis {
  const [to, from] = log ? [Math.log, Math.exp] : [(value: number) => value / 2, (half: number) => half * 2];
  // The first and last integers get as much room as the others.
  const rim = integer ? 0.5 : 0;
  const [low, high] = [to(min - rim), to(max + rim)];
  const span = high - low || seen.reduce((most, value) => Math.max(most, Math.abs(to(value) - low) || 0), 0) || 1;
  const inward = (value: number): number => (to(value) - low) / span;
  function outward(coordinate: number): number {
    const value = coordinate <= 0 ? min : coordinate >= 1 ? max : from(low + coordinate * span);
    return clamp(integer ? Math.round(value) + 0 : value, min, max);
  }
  return {
    absent: 0.5,
    inward,
    outward,
    draw: (random) => random.uniform(),
    step(coordinate, reach, random) {
      const move = reach * random.normal();
      if (!integer) return coordinate + move;
      const [here, there] = [outward(coordinate), outward(coordinate + move)];
      return inward(there === here ? clamp(here + Math.sign(move), min, max) : there);
    },
  };
}

/**
 * The parameters as the model sees them. A point has the user's values, with a choice as its index. Its site has the
 * model's coordinates, in which a parameter that does not exist there has one fixed place, as in SMAC.
 */
export class Cube {
  readonly dimension: number;
  readonly isChoice: Int32Array;
  /** The parameters that may move. */
  readonly free: readonly number[];
  /** Those of them that may move by as little as one likes. */
  readonly continuous: readonly number[];
  readonly #axes: readonly Axis[];
  readonly #starts: readonly number[];

  constructor(
    readonly parameters: readonly Parameter[],
    seen: readonly Float64Array[],
  ) {
    this.dimension = parameters.length;
    this.isChoice = Int32Array.from(parameters, ({ choices }) => Number(choices !== undefined));
    this.free = range(this.dimension).filter((i) => parameters[i].min < parameters[i].max);
    this.continuous = this.free.filter((i) => !isDiscrete(parameters[i]));
    this.#starts = parameters.map(startOf);
    this.#axes = parameters.map((parameter, i) =>
      parameter.choices
        ? choiceAxis(parameter)
        : numberAxis(
            parameter,
            seen.map((x) => x[i]),
          ),
    );
  }

  siteOf(x: Float64Array): Float64Array {
    return vector(this.dimension, (i) => {
      const coordinate = this.#axes[i].inward(x[i]);
      if (Number.isNaN(coordinate) || !exists(x, i, this.parameters)) return this.#axes[i].absent;
      return clamp(coordinate, -FAR, FAR);
    });
  }

  /** The point of the space that is nearest to a site. A parameter that does not exist there has its start. */
  pointAt(site: Float64Array): Float64Array {
    const x = vector(this.dimension, (i) => this.#axes[i].outward(site[i]));
    for (let i = 0; i < x.length; i++) if (!exists(x, i, this.parameters)) x[i] = this.#starts[i];
    return x;
  }

  /** Whether a point is in the space. One that was tried under another space need not be. */
  contains(x: Float64Array): boolean {
    return this.parameters.every(({ min, max, integer }, i) => {
      if (!exists(x, i, this.parameters)) return true;
      return x[i] >= min && x[i] <= max && (!integer || Number.isInteger(x[i]));
    });
  }

  /** How far apart two sites are, summed over the parameters. */
  distance(a: Float64Array, b: Float64Array): number {
    return a.reduce((sum, entry, i) => sum + (this.isChoice[i] ? Number(entry !== b[i]) : Math.abs(entry - b[i])), 0);
  }

  /** From the nearest to the furthest. */
  byDistance<Item extends { site: Float64Array }>(items: readonly Item[], from: Float64Array): Item[] {
    const distances = items.map(({ site }) => this.distance(site, from));
    return range(items.length)
      .sort((a, b) => distances[a] - distances[b])
      .map((j) => items[j]);
  }

  draw(random: Random): Float64Array {
    return this.pointAt(vector(this.dimension, (i) => this.#axes[i].draw(random)));
  }

  /** Every point, some at a time, if there are few enough to list. */
  *grid(): Generator<Float64Array[]> {
    const { parameters } = this;
    const counts = parameters.map(({ min, max }) => max - min + 1);
    const size = this.continuous.length > 0 ? Infinity : counts.reduce((product, count) => product * count);
    const numbered = (number: number): Float64Array =>
      vector(this.dimension, (i) => {
        const digit = number % counts[i];
        number = (number - digit) / counts[i];
        return this.#axes[i].inward(parameters[i].min + digit);
      });
    for (let begin = 0; size <= GRID.most && begin < size; begin += GRID.atOnce) {
      yield range(Math.min(GRID.atOnce, size - begin)).map((k) => this.pointAt(numbered(begin + k)));
    }
  }

  /** A point that differs from a site in so many parameters, each number by about `reach`. */
  neighbour(site: Float64Array, count: number, reach: number, random: Random): Float64Array {
    const moved = site.slice();
    // Knuth's selection sampling.
    for (let left = this.free.length; left > 0 && count > 0; left--) {
      if (random.uniform() * left >= count) continue;
      const i = this.free[left - 1];
      moved[i] = this.#axes[i].step(site[i], reach, random);
      count--;
    }
    return this.pointAt(moved);
  }
}
