// The verdict on a fit with grouped parameters, from that on its shared ones and those on its doubtful levels.
import { SUSPECT } from '../fitting/errors.js';
import type { GroupedEnd } from '../fitting/grouped/job.js';
import type { Layout } from '../fitting/grouped/layout.js';
import type { GroupedProblem } from '../fitting/grouped/problem.js';
import type { SharedProblem } from '../fitting/grouped/shared-problem.js';
import { notFitted } from '../fitting/problem.js';
import type { LocalFit } from '../fitting/problem.js';
import { combination, dot, range, scaled } from '../linalg/dense.js';
import type { Search } from '../search/protocol.js';
import { caveatOn, coordinatesWith } from '../search/run/termination.js';
import type { Caveat } from '../search/run/termination.js';
import type { WarningCode } from '../search/run/types.js';
import { levelErrorsOf } from '../statistics/levels.js';
import type { LevelErrors } from '../statistics/levels.js';
import { lengthIn, spreadOf } from '../statistics/propagation.js';
import { Uncertainty } from '../statistics/uncertainty.js';
import { pause } from '../support/work.js';
import type { Work } from '../support/work.js';
import { assess, verdictOn } from './assessment.js';
import type { Assessment } from './assessment.js';
import { LEAST_POWER } from './runaway.js';

/** The assessments of some levels, each with the shared parameters held. */
export type LevelVerdicts = ReadonlyMap<number, Assessment>;

/** There is a pause after so many levels' errors, which take about a millisecond. */
const BETWEEN_PAUSES = 64;

/** Shows `visit` the errors of each level, in coordinates, and which of its own parameters they are for. */
function* eachLevel(
  { whole, known }: SharedProblem,
  { x: values, levels }: GroupedEnd,
  visit: (errors: LevelErrors, places: number[], level: number) => void,
): Work<void> {
  const [{ layout }, stretches] = [whole.grouped, whole.space.stretches(values)];
  const isKnown = new Set([...notFitted(whole), ...known]);
  for (let level = 0; level < layout.levels; level++) {
    const [places, units] = [layout.own.map((j) => layout.placeOf(j, level)), layout.pointOf(stretches, level)];
    const factor = levels.factor(level).map((row) => row.map((entry, j) => entry * units[j]));
    const held = range(places.length).filter((k) => isKnown.has(places[k]));
    visit(yield* levelErrorsOf(factor, layout.own, held), places, level);
    if ((level + 1) % BETWEEN_PAUSES === 0) yield* pause();
  }
}

/** The levels that have not converged, may be at an edge, or have an error too large to be believed untested. */
export function* doubtfulLevels(problem: SharedProblem, x: Float64Array): Search<Set<number>> {
  const { space, solver } = problem.whole;
  const [end, information] = [yield* problem.endAt(x), yield* problem.informationAt(x)];
  const deviation = Math.sqrt(information.f / Math.max(1, solver.rows.count - information.levels.rank));
  const doubtful = yield* problem.whole.levelsNearEdge(end.x);
  yield* eachLevel(problem, information, (errors, places, level) => {
    const isSuspect = (i: number, k: number): boolean => {
      const spread = spreadOf(lengthIn(errors, 'seen', k), lengthIn(errors, 'unseen', k));
      return spread === Infinity || deviation * spread > SUSPECT * space.size(end.x, i);
    };
    if (end.levels.status(level) !== 'converged' || errors.blind.length > 0 || places.some(isSuspect))
      doubtful.add(level);
  });
  return doubtful;
}

/** The places of the parameters that each verdict names. */
const placesIn = (
  layout: Layout,
  verdicts: LevelVerdicts,
  named: (verdict: Assessment) => readonly number[] | undefined,
): number[] => [...verdicts].flatMap(([level, verdict]) => named(verdict)?.map((j) => layout.placeOf(j, level)) ?? []);

/** The levels' own parameters that no step can move, and those of them that have lost their effect. */
export function heldIn(layout: Layout, verdicts: LevelVerdicts): Pick<SharedProblem, 'held' | 'known'> {
  const known = placesIn(layout, verdicts, ({ uncertainty }) => uncertainty?.fit.idle);
  const stopped = placesIn(layout, verdicts, (verdict) => [
    ...coordinatesWith('kink', verdict),
    ...coordinatesWith('edge', verdict),
  ]);
  return { held: [...known, ...stopped], known };
}

/** How the shared parameters move as each flat one changes by its own size. */
function* tangentsOf({ space }: SharedProblem, x: Float64Array, { fit }: Uncertainty): Work<Map<number, Float64Array>> {
  const byRank = yield* Uncertainty.of({ ...fit, flat: [], idle: [] });
  return new Map(fit.flat?.map((j) => [j, scaled(byRank.profile(j), space.size(x, j))]));
}

