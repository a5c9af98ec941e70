import type { Vector } from '../arguments/vectors.js';
import type { Probes } from '../evaluators/points.js';
import { Madam } from '../optimizers/madam.js';
import { StepOverflow } from '../optimizers/refusal.js';
import { defaultBudget } from '../search/run/budget.js';
import type { Run } from '../search/run/run.js';
import { Stopped } from '../search/run/termination.js';
import type { Termination } from '../search/run/termination.js';
import { auto } from './auto.js';
import { isPenalised, stepUntilSettled, watched } from './stepping.js';
import type { MethodOptions } from './types.js';

/** The share of the budget that goes to annealing. The rest is for the polish. */
const ANNEALING_SHARE = 0.75;

/** A rate that keeps steps in proportion to the probes' reach, whatever the loss's units. */
class Rate {
  #reach = 0;
  #slope = 0;

  /** `stride` is a typical step as a share of the reach. */
  constructor(readonly stride: number) {}

  readonly observe = ({ base, indices, values }: Probes, losses: Float64Array): void => {
    let [count, reach, slope] = [0, 0, 0];
    for (let j = 1; j < indices.length; j++) {
      if (!Number.isFinite(losses[j])) continue;
      const distance = Math.abs(values[j] - base[indices[j]]);
      count++;
      reach += distance;
      slope += Math.abs(losses[j] - losses[0]) / distance;
    }
    if (count === 0) return;
    this.#reach = reach / count;
    this.#slope = Math.max(slope / count / 2, this.#slope + (slope / count - this.#slope) * Math.min(1, 0.05 * count));
  };

  readonly alpha = (): number => {
    const alpha = (this.stride * this.#reach) / this.#slope;
    return Number.isFinite(alpha) ? alpha : 0;
  };
}

/** The limit that the schedule is made for. A journal keeps the first one, so that a larger one continues the run. */
function planned({ journal }: Run, limit: number): number {
  const offered = Math.min(limit, Number.MAX_SAFE_INTEGER);
  return journal?.plan(offered) ?? offered;
}

/** Cools Madam from `maxTemp`, within its share of the limits. */
async function cool(run: Run, theta: Vector, settings: MethodOptions, steps: MethodOptions): Promise<void> {
  const n = theta.length;
  const width = run.concurrency;
  const { maxEvaluations, maxIterations } = run.budget;
  const budget = planned(run, maxEvaluations < Infinity ? maxEvaluations : defaultBudget(n));
  const evaluations = ANNEALING_SHARE * (budget - run.budget.nfev);
  // Whole rounds, with the base point; but few enough probes to leave some hundreds of steps.
  const wanted = Math.max(1, Math.min(n, evaluations / 300));
  const gradSamples = steps.gradSamples ?? Math.min(n, width * Math.ceil((wanted + 1) / width) - 1);
  const affordable = Math.min(evaluations / (gradSamples + 1), ANNEALING_SHARE * planned(run, maxIterations));
  const maxSteps = settings.maxSteps ?? Math.max(1, Math.floor(affordable));
  // The probes' error makes steps wander, by the root of their number.
  const rate = new Rate(Math.min(0.2, 1.2 / Math.sqrt(maxSteps)));
  const derived = { alpha: rate.alpha, softClip: Infinity, eps: 1e-30, beta1: 0.8, beta2: 0.9 };
  const madam = new Madam(theta, { ...(settings.alpha === undefined && derived), ...settings, maxSteps });
  const evaluator = watched(run, rate.observe);
  // A journal is replayed faster than it was written, so the clock must not decide its course.
  const deadline = run.journal ? Infinity : ANNEALING_SHARE * (run.task.maxTime ?? Infinity);
  for (let step = 0; step < maxSteps && run.interruption.elapsed < deadline; step++) {
    try {
      await madam.update(evaluator, { ...steps, gradSamples });
    } catch (thrown) {
      if (thrown instanceof StepOverflow) return;
      if (!(thrown instanceof Stopped && thrown.reason === 'notFinite')) throw thrown;
      if (!Number.isFinite(run.best.value.f)) return;
      theta.set(run.best.x);
    }
    await run.iterate();
  }
}

/** As in a global search, a success means a confirmed local minimum and no more. */
async function polish(run: Run, batch: unknown): Promise<Termination> {
  const end = await auto(run, run.best.x.slice(), batch);
  const tally = end.reason === 'converged' ? ' Annealing found it once, and a better one may exist.' : '';
  return { ...end, message: end.message + tally };
}

/** Annealed Madam, which passes over local minima, and then a polish of the best point. */
export async function anneal(
  run: Run,
  start: Vector,
  settings: MethodOptions,
  steps: MethodOptions,
): Promise<Termination> {
  await cool(run, start, settings, steps);
  if (!isPenalised(steps)) return polish(run, steps.batch);
  // The polish knows nothing of penalties, and would undo them.
  return stepUntilSettled(run, new Madam(start, { ...settings, maxTemp: 0 }), steps, settings.alpha);
}
