import type { Vector } from '../../arguments/vectors.js';
import { isFeasible } from '../feasibility.js';
import { Portfolio } from '../strategies/global/portfolio.js';
import type { Local, Polished } from '../strategies/global/portfolio.js';
import { AsyncDriver } from './async-driver.js';
import { settingOf } from './driver.js';
import type { Run } from './run.js';
import { coordinatesWith, Stopped } from './termination.js';
import type { Termination } from './termination.js';
import type { StopReason } from './types.js';

/** Kept back for the polish: this many evaluations for each parameter and each worker, up to a share of all. */
const RESERVE = { parameter: 50, worker: 30, share: 0.25 };

/** The share of a limit on time or iterations that is kept back. What a polish needs of those is not known. */
const LAST_SHARE = 0.15;

const NOTHING_FINITE = 'The loss is NaN or infinite at the start and at every point tried.';

const UNCONFIRMED = 'It ended before the best point was confirmed as a local minimum.';

function limitIsNear({ budget, task, interruption, concurrency }: Run): boolean {
  const { nfev, nit, n, maxEvaluations, maxIterations } = budget;
  const reserve = Math.min(RESERVE.parameter * n + RESERVE.worker * concurrency, RESERVE.share * maxEvaluations);
  const used = Math.max(nit / maxIterations, interruption.elapsed / (task.maxTime ?? Infinity));
  return nfev >= maxEvaluations - reserve || used >= 1 - LAST_SHARE;
}

/** The ends that a global search is meant to have, and how each is told. */
const EXPECTED: Partial<Record<StopReason, (run: Run) => string>> = {
  maxEvaluations: ({ budget }) => `The global search spent its budget of ${budget.maxEvaluations}.`,
  maxIterations: ({ budget }) => `The global search reached its limit of ${budget.maxIterations} iterations.`,
  maxTime: ({ task }) => `The global search used its ${task.maxTime} ms.`,
  stalled: () => 'The global search found no new point to try.',
};

/** How sure a search from many starts can be of its answer. */
export function tally(visits: number, searches: number): string {
  const times = visits === 1 ? 'once' : `${visits} times`;
  const among = searches > 1 ? `${Math.max(searches, visits)} local searches` : 'one local search';
  return `The best point was found ${times} in ${among}, and a better one may exist.`;
}

/** The strategy of `global: true`. A limit is its usual end, and it then says what the polish made of the best point. */
export async function searchGlobally(
  run: Run,
  start: Vector,
  local: Local<Polished & Termination>,
): Promise<Termination> {
  const portfolio = new Portfolio(settingOf(run, start), new Float64Array(start), local);
  const stop: unknown = await new AsyncDriver(run, portfolio, () => limitIsNear(run)).drive().then(
    () => new Stopped('stalled', ''),
    (thrown: unknown) => thrown,
  );
  const told = stop instanceof Stopped ? EXPECTED[stop.reason]?.(run) : undefined;
  const verdict = told ? portfolio.polished : undefined;

  const best = verdict?.at ?? { ...run.best.value, x: new Float64Array(run.best.x) };
  const minima = portfolio.minima.ledBy(best, coordinatesWith('undetermined', verdict ?? {}).length > 0);
  run.minima = isFeasible(best, run.tolerance) && !portfolio.polished?.final ? minima.map(({ at }) => at) : [];

  if (!(stop instanceof Stopped) || !told) throw stop;
  if (!Number.isFinite(best.f))
    return stop.reason === 'stalled' ? { reason: 'notFinite', message: NOTHING_FINITE } : stop;
  if (!verdict) return { reason: stop.reason, message: `${told} ${UNCONFIRMED}` };
  if (verdict.final) return verdict;
  const sentences = [told, verdict.message];
  if (verdict.reason === 'converged') sentences.push(tally(minima[0].visits, portfolio.minima.searches));
  return { ...verdict, message: sentences.join(' ') };
}
