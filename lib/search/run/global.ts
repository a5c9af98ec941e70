import type { Vector } from '../../arguments/vectors.js';
import { isFeasible } from '../feasibility.js';
import { Portfolio } from '../plans/global/portfolio.js';
import type { Local, Polished } from '../plans/global/portfolio.js';
import { Dispatcher } from './dispatch.js';
import { settingOf } from './drive.js';
import { Ending } from './ending.js';
import type { Run } from './run.js';
import type { StopReason } from './types.js';

/** The local search of the call that asked for a global one. */
export interface Polisher<Result extends Polished> extends Local<Result> {
  /** Takes what the polish made of the best point, and gives the ending that a local run would have had there. */
  conclude(result: Result): Ending;
}

/** Kept back for the polish: this many evaluations for each parameter and each worker, up to a share of all. */
const RESERVE = { parameter: 50, worker: 30, share: 0.25 };

/** The share of a limit on time or iterations that is kept back. What a polish needs of those is not known. */
const LAST_SHARE = 0.15;

const NOTHING_FINITE = 'The loss is NaN or infinite at the start and at every point tried.';

const UNCONFIRMED = 'It ended before the best point was confirmed as a local minimum.';

function limitIsNear({ budget, task, progress, concurrency }: Run): boolean {
  const { nfev, nit, n, maxEvaluations, maxIterations } = budget;
  const reserve = Math.min(RESERVE.parameter * n + RESERVE.worker * concurrency, RESERVE.share * maxEvaluations);
  const used = Math.max(nit / maxIterations, progress.elapsed() / (task.maxTime ?? Infinity));
  return nfev >= maxEvaluations - reserve || used >= 1 - LAST_SHARE;
}

/** The ends that a global search is meant to have, and how each is told. */
const EXPECTED: Partial<Record<StopReason, (run: Run) => string>> = {
  maxEvaluations: ({ budget }) => `The global search spent its budget of ${budget.maxEvaluations}.`,
  maxIterations: ({ budget }) => `The global search reached its limit of ${budget.maxIterations} iterations.`,
  maxTime: ({ task }) => `The global search used its ${task.maxTime} ms.`,
  stalled: () => 'The global search found no new point to try.',
};

function tally(visits: number, searches: number): string {
  const times = visits === 1 ? 'once' : `${visits} times`;
  const among = searches > 1 ? `${Math.max(searches, visits)} local searches` : 'one local search';
  return `The best point was found ${times} in ${among}, and a better one may exist.`;
}

/** The plan of `global: true`. It throws its Ending, as any plan does that a limit ends. */
export async function searchGlobally<Result extends Polished>(
  run: Run,
  start: Vector,
  local: Polisher<Result>,
): Promise<never> {
  const portfolio = new Portfolio(settingOf(run, start), new Float64Array(start), local);
  const stop: unknown = await new Dispatcher(run, portfolio, () => limitIsNear(run)).drive().then(
    () => new Ending('stalled', ''),
    (thrown: unknown) => thrown,
  );
  const told = stop instanceof Ending ? EXPECTED[stop.reason]?.(run) : undefined;
  const { polished } = portfolio;
  const verdict = told && polished ? local.conclude(polished) : undefined;

  const best = { ...run.best.value, x: new Float64Array(run.best.x) };
  const minima = portfolio.minima.ledBy(best, Boolean(verdict?.undetermined.length));
  run.minima = isFeasible(best, run.tolerance) && !polished?.final ? minima.map(({ at }) => at) : [];

  if (!(stop instanceof Ending) || !told) throw stop;
  if (!Number.isFinite(best.f)) throw stop.reason === 'stalled' ? new Ending('notFinite', NOTHING_FINITE) : stop;
  if (verdict && polished?.final) throw verdict;
  const sentences = [told, verdict?.message ?? UNCONFIRMED];
  if (verdict?.reason === 'converged') sentences.push(tally(minima[0].visits, portfolio.minima.searches));
  throw new Ending((verdict ?? stop).reason, sentences.join(' '), verdict?.undetermined);
}
