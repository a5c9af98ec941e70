import type { Vector, VectorType } from '../arguments/vectors.js';
import { addon } from './addon.js';

/** A new vector that is about to be filled. A long one fills several times faster than an ordinary array. */
export function vectorToFill(Type: VectorType, length: number): Vector {
  const vector = new Type(length);
  addon().preferHugePages(vector);
  return vector;
}
