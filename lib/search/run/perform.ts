import { copyOf } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { courses } from './course.js';
import { Divergence, Journal } from './journal/journal.js';
import { Run } from './run.js';
import type { RunArguments } from './run.js';
import type { Termination } from './termination.js';

/** A whole search from `start`. It resolves when it has no more to try, unless the run stops it first. */
export type Strategy = (run: Run, start: Vector) => Promise<Termination>;

const RESTARTED = 'The replay diverged from the journal, so the run continued from the best point in it.';
const RETRIED = 'Failures were evaluated again, and the run continued from the best point in the journal.';

/** Follows the strategy, from the best point in the journal if it asks for other points than the journal has. */
async function follow(run: Run, strategy: Strategy): Promise<Termination> {
  const { journal, budget, task } = run;
  try {
    run.begin();
    if (budget.nfev > 0) run.remarks.add(journal?.retried ? RETRIED : RESTARTED);
    const end = await strategy(run, copyOf(run.best.x));
    // A global search ends at its limit, which may be lower than that of the run in the journal.
    if (task.global || !journal?.outlasts(budget.nfev)) return end;
  } catch (thrown) {
    if (!(thrown instanceof Divergence)) throw thrown;
  }
  const causes =
    "The method, its options, the seed, the bounds, the concurrency or the package's release have changed.";
  process.emitWarning(`${RESTARTED} ${causes}`, { code: 'MADAM_JOURNAL_DIVERGED' });
  journal?.restart();
  return follow(run, strategy);
}

/** A journal holds the user's values, so that people can read it and a change of range does not void it. */
function openJournal(path: string, { x0, box, space, objective }: RunArguments): Promise<Journal> {
  const { naming, parameters } = space;
  const isImplied = (i: number): boolean => parameters !== undefined && parameters[i].start === undefined;
  const subject = {
    x0: space.outward(x0),
    expects: objective.expects,
    naming,
    isImplied,
    maximize: objective.sign < 0,
  };
  return Journal.open(path, subject, box && { lower: space.outward(box.lower), upper: space.outward(box.upper) });
}

/** Runs a strategy on the user's evaluator to its end, and shapes the result. */
export async function perform<Shaped extends { result: object }>(
  task: RunArguments,
  strategy: Strategy,
  shape: (run: Run, end: Termination) => Shaped,
): Promise<Shaped> {
  const journal = task.journal === undefined ? undefined : await openJournal(task.journal, task);
  const run = new Run(task, journal);
  try {
    return await run.supervise(
      async () => {
        if (task.retryFailed) await run.retryFailed();
        return follow(run, strategy);
      },
      (end) => {
        const shaped = shape(run, end);
        courses.set(shaped.result, { course: run.course, elapsed: run.interruption.elapsed });
        return shaped;
      },
    );
  } finally {
    await journal?.close();
  }
}
