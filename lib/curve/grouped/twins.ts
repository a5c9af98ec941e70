// A twin of the pooled fit is another start for the grouped one if it treats the levels differently. If it does not, the
// grouped fit may have a twin like it, in which every level has changed sides.
import type { GroupedEnd } from '../../fitting/grouped/job.js';
import type { GroupedProblem } from '../../fitting/grouped/problem.js';
import { NativeRows } from '../../fitting/native/rows.js';
import { sampleOf } from '../../fitting/native/sample.js';
import { clamp, range, vector } from '../../linalg/dense.js';
import type { Search } from '../../search/protocol.js';
import { Random } from '../../support/random.js';
import { mapPaced } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { CurveSolution } from '../result.js';
import { areAlike } from '../starts/minima.js';
import { ScalarFormula } from '../starts/scalar-formula.js';
import { isSameValue, likeTwin, POINT_COST } from '../twins/analogy.js';
import { likeTermsOf } from '../twins/like-terms.js';
import { Preference } from '../twins/preference.js';
import type { GroupedCall } from './call.js';
import { sourcesFor } from './rows.js';

/** No more twins than this are tried as starts, since each costs a search of the levels. */
const MOST_STARTS = 8;

/** The twin that a fit has warned of, in the user's values. */
function warnedTwin({
  estimate,
  assessment,
}: CurveSolution): { x: Float64Array; differing: readonly number[] } | undefined {
  const twin = assessment.caveats?.find(({ code }) => code === 'twin');
  return twin?.other && { x: estimate.space.outward(twin.other), differing: twin.coordinates };
}

/** Pooling hides which of two like terms is the grouped one, as it does in a*exp(-k[well]*t) + b*exp(-m*t). */
export function* twinStarts({ pooled, table }: GroupedCall, solution: CurveSolution): Work<Float64Array[]> {
  const [{ model, parameters }, { x }] = [pooled, solution.estimate];
  const groupingOf = (j: number): string | undefined => model.formula.grouped.get(parameters[j].name);
  // Like terms are told by their shape, so one row will do.
  const rows = NativeRows.of(sourcesFor(model, table, 0, 1).map(({ values }) => values));
  const scalar = new ScalarFormula(model, yield* sampleOf(model, rows, 1, 0, new Random(0)));
  const free = range(x.length).filter((j) => parameters[j].min < parameters[j].max);
  const exchanges = likeTermsOf(scalar, free)
    .flatMap((terms) => terms.flatMap((a, k) => terms.slice(0, k).map((b) => [a, b])))
    .filter(([a, b]) => a.some((j, k) => groupingOf(j) !== groupingOf(b[k])))
    .map(([a, b]) => a.reduce((point, j, k) => point.with(j, x[b[k]]).with(b[k], x[j]), x));
  const twin = warnedTwin(solution);
  const isMixed = twin && new Set(twin.differing.map(groupingOf)).size > 1;
  return [...(isMixed ? [twin.x] : []), ...exchanges].slice(0, MOST_STARTS);
}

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
  solution: CurveSolution,
  end: GroupedEnd,
): Search<Twin | undefined> {
  const { layout, pooled, pooledPlaces, starts } = call;
  const { lower, upper, spare, magnitude } = problem.solver;
  const example = warnedTwin(solution);
  if (!example || spare === 0) return undefined;

  const firsts = pooled.parameters.map((_, j) => pooledPlaces.indexOf(j));
  const isOwn = pooled.parameters.map(({ name }) => pooled.model.formula.grouped.get(name) === call.by);
  const placeOf = (j: number, level: number): number => firsts[j] + (isOwn[j] ? level : 0);
  const pointOf = (values: Float64Array, level: number): Float64Array =>
    vector(firsts.length, (j) => values[placeOf(j, level)]);

  const start = end.x.slice();
  yield* mapPaced(range(layout.levels), POINT_COST, (level) => {
    likeTwin(pointOf(end.x, level), solution.estimate.x, example.x).forEach((value, j) => {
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
