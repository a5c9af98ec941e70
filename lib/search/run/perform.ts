import { messageOf } from '../../arguments/errors.js';
import { copyOf } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { isFeasible } from '../feasibility.js';
import type { Value } from '../protocol.js';
import { Ending } from './ending.js';
import { Divergence, Journal } from './journal/journal.js';
import { Run } from './run.js';
import type { Task } from './run.js';
import type { AnyResult, StopReason } from './types.js';

/** A whole search from `start`. It resolves when it has no more to try, unless the run ends it first. */
export type Plan = (run: Run, start: Vector) => Promise<Ending>;

const RESTARTED = 'The replay diverged from the journal, so the run continued from the best point in it.';

/** Follows the plan, from the best point in the journal if it asks for other points than the journal has. */
async function follow(run: Run, plan: Plan): Promise<Ending> {
  const { journal, budget } = run;
  try {
    run.begin();
    if (budget.nfev > 0) run.remarks.add(RESTARTED);
    const ending = await plan(run, copyOf(run.best.x));
    if (!journal?.outlasts(budget.nfev)) return ending;
  } catch (thrown) {
    if (thrown instanceof Ending) return thrown;
    if (!(thrown instanceof Divergence)) throw thrown;
  }
  const causes =
    "The method, its options, the seed, the bounds, the concurrency or the package's release have changed.";
  process.emitWarning(`${RESTARTED} ${causes}`, { code: 'MADAM_JOURNAL_DIVERGED' });
  journal?.restart();
  return follow(run, plan);
}

/** The endings that say more than that no feasible point was found. */
const OVERRIDING: readonly StopReason[] = ['aborted', 'error', 'infeasible'];

function withFeasibility({ best, tolerance }: Run, ending: Ending): Ending {
  const { value } = best;
  if (!Number.isFinite(value.f) || isFeasible(value, tolerance) || OVERRIDING.includes(ending.reason)) return ending;
  return new Ending('infeasible', `No feasible point was found. ${ending.message}`);
}

/** Where every parameter is fixed, no search is made, and the one point is the one minimum. */
function minimaOf({ minima, best, tolerance }: Run): readonly (Value & { x: Vector })[] {
  return minima ?? (isFeasible(best.value, tolerance) ? [{ ...best.value, x: best.x }] : []);
}

/** The fields that every call's result has. */
export function resultOf(run: Run, ending: Ending): AnyResult {
  const { reason, message, undetermined } = withFeasibility(run, ending);
  const { space } = run.task;
  const standing = run.progress.standing();
  const sentences = [message];
  if (standing.nfev > 0 && !Number.isFinite(standing.fun) && reason !== 'notFinite') {
    sentences.push('Every loss so far was NaN or infinite.');
  }
  if (undetermined.length > 0) sentences.push(namingUndetermined(undetermined.map((i) => space.label(i))));
  return {
    ...standing,
    violation: standing.violation ?? 0,
    success: reason === 'converged' || reason === 'target',
    reason,
    message: [...sentences, ...run.remarks].join(' '),
    undetermined: undetermined.map((i) => space.key(i)),
    ...(run.task.global && { minima: minimaOf(run).map((found) => run.progress.describe(found.x, found)) }),
  };
}

/** More names than this make a message that nobody reads. The result has them all. */
const MOST_NAMED = 10;

export function namingUndetermined(names: readonly string[]): string {
  const listed =
    names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED), `${names.length - MOST_NAMED} more`] : names;
  return `The loss is flat in some direction here, so it does not determine ${new Intl.ListFormat('en-GB').format(listed)}.`;
}

/** The thrown value with a `result`, or an error around it if it cannot hold one. */
export function carrying(thrown: unknown, result: unknown): unknown {
  const property = { value: result, enumerable: true, writable: true, configurable: true };
  if (typeof thrown === 'object' && thrown !== null && Reflect.defineProperty(thrown, 'result', property))
    return thrown;
  return Object.assign(new Error(messageOf(thrown), { cause: thrown }), { result });
}

/** A journal holds the user's values, so that people can read it and a change of range does not void it. */
function openJournal(path: string, { x0, box, space, objective }: Task): Promise<Journal> {
  const subject = { x0: space.outward(x0), expects: objective.expects, naming: space.naming };
  return Journal.open(path, subject, box && { lower: space.outward(box.lower), upper: space.outward(box.upper) });
}

/** Runs a plan to its end. Whatever is thrown on the way carries the result so far. */
export async function perform<Result>(
  task: Task,
  plan: Plan,
  shape: (run: Run, ending: Ending) => Result,
): Promise<Result> {
  const journal = task.journal === undefined ? undefined : await openJournal(task.journal, task);
  const run = new Run(task, journal);
  try {
    const ending = await follow(run, plan).finally(() => run.close());
    await run.progress.flush();
    return shape(run, ending);
  } catch (thrown) {
    throw carrying(thrown, shape(run, new Ending('error', messageOf(thrown))));
  } finally {
    await journal?.close();
  }
}
