import { TESTED_UP_TO } from '../derivatives/minimum.js';
import { obstaclesAt } from '../derivatives/obstacles.js';
import type { Domain, Setting } from '../domain.js';
import type { Sample, Search } from '../protocol.js';
import { caveatOn } from '../run/termination.js';
import type { Caveat } from '../run/termination.js';
import { NO_NOISE, rounding } from '../tolerance.js';
import type { Noise } from '../tolerance.js';
import { traced } from '../trace.js';

/** What a local search makes of the point where it has ended. */
export type Verdict =
  | 'minimum'
  /** A minimum at which the loss is not smooth. */
  | 'nonsmooth'
  /** No neighbour on the grid of integers and choices is better. */
  | 'unbeaten'
  /** Nor is any other point of it. */
  | 'exhausted'
  | 'unbounded'
  | 'infeasible'
  /** The loss ignores its parameters. */
  | 'unresponsive'
  /** Noise hides any gain on the start. */
  | 'tooNoisy'
  /** The user's gradient is wrong, and there are too many parameters to do without it. */
  | 'wrongGradient';

export interface Finding {
  best: Sample;
  verdict: Verdict;
  /** That of the loss, if the loss alone says which of two points is better. */
  noise: Noise;
  caveats: Caveat[];
}

/** The least of many noisy losses is low by luck, so a gain on the start must be this many deviations. */
export const CLEAR_GAIN = 6;

export function finding(best: Sample, verdict: Verdict, caveats: Caveat[] = [], noise = NO_NOISE): Finding {
  return { best, verdict, noise, caveats };
}

/** The end of a search that has run away. It blames the parameters that have strayed from the start. */
export function unbounded(domain: Domain, start: Sample, best: Sample): Finding {
  const strayed = domain.free.filter((i) => domain.strayed(start.x, start.x.with(i, best.x[i])));
  return finding(best, 'unbounded', caveatOn('runaway', strayed.length > 0 ? strayed : domain.free));
}

/** A search ends far nearer to a kink or an edge than this share of a parameter's size, and curvature is slight over it. */
const PROBE = 1e-5;

/** Says of a minimum that is not smooth whether it lies at an edge or on a kink and, if they are few, in which parameters. */
export function* obstacleCaveats({ domain }: Setting, at: Sample): Search<Caveat[]> {
  const distances = domain.sizes(at.x).map((size) => PROBE * size);
  const probes = traced('kinks and edges', at, obstaclesAt(domain, at, distances, rounding(at.f)));
  const { edges = [], kinks = [] } = domain.free.length <= TESTED_UP_TO ? yield* probes : {};
  const named = [...caveatOn('edge', edges), ...caveatOn('kink', kinks)];
  return named.length > 0 ? named : [{ code: 'kink', coordinates: [] }];
}
