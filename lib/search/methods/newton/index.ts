import { difference } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Probe } from '../../derivatives/line.js';
import type { Setting } from '../../domain.js';
import type { Search } from '../../protocol.js';
import { runaway } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { FIRST_RADIUS, searchLine } from '../line-search.js';
import { Patience, stepsToLearn } from '../patience.js';
import { ConjugateDirections } from './directions.js';
import { arrive, attempt, remeasured } from './iterate.js';
import type { Iterate } from './iterate.js';
import { ordersFor } from './measure.js';
import { Watchdog } from './watchdog.js';

/** A valley that outlasts a model and then this many steps is narrow enough to pay for whole Hessians. */
const SECANT_STEPS = 50;

/** A step that promises more than the whole loss, and holds for only this share, is near a vertex: its scales are stale. */
const SLIVER = 0.01;

/** A descent that has crossed this many kinks is zigzagging between them, and leaves the rest to another method. */
const MOST_KINKS = 20;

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
  const first = { at: start, directions: new ConjugateDirections(domain, start.axes), radius: FIRST_RADIUS, kinks: 0 };
  let now = gradient ? { ...first, gradient } : yield* remeasured(first, orders[orders.length - 1]);
  const [patience, watchdog] = [new Patience(), new Watchdog(setting, tolerance)];
  let expected = 0;
  for (let steps = 0, stuck = false; now.at.f > goal && !runaway(domain, now.at); steps++) {
    const { x, f } = now.at;
    // Far from its start it may be in a valley without end, where only a large gain is worth going on for.
    const straying = domain.strayed(start.x, x);
    if (patience.waited(f, straying ? tolerance.decisive(f) : tolerance.crawling(f), steps) > stepsToLearn(k)) break;
    if (now.kinks > MOST_KINKS) break;
    if (!gradient && steps === SECANT_STEPS) orders.splice(0, orders.length - 1);
    const [order] = orders;
    const trial = yield* attempt(setting, tolerance, now, order);
    const fall = -trial.aim.slope;
    expected = straying ? 0 : fall;

    let next: Iterate | undefined = order === 'whole' && !stuck ? yield* watchdog.overrule(trial, steps) : undefined;
    const found: Probe | undefined = next ? undefined : (trial.best ?? (yield* searchLine(trial.line, trial.aim)));
    if (found) next = yield* arrive(setting, trial, found, order);
    if (!next && (!(fall > trial.aim.negligible) || (stuck && orders.length === 1))) break;

    stuck = !next;
    if (stuck && orders.length > 1) orders.shift();
    now = next ?? (yield* remeasured(now, orders[0]));
    if (order === 'forward' && (found?.t ?? 1) < SLIVER && fall > Math.abs(f)) now = yield* remeasured(now, 'central');
    if (next && tolerance.atVertex(now.at.f, domain.extent(x, difference(now.at.x, x)), f - now.at.f)) break;
  }
  const end = { x: now.at.x, f: now.at.f, noise: start.noise };
  // The test for a minimum would see nothing outside their span.
  const axes = now.directions.spanning(end.x) ? now.directions.axes : undefined;
  return { ...end, axes, lineSearchFailed: expected > tolerance.measurable(end) };
}
