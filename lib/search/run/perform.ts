import { messageOf } from '../../arguments/errors.js';
import { copyOf } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { Ending } from './ending.js';
import { Divergence, Journal } from './journal/journal.js';
import { Run } from './run.js';
import type { Task } from './run.js';
import type { MinimizeResult } from './types.js';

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

/** The fields that every call's result has. */
export function resultOf(run: Run, { reason, message, undetermined }: Ending): MinimizeResult<Vector> {
  const standing = run.progress.standing();
  const sentences = [message];
  if (standing.nfev > 0 && !Number.isFinite(standing.fun) && reason !== 'notFinite') {
    sentences.push('Every loss so far was NaN or infinite.');
  }
  if (undetermined.length > 0) sentences.push(namingUndetermined(undetermined.map((i) => `x[${i}]`)));
  return {
    ...standing,
    success: reason === 'converged' || reason === 'target',
    reason,
    message: [...sentences, ...run.remarks].join(' '),
    undetermined: [...undetermined],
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
function carrying(thrown: unknown, result: unknown): unknown {
  const property = { value: result, enumerable: true, writable: true, configurable: true };
  if (typeof thrown === 'object' && thrown !== null && Reflect.defineProperty(thrown, 'result', property))
    return thrown;
  return Object.assign(new Error(messageOf(thrown), { cause: thrown }), { result });
}

/** Runs a plan to its end. Whatever is thrown on the way carries the result so far. */
export async function perform<Result>(
  task: Task,
  plan: Plan,
  shape: (run: Run, ending: Ending) => Result,
): Promise<Result> {
  const subject = { x0: task.x0, expects: task.objective.expects };
  const journal = task.journal === undefined ? undefined : await Journal.open(task.journal, subject, task.box);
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
