import { boxAround, project } from '../../arguments/bounds.js';
import type { Box } from '../../arguments/bounds.js';
import { outOfRange } from '../../arguments/errors.js';
import { copyOf, startingPoint } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { vector } from '../../linalg/dense.js';
import { toConditionalParameters } from './conditions.js';
import { isRecord, startOf, toParameter } from './parameters.js';
import type { Parameter } from './parameters.js';
import { Space } from './space.js';

/** Where a search begins and where it may go, in the coordinates of `space`. */
export interface Start {
  x0: Vector;
  box: Box | undefined;
  space: Space;
}

export function namedStart(parameters: readonly Parameter[]): Start {
  const space = new Space(parameters);
  const inward = (value: (parameter: Parameter) => number): Float64Array =>
    space.inward(vector(parameters.length, (i) => value(parameters[i])));
  const box = { lower: inward(({ min }) => min), upper: inward(({ max }) => max) };
  const bounded = parameters.some(({ min, max }) => min > -Infinity || max < Infinity);
  return { x0: inward(startOf), box: bounded ? box : undefined, space };
}

/** A start's parameters. Those of an array are named by their places. */
export function parametersOf({ x0, box, space }: Start): readonly Parameter[] {
  if (space.parameters) return space.parameters;
  return Array.from(x0, (start, i) => toParameter(space.label(i), { start }, box?.lower[i], box?.upper[i]));
}

/** Checks a call's start, an array or an object, and its `bounds`. */
export function toStart(start: unknown, bounds: unknown, name = 'x0'): Start {
  if (isRecord(start)) {
    if (Object.keys(start).length === 0) throw outOfRange(name, 'an object with at least one parameter', start);
    return namedStart(toConditionalParameters(start, bounds));
  }
  const x0 = copyOf(startingPoint(start, name));
  const box = boxAround(bounds, x0, name);
  // A Float32 start may have rounded to just past its bound.
  return { x0: project(x0, box), box, space: new Space() };
}
