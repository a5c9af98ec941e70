// Where the pooled fit has a twin, the grouped one may have one like it, in which every level has changed sides.
import type { GroupedEnd } from '../../fitting/grouped/job.js';
import type { GroupedProblem } from '../../fitting/grouped/problem.js';
import { clamp, range, vector } from '../../linalg/dense.js';
import type { Search } from '../../search/protocol.js';
import { mapPaced } from '../../support/work.js';
import { isSameValue, POINT_COST } from '../each/alignment.js';
import { likeTwin } from '../each/clean-fits.js';
import type { CurveSolution } from '../result.js';
import { areAlike } from '../starts/minima.js';
import { Preference } from '../twins/preference.js';
import type { GroupedCall } from './call.js';

export interface Twin {
  values: Float64Array;
  /** The places of those that are not the fit's. */
  differing: number[];
  /** Negative if it is nearer to the starts than the fit is, or else has fewer negative amplitudes. */
  preference: number;
}

export function* twinOf(
  problem: GroupedProblem,
  call: GroupedCall,
  { estimate, assessment }: CurveSolution,
  end: GroupedEnd,
): Search<Twin | undefined> {
  const { layout, pooled, pooledPlaces, starts } = call;
  const { lower, upper, spare, magnitude } = problem.solver;
  const other = assessment.caveats?.find(({ code }) => code === 'twin')?.other;
  if (!other || spare === 0) return undefined;

  const firsts = pooled.parameters.map((_, j) => pooledPlaces.indexOf(j));
  const isOwn = pooled.parameters.map(({ name }) => pooled.model.formula.grouped.get(name) === call.by);
  const placeOf = (j: number, level: number): number => firsts[j] + (isOwn[j] ? level : 0);
  const pointOf = (values: Float64Array, level: number): Float64Array =>
    vector(firsts.length, (j) => values[placeOf(j, level)]);

  const [start, example] = [end.x.slice(), estimate.space.outward(other)];
  yield* mapPaced(range(layout.levels), POINT_COST, (level) => {
    likeTwin(pointOf(end.x, level), estimate.x, example).forEach((value, j) => {
      const i = placeOf(j, level);
      start[i] = clamp(value, lower[i], upper[i]);
    });
  });
  const { x: values, f, status } = yield* problem.descend(start);
  if (status !== 'converged' || !areAlike(end.f, f, call.rows, magnitude)) return undefined;

  const votes = yield* mapPaced(range(layout.levels), POINT_COST, (level) => {
    const preference = new Preference(pointOf(starts, level), pooled.model.linear, []);
    const [a, b] = [pointOf(values, level), pointOf(end.x, level)];
    return Math.sign(preference.byStarts(a, b) || preference.oddAmplitudes(a) - preference.oddAmplitudes(b));
  });
  const differing = range(layout.size).filter((i) => !isSameValue(end.x[i], values[i]));
  return { values, differing, preference: votes.reduce((sum, vote) => sum + vote, 0) };
}
