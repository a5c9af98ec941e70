import { describe, wrongType } from '../../arguments/errors.js';
import { checkLength, copyOf, vectorLike } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { argumentFor } from '../../evaluators/naming.js';
import type { NamedPoint, Naming } from '../../evaluators/naming.js';
import { Probes } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import { recordOf } from '../../support/records.js';
import { Logarithm } from './logarithm.js';
import { isRecord, startOf } from './parameters.js';
import type { Parameter } from './parameters.js';

/** A coordinate that takes only whole values. A `'choice'` has no order, and a `'count'` is searched by ratios. */
export interface Discrete {
  index: number;
  kind: 'integer' | 'count' | 'choice';
}

/** What a method knows of the coordinates that are not continuous. */
export interface Lattice {
  discrete: readonly Discrete[];
}

/** With no start to tell its size, a parameter may have to move by this share of its range. */
const TYPICAL_SHARE = 0.25;

/**
 * The map between the user's parameters and the methods' vectors. Both have an entry for each parameter, in order. The
 * user's are called values, and the methods' coordinates. With no parameters, as for an array, it changes nothing.
 */
export class Space {
  readonly naming: Naming | undefined;
  /** Those that are free to move. */
  readonly discrete: readonly Discrete[];
  readonly #logarithms = new Map<number, Logarithm>();

  constructor(readonly parameters?: readonly Parameter[]) {
    this.naming = parameters?.map(({ name, choices, when }) => ({
      name,
      ...(choices && { choices }),
      ...(when && { when }),
    }));
    const discrete: Discrete[] = [];
    parameters?.forEach((parameter, index) => {
      const { min, max, log, integer, choices } = parameter;
      if (min === max) return;
      if (choices) discrete.push({ index, kind: 'choice' });
      else if (integer) discrete.push({ index, kind: log ? 'count' : 'integer' });
      else if (log) this.#logarithms.set(index, new Logarithm(startOf(parameter), min, max));
    });
    this.discrete = discrete;
  }

  /** The coordinates of these values, in a new array. `outward` gives the very same values back. */
  inward<V extends Vector>(values: V): V {
    const x = copyOf(values);
    for (const [i, logarithm] of this.#logarithms) x[i] = logarithm.inward(x[i]);
    return x;
  }

  /** The values at these coordinates, in a new array. */
  outward<V extends Vector>(x: V): V {
    const values = copyOf(x);
    for (const [i, logarithm] of this.#logarithms) values[i] = logarithm.outward(x[i]);
    return values;
  }

  /** The same for a round of points, which is not copied unless it changes. */
  outwardAll(points: Points): Points {
    if (this.#logarithms.size === 0) return points;
    if (!(points instanceof Probes)) return points.map((x) => this.outward(x));
    const { base, indices, values } = points;
    const moved = values.map((value, j) => this.#logarithms.get(indices[j])?.outward(value) ?? value);
    return new Probes(this.outward(base), indices, moved);
  }

  /** A copy of `x`, in which each logarithm that has run to the end of an open range is only half way there. */
  drawnBack(x: Float64Array): Float64Array {
    return x.map((coordinate, i) => this.#logarithms.get(i)?.drawnBack(coordinate) ?? coordinate);
  }

  isLogarithm(i: number): boolean {
    return this.#logarithms.has(i);
  }

  /** The move of coordinate `i` that changes its value by about its own size. */
  size(x: Vector, i: number): number {
    return this.#logarithms.has(i) ? 1 : Math.abs(x[i]);
  }

  /** The derivative of value `i` by its coordinate. */
  stretch(values: Vector, i: number): number {
    return this.#logarithms.has(i) ? values[i] : 1;
  }

  stretches(values: Float64Array): Float64Array {
    return values.map((_, i) => this.stretch(values, i));
  }

  /** The chain rule: a gradient, or a Jacobian by rows, by the coordinates in place of the values. */
  inwardSlopes(slopes: Float64Array, values: Vector): Float64Array {
    if (this.#logarithms.size === 0) return slopes;
    const scaled = slopes.slice();
    for (const i of this.#logarithms.keys()) {
      for (let k = i; k < scaled.length; k += values.length) scaled[k] *= values[i];
    }
    return scaled;
  }

  /** How large coordinate `i` is, where more is known of that than its start tells. */
  typical(i: number, span: number): number | undefined {
    const parameter = this.parameters?.[i];
    if (parameter && parameter.start === undefined && span > 0) return TYPICAL_SHARE * span;
    return this.#logarithms.has(i) ? 1 : undefined;
  }

  /** Whether parameter `i` can move by as little as one likes, unless an array's bounds fix it. */
  isContinuous(i: number): boolean {
    const parameter = this.parameters?.[i];
    return !parameter || (parameter.min < parameter.max && !parameter.integer && !parameter.choices);
  }

  /** What the user's functions get for these values: the array itself, or an object. */
  argument<V extends Vector>(values: V): V | NamedPoint {
    return argumentFor(values, this.naming);
  }

  /** How a result refers to parameter `i`. */
  key(i: number): number | string {
    return this.naming?.[i].name ?? i;
  }

  /** How a message does. */
  label(i: number): string {
    return this.naming?.[i].name ?? `x[${i}]`;
  }

  /** One entry for each parameter, in the start's shape: the list itself, or an object by name. */
  shaped<List extends ArrayLike<unknown>>(list: List): List | Record<string, List[number]> {
    return this.naming ? recordOf(this.naming, (i) => list[i]) : list;
  }

  /** Checks and copies the user's `n` derivatives: a list, or an object by name. Only continuous parameters have one. */
  slopes(given: unknown, name: string, n: number): Float64Array {
    const { naming } = this;
    if (naming && isRecord(given)) {
      return Float64Array.from(naming, ({ name: key }, i) => {
        if (!this.isContinuous(i)) return 0;
        if (typeof given[key] !== 'number') throw wrongType(`${describe(key)} in ${name}`, 'a number', given[key]);
        return given[key];
      });
    }
    const slopes = new Float64Array(vectorLike(given, name));
    checkLength(slopes, name, n);
    return naming ? slopes.map((slope, i) => (this.isContinuous(i) ? slope : 0)) : slopes;
  }
}