/** The errors of all the parameters, and the own ones that follow each flat shared one on its way. */
function* errorsOfAll(
  problem: SharedProblem,
  x: Float64Array,
  shared: Uncertainty,
  verdicts: LevelVerdicts,
): Search<{ uncertainty: Uncertainty; followers: Map<number, number[]> }> {
  const { whole, known } = problem;
  const [{ layout }, information] = [whole.grouped, yield* problem.informationAt(x)];
  const tangents = yield* tangentsOf(problem, x, shared);
  const followers = new Map([...tangents.keys()].map((j) => [j, new Array<number>()]));
  const rows = (): Float64Array[] => new Array<Float64Array>(layout.size).fill(new Float64Array(0));
  const own = { levels: new Int32Array(layout.size).fill(-1), seen: rows(), unseen: rows() };
  const all = { seen: rows(), unseen: rows(), blind: layout.placesOf(shared.sensitivities.blind), own };
  const kinds = ['seen', 'unseen'] as const;
  for (const j of layout.shared) for (const kind of kinds) all[kind][layout.placeOf(j)] = shared.sensitivities[kind][j];

  yield* eachLevel(problem, information, (errors, places, level) => {
    const coupling = errors.coupling();
    for (const k of errors.blind) all.blind.push(places[k]);
    places.forEach((i, k) => {
      own.levels[i] = level;
      for (const kind of kinds)
        [own[kind][i], all[kind][i]] = [errors[kind][k], combination(shared.sensitivities[kind], coupling[k])];
      for (const [j, tangent] of tangents) {
        if (Math.abs(dot(coupling[k], tangent)) > LEAST_POWER * whole.space.size(information.x, i))
          followers.get(j)?.push(i);
      }
    });
  });

  const flat = [
    ...layout.placesOf(shared.fit.flat ?? []),
    ...[...followers.values()].flat(),
    ...placesIn(layout, verdicts, ({ uncertainty }) => uncertainty?.fit.flat),
  ];
  const idle = [...layout.placesOf(shared.fit.idle ?? []), ...known];
  return { uncertainty: new Uncertainty({ ...shared.fit, fixed: notFitted(whole), flat, idle }, all), followers };
}

/** One caveat of each kind that names parameters, for the shared ones and all the levels together. */
function merged(
  { grouped: { layout } }: GroupedProblem,
  shared: Assessment,
  verdicts: LevelVerdicts,
  code: WarningCode,
  more: readonly number[] = [],
): Caveat[] {
  const first = [shared, ...verdicts.values()].flatMap(({ caveats = [] }) => caveats).find((one) => one.code === code);
  const places = new Set([
    ...layout.placesOf(coordinatesWith(code, shared)),
    ...placesIn(layout, verdicts, (verdict) => coordinatesWith(code, verdict)),
    ...more,
  ]);
  return caveatOn(code, [...places], { row: first?.row, detail: first?.detail });
}

/** The same as `assess`, in the coordinates of the whole problem. */
export function* assessGrouped(
  problem: SharedProblem,
  fit: LocalFit,
  verdicts: LevelVerdicts,
  absoluteSigma?: boolean,
): Search<Assessment> {
  const { whole } = problem;
  const [shared, end] = [yield* assess(problem, fit, absoluteSigma), yield* problem.endAt(fit.x)];
  if (!shared.uncertainty) return shared;
  const { uncertainty, followers } = yield* errorsOfAll(problem, fit.x, shared.uncertainty, verdicts);
  const carried = coordinatesWith('runaway', shared).flatMap((j) => followers.get(j) ?? []);
  const edges = merged(whole, shared, verdicts, 'edge');
  const atEdge = new Set(edges.at(0)?.coordinates);
  const caveats = [
    ...merged(whole, shared, verdicts, 'runaway', carried),
    ...edges,
    ...merged(whole, shared, verdicts, 'kink'),
    ...caveatOn(
      'undetermined',
      uncertainty.undetermined.filter((i) => !atEdge.has(i)),
    ),
    ...(shared.caveats ?? []).filter(({ coordinates }) => coordinates.length === 0),
  ];
  const parts = [shared, ...verdicts.values()].map(({ findings }) => findings);
  const findings = {
    isUnbounded: carried.length > 0 || parts.some((part) => part?.isUnbounded),
    isUnresponsive: fit.f > 0 && whole.domain.free.length > 0 && end.lengths.every((length) => length === 0),
    hasConverged: parts.every((part) => part?.hasConverged),
  };
  const { reason, message } = verdictOn(findings, caveats);
  const { layout } = whole.grouped;
  const stuck = [...verdicts].find(([, verdict]) => !verdict.findings?.hasConverged)?.[0];
  const where =
    stuck === undefined
      ? ''
      : ` The fit of ${whole.space.label(layout.placeOf(layout.own[0], stuck))} has not settled.`;
  const at = { x: whole.space.inward(end.x), f: fit.f };
  return { ...shared, reason, message: message + where, caveats, findings, uncertainty, at };
}
