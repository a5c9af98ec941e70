import type { Domain } from '../domain.js';
import { GAIN, GaussNewton, RADIUS } from '../methods/gauss-newton/gauss-newton.js';
import { evaluate, isUsable, toPoint } from '../methods/gauss-newton/problem.js';
import type { Point, Problem } from '../methods/gauss-newton/problem.js';
import { scanMagnitudes, scatter } from '../methods/magnitudes.js';
import type { Sample, Search } from '../protocol.js';

/** A rival must be lower by this share of the misfit, and by so many standard deviations of its noise. */
const CLEARLY_LOWER = { share: 1e-4, deviations: 3 };

/** A rival has this many steps to prove itself, twice what most fits take. */
const RIVAL_STEPS = 60;

/** So many random starts are drawn for each suspect, and the lowest that are off the plateau are followed. */
const DRAWS = { each: 10, followed: 2 };

/** Other starts for a fit that has stopped at `center`, the likeliest first. Misfits within `margin` of it are level. */
function* otherStarts(
  problem: Problem,
  center: Point,
  start: Sample,
  suspects: readonly number[],
  margin: number,
): Search<Sample[]> {
  const having = (value: (j: number) => number): Float64Array =>
    center.x.map((entry, j) => (suspects.includes(j) ? problem.domain.shifted(j, entry, value(j) - entry) : entry));
  const { lowest } = yield* scanMagnitudes(problem, center, suspects, margin);
  // A valley that runs off to infinity often comes back with the signs reversed, and goes on falling.
  const [mirrored] = yield* evaluate(problem, [having((j) => -center.x[j])]);
  const drawn = yield* scatter(
    problem,
    having((j) => start.x[j]),
    suspects,
    DRAWS.each * suspects.length,
  );
  const offPlateau = drawn
    .map((point) => toPoint(point, problem.robust))
    .filter(({ f }) => Math.abs(f - center.f) > margin);
  return [
    ...(lowest.f < (1 - GAIN.fine) * center.f ? [lowest] : []),
    ...(mirrored.f !== center.f && mirrored.f < 2 * center.f ? [mirrored] : []),
    start,
    ...offPlateau.sort((a, b) => a.f - b.f).slice(0, DRAWS.followed),
  ];
}

/**
 * A parameter without effect is often a sign of a plateau, or of a valley to infinity, and not of the data. This seeks
 * a clearly lower least-squares fit: with other magnitudes for the suspects, and from the start with shorter steps.
 */
export function* escape(
  domain: Domain,
  method: GaussNewton,
  start: Sample,
  suspects: readonly number[],
): Search<GaussNewton | undefined> {
  if (suspects.length === 0) return undefined;
  const { center } = method;
  const problem = { ...method.problem, domain };
  const margin = Math.max(CLEARLY_LOWER.share * center.f, CLEARLY_LOWER.deviations * method.tolerance());
  for (const { x } of yield* otherStarts(problem, center, start, suspects, margin)) {
    const [point] = yield* evaluate(problem, [x]);
    if (!isUsable(point)) continue;
    const rival = yield* GaussNewton.from(problem, point, RADIUS.careful);
    yield* rival.descend(RIVAL_STEPS);
    if (rival.center.f < center.f - margin) return rival;
  }
  return undefined;
}
