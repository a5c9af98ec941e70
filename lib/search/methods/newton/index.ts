import { clamp, difference, dot } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { lineAlong } from '../../derivatives/line.js';
import type { Line, Probe } from '../../derivatives/line.js';
import type { Domain, Setting } from '../../domain.js';
import { both, iteration } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { rounding, runaway } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { FIRST_RADIUS, nextRadius, searchLine, SLACK } from '../line-search.js';
import type { Aim } from '../line-search.js';
import { Patience, stepsToLearn } from '../patience.js';
import { Directions } from './directions.js';
import { cost, measure, ordersFor } from './measure.js';
import type { Measurement, Order, Stencil } from './measure.js';

/** A probe's rise, in errors of the loss. A curvature needs more than a slope, but no more than four digits. */
const RISE = { least: 100, most: 1e4 };

/** A whole step whose differences are already paid for is taken if it gains this share of the best on its line. */
const WORTH_A_ROUND = 0.6;

/** How many steps the watchdog allows to get below the point that it left. */
const RELAXED_STEPS = 5;

/** A valley that outlasts a model and then this many steps is narrow enough to pay for whole Hessians. */
const SECANT_STEPS = 50;

/** A step that met this many times the curvature that there is at its end has crossed a kink. Only the secant sees that. */
const KINKED = 10;

/** Forward differences that promise more than the whole loss, and hold for only this share of a step, are near a vertex. */
const SLIVER = 0.01;

/** A point with all that is known there. */
interface Iterate extends Measurement {
  at: Sample;
  radius: number;
}

/** Newton's step from an iterate, and what the first look along it found. */
interface Trial {
  from: Iterate;
  line: Line;
  aim: Aim;
  /** The differences that were sent with the whole step. */
  ahead?: Stencil;
  whole: Probe;
  best?: Probe;
}

/** Probes far enough out to clear the rounding of the loss, and of the parameters that it was computed from. */
function stencilFor(domain: Domain, { x, f }: Sample, directions: Directions, order: Order): Stencil {
  const blur = domain.epsilon * Math.sqrt(domain.free.reduce((sum, i) => sum + x[i] ** 2 * directions.curvature(i), 0));
  const error = rounding(f) + blur * (Math.sqrt(Math.abs(f)) + 1000 * blur);
  const rise = order === 'forward' ? RISE.least : clamp(Math.abs(f) / error / 1000 || 0, RISE.least, RISE.most);
  return { order, distance: Math.sqrt(rise * error) };
}

/** Searches along Newton's step. Spare workers take the next differences, as if the whole step were sure to be taken. */
function* attempt({ domain, width }: Setting, tolerance: Tolerance, from: Iterate, order: Order): Search<Trial> {
  const { at, gradient, directions, radius } = from;
  const move = directions.step(at.x, gradient, radius);
  const line = lineAlong(domain, at, move);
  const aim = { slope: dot(gradient, move), slack: SLACK.differenced, negligible: tolerance.negligible(at.f), width };
  if (!(-aim.slope > aim.negligible)) return { from, line, aim, whole: { t: 1, f: Infinity } };
  const spare = width - cost(order, domain.free.length);
  const ahead = spare > 0 ? stencilFor(domain, at, directions, order) : undefined;
  const [best] = ahead
    ? yield* both(
        searchLine(line, { ...aim, width: spare }, 1),
        measure(directions, { x: line.point(1), f: at.f }, ahead),
      )
    : [yield* searchLine(line, aim, order === 'whole' ? 1 : undefined)];
  const [whole] = yield* line.probe([1]);
  return {
    from,
    line,
    aim,
    ahead,
    whole,
    best: best && ahead && at.f - whole.f > WORTH_A_ROUND * (at.f - best.f) ? whole : best,
  };
}

/** Moves to a point on a trial's line, and learns the derivatives there. */
function* arrive({ domain }: Setting, { from, line, ahead }: Trial, { t, f }: Probe, order: Order): Search<Iterate> {
  const at = { x: line.point(t), f };
  const stencil = (t === 1 && ahead) || stencilFor(domain, at, from.directions, order);
  const { gradient, directions } = yield* measure(from.directions, at, stencil);
  yield* iteration();
  const s = difference(at.x, from.at.x);
  const y = difference(gradient, from.gradient);
  const kinked = order !== 'forward' && dot(s, y) > KINKED * directions.along(s);
  return {
    at,
    gradient,
    directions: kinked ? from.directions.updated(s, y) : order === 'whole' ? directions : directions.updated(s, y),
    radius: nextRadius(from.radius, domain.extent(from.at.x, s), t),
  };
}

