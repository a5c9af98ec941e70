import type { Vector } from '../../arguments/vectors.js';
import { Probes } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import { turnIfDue } from '../../support/pace.js';
import type { Space } from '../space/space.js';
import { fingerprints, select } from './fingerprints.js';

/** Points to evaluate: in a space's coordinates, and in the user's values, with the fingerprints of those if known. */
export interface Round {
  coordinates: Points;
  points: Points;
  keys?: number[];
}

export const roundAt = (space: Space, coordinates: Points): Round => ({
  coordinates,
  points: space.outwardAll(coordinates),
});

/** A round with its fingerprints. For thousands of long points, that takes several turns of the event loop. */
export async function keyedRound(space: Space, coordinates: Points): Promise<Required<Round>> {
  if (coordinates instanceof Probes) {
    const points = space.outwardAll(coordinates);
    return { coordinates, points, keys: fingerprints(points) };
  }
  const [points, keys] = [new Array<Vector>(), new Array<number>()];
  for (const x of coordinates) {
    const turn = keys.length > 0 && turnIfDue();
    if (turn) await turn;
    const one = space.outwardAll([x]) as Vector[];
    points.push(...one);
    keys.push(...fingerprints(one));
  }
  return { coordinates, points, keys };
}

/** The part of a round at these positions. */
export const partOf = ({ coordinates, points, keys }: Required<Round>, positions: readonly number[]): Round => ({
  coordinates: select(coordinates, positions),
  points: select(points, positions),
  keys: positions.map((j) => keys[j]),
});
