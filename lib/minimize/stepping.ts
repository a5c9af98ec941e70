import { project } from '../arguments/bounds.js';
import { copyOf, toVector } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { evaluatePoints } from '../evaluators/ask.js';
import type { PointsEvaluator } from '../evaluators/ask.js';
import { BASE, Probes } from '../evaluators/points.js';
import type { Points } from '../evaluators/points.js';
import { range } from '../linalg/dense.js';
import { answer, differences } from '../optimizers/differences.js';
import { Madam } from '../optimizers/madam.js';
import type { Optimizer } from '../optimizers/optimizer.js';
import { StepOverflow } from '../optimizers/refusal.js';
import type { Run } from '../search/run/run.js';
import { caveatOn, Stopped } from '../search/run/termination.js';
import type { Termination } from '../search/run/termination.js';
import type { MethodOptions } from './types.js';

/** How far from a settled point, relative to each parameter, the loss must be no lower. */
const NEARBY = 1e-4;

/** A schedule that has fallen below this share of its peak is enough to explain why steps have died away. */
const FADED = 1e-3;

const OVERFLOW = "The next step would overflow. Try a smaller alpha or penalty, bounds, or method 'auto'.";

export const isPenalised = ({ l1Penalty, l2Penalty, weightDecay }: MethodOptions): boolean =>
  [l1Penalty, l2Penalty, weightDecay].some(Boolean);

function notFinite(what: string, run: Run): Stopped {
  const where =
    run.budget.nit === 0 ? 'at the start.' : "where the last step led. Try a smaller alpha, bounds, or method 'auto'.";
  return new Stopped('notFinite', `The ${what} is NaN or infinite ${where}`);
}

const lossesAt = async (run: Run, points: Points, batch: unknown): Promise<Float64Array> =>
  Float64Array.from(await run.evaluate(points, batch), ({ f }) => f);

/** The run as an optimizer's evaluator. A step from a point whose loss is not finite stops the run. */
export function watched(run: Run, observe?: (probes: Probes, losses: Float64Array) => void): PointsEvaluator {
  return {
    evaluate: (points, options) =>
      lossesAt(
        run,
        points.map((point) => toVector(point, 'point')),
        options?.batch,
      ),
    async [evaluatePoints](points, { batch }) {
      const losses = await lossesAt(run, points, batch);
      if (!(points instanceof Probes) || points.indices[0] !== BASE) return losses;
      if (!Number.isFinite(losses[0])) throw notFinite('loss', run);
      observe?.(points, losses);
      return losses;
    },
  };
}

interface Surroundings {
  /** Whether the loss is lower somewhere near, the same all around, or neither. */
  found: 'lower' | 'flat' | 'higher';
  /** The coordinates that were probed alone, and changed nothing. */
  idle: number[];
}

async function surroundings(run: Run, theta: Vector, batch: unknown): Promise<Surroundings> {
  const { box, objective } = run.task;
  const distance = (i: number): number => NEARBY * Math.max(1, Math.abs(theta[i]));
  let base: number, around: number[];
  let idle: number[] = [];
  if (objective.derivative) {
    const slopes = await run.derivative(theta);
    const steepest = slopes.reduce((most, slope) => Math.max(most, Math.abs(slope)), 0);
    const moved = (sign: number): Vector =>
      project(
        theta.map((x, i) => x + sign * distance(i) * (steepest ? slopes[i] / steepest : 1)),
        box,
      );
    [base, ...around] = await lossesAt(run, [theta, moved(-1), moved(1)], batch);
  } else {
    const { sides, base: here } = await answer(differences({ theta, box, distance, central: true }), watched(run), {
      batch,
    });
    [base, around] = [here, sides.flatMap(({ losses }) => [...losses])];
    idle = range(theta.length).filter((i) => sides.every(({ losses }) => losses[i] === here));
  }
  if (around.some((loss) => loss < base - 1e-12 * Math.abs(base))) return { found: 'lower', idle };
  return { found: around.some((loss) => loss > base) ? 'higher' : 'flat', idle };
}

/** Steps an optimizer, whose rate is `alpha`, until its steps have died away at a minimum. */
export async function stepUntilSettled(
  run: Run,
  optimizer: Optimizer<Vector>,
  steps: MethodOptions,
  alpha: MethodOptions['alpha'],
): Promise<Termination> {
  const gradient = run.budget.differentiable;
  const theta = optimizer.current();
  /** Whether the loss has shown a slope since the last look at the steps. */
  let sloped = false as boolean;
  const evaluator = watched(run, (_, losses) => (sloped ||= losses.some((loss) => Math.abs(loss - losses[0]) > 0)));
  const { batch, gradSamples } = steps;
  const evaluateHere = async (): Promise<void> => {
    const [loss] = await lossesAt(run, [theta], batch);
    if (!Number.isFinite(loss)) throw notFinite('loss', run);
  };
  const step = async (): Promise<unknown> => {
    if (!gradient) return optimizer.update(evaluator, steps);
    const slopes = await run.derivative(theta);
    if (!slopes.every((slope) => Math.abs(slope) <= optimizer.stepper.gradientLimit)) throw notFinite('gradient', run);
    sloped ||= slopes.some((slope) => slope !== 0);
    return optimizer.update(slopes, steps);
  };
  // Long enough for Madam to have sampled nearly every coordinate.
  const sampled = optimizer instanceof Madam && !gradient ? Math.min(16, theta.length / (gradSamples || 1)) : 1;
  const window = Math.ceil(10 * Math.max(1, gradSamples && !gradient ? theta.length / gradSamples : sampled));
  const anchor = copyOf(theta);
  const rateAt = (t: number): number => (typeof alpha === 'function' ? alpha(t) : 1);
  let [longest, share, peakRate] = [0, 1e-6, rateAt(1)];

  if (gradient || gradSamples === 0) await evaluateHere();
  for (;;) {
    await step().catch((thrown: unknown) => {
      throw thrown instanceof StepOverflow ? new Stopped('notFinite', OVERFLOW) : thrown;
    });
    // Otherwise the next step's probes bring the loss at this point with them.
    if (gradient || run.budget.nit + 1 === run.budget.maxIterations) await evaluateHere();
    await run.iterate();
    if (optimizer.steps % window !== 0) continue;

    const travelled = (theta as Float64Array).reduce((most, x, i) => Math.max(most, Math.abs(x - anchor[i])), 0);
    anchor.set(theta);
    longest = Math.max(longest, travelled);
    const rate = rateAt(optimizer.steps);
    peakRate = Math.max(peakRate, rate);
    // Penalties hold the parameters away from the loss's own minimum, but only a loss that pulls can be in balance.
    const balanced = isPenalised(steps) && sloped && rate > FADED * peakRate;
    sloped = false;
    if (travelled > share * longest) continue;
    const { found, idle } = balanced ? { found: 'higher', idle: [] } : await surroundings(run, theta, batch);
    if (found === 'higher')
      return {
        reason: 'converged',
        message: 'Converged: the steps have died away at a minimum.',
        caveats: caveatOn('undetermined', idle),
      };
    if (found === 'flat')
      return {
        reason: 'stalled',
        message: "The loss does not respond to small moves here. Try a larger dx, or method 'auto'.",
      };
    if (travelled === 0)
      return {
        reason: 'stalled',
        message: "The steps have died away short of a minimum. Try a larger alpha or dx, or method 'auto'.",
      };
    share /= 4;
  }
}