/**
 * Takes the whole step although the loss rises, and keeps the result if the next few end lower than a short step would
 * have: the watchdog technique of Chamberlain, Powell, Lemaréchal and Pedersen (1982). It cuts a narrow valley's bends.
 */
function* watchdog(setting: Setting, tolerance: Tolerance, first: Trial): Search<Iterate | undefined> {
  const bar = (first.best ?? first.from.at).f;
  let relaxed = yield* arrive(setting, first, first.whole, 'whole');
  for (let steps = 0; steps < RELAXED_STEPS; steps++) {
    const trial = yield* attempt(setting, tolerance, relaxed, 'whole');
    if (!trial.best) break;
    relaxed = yield* arrive(setting, trial, trial.best, 'whole');
    if (relaxed.at.f < bar) return relaxed;
  }
  return undefined;
}

/**
 * BFGS with differences along its conjugate directions (Coope, "A Conjugate Direction Implementation of the BFGS
 * Algorithm with Automatic Scaling", 1987). It measures as much of the Hessian as a round has room for (Byrd, Schnabel
 * and Shultz, 1988), and more once a step fails. With the whole of it, it is Newton's method.
 */
export function* newton(
  setting: Setting,
  tolerance: Tolerance,
  start: Estimate & { axes: Rows },
  gradient?: Float64Array,
  goal = -Infinity,
): Search<Estimate> {
  const { domain, width } = setting;
  const k = domain.free.length;
  const orders = ordersFor(k, width);
  let now: Iterate = {
    at: start,
    gradient: gradient ?? new Float64Array(domain.n),
    directions: new Directions(domain, start.axes),
    radius: FIRST_RADIUS,
  };
  const remeasured = (order: Order): Search<Measurement> =>
    measure(now.directions, now.at, stencilFor(domain, now.at, now.directions, order));
  if (!gradient) now = { ...now, ...(yield* remeasured(orders[orders.length - 1])) };
  const patience = new Patience();
  // After each failure the watchdog sits out twice as many steps.
  const watch = { from: 0, rest: 1 };
  let expected = 0;
  for (let steps = 0, stuck = false; now.at.f > goal && !runaway(domain, now.at); steps++) {
    const { x, f } = now.at;
    // Far from its start it may be in a valley without end, where only a large gain is worth going on for.
    const straying = domain.strayed(start.x, x);
    if (patience.waited(f, straying ? tolerance.decisive(f) : tolerance.crawling(f), steps) > stepsToLearn(k)) break;
    if (!gradient && steps === SECANT_STEPS) orders.splice(0, orders.length - 1);
    const [order] = orders;
    const trial = yield* attempt(setting, tolerance, now, order);
    expected = straying ? 0 : -trial.aim.slope;
    let next: Iterate | undefined;
    if (order === 'whole' && !stuck && steps >= watch.from && trial.whole.f < Infinity && (trial.best?.t ?? 0) < 1) {
      next = yield* watchdog(setting, tolerance, trial);
      watch.rest = next ? 1 : 2 * watch.rest;
      watch.from = steps + watch.rest;
    }
    const found = next ? undefined : (trial.best ?? (yield* searchLine(trial.line, trial.aim)));
    if (found) next = yield* arrive(setting, trial, found, order);
    const settled = !(-trial.aim.slope > trial.aim.negligible);
    if (!next && (settled || (stuck && orders.length === 1))) break;
    stuck = !next;
    const misled = order === 'forward' && (found?.t ?? 1) < SLIVER && -trial.aim.slope > Math.abs(f);
    if ((stuck || misled) && orders.length > 1) orders.shift();
    now = next ?? { ...now, ...(yield* remeasured(orders[0])) };
    if (next && tolerance.atVertex(now.at.f, domain.extent(x, difference(now.at.x, x)))) break;
  }
  return {
    x: now.at.x,
    f: now.at.f,
    noise: start.noise,
    axes: now.directions.axes,
    baffled: expected > tolerance.measurable({ ...now.at, noise: start.noise }),
  };
}
