import { codeOf, messageOf } from '../../arguments/errors.js';
import type { ManagedEvaluator } from '../../evaluators/managed.js';
import { runReport, WORDS } from '../../report/run.js';
import type { RunResult } from '../../report/run.js';
import { withTrials } from '../../report/study.js';
import { CSV_FLAGS } from '../csv/flags.js';
import { asUsage, UsageError } from '../errors.js';
import { interruption } from '../interrupt.js';
import { openLoss, refuseFlags } from '../loss/open.js';
import type { LossFlags, LossSource } from '../loss/open.js';
import { loadQueues, queueAddress } from '../loss/queue.js';
import { problemOf } from '../minimize/problem.js';
import type { ProblemFlags } from '../minimize/problem.js';
import { subjectOf } from '../minimize/subject.js';
import { checkPictureFiles, publish, wantsPictures } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted } from '../output/words.js';
import { search } from '../search.js';

type Limit = 'maxEvaluations' | 'maxIterations' | 'maxTime';

export type MinimizeFlags = LossFlags & OutputFlags & ProblemFlags & { concurrency?: number };

async function openEvaluator(terminal: Terminal, source: LossSource, flags: MinimizeFlags): Promise<ManagedEvaluator> {
  const { concurrency, timeout, onFailure } = flags;
  const local = source.module !== undefined || source.program !== undefined;
  // A server that is only in the environment asks for nothing.
  const queued = flags.queue !== undefined || (flags.redis !== process.env.MADAM_REDIS && flags.redis !== undefined);
  if (!queued) return openLoss(terminal, source, { threads: concurrency, ...flags });
  if (local) throw new UsageError('with a queue, the module or program goes to "madam worker" instead');
  refuseFlags(flags, ['export', 'data', 'threads', ...CSV_FLAGS], 'goes to "madam worker" when there is a queue');
  const options = { ...queueAddress(flags), concurrency, timeout, onFailure };
  return new (await loadQueues()).QueueLoss(options);
}

/** An error that names a point is the loss's own. Any other that comes first may be a mistake in the command. */
function failToStart(error: unknown): never {
  if ('point' in Object(error)) throw error;
  if (['ENOENT', 'EACCES'].includes(String(codeOf(error)))) throw new UsageError(messageOf(error));
  asUsage(error);
}

/** A run that used up a limit of the user's own did as it was told, unless that left a target unmet. */
function wentWell({ success, reason, fun }: RunResult, flags: MinimizeFlags): boolean {
  const limit = reason.startsWith('max') ? flags[reason as Limit] : undefined;
  return success || (limit !== undefined && flags.target === undefined && Number.isFinite(fun));
}

export async function minimizeCommand(terminal: Terminal, source: LossSource, flags: MinimizeFlags): Promise<void> {
  const { journal } = flags;
  const subject = subjectOf(source, flags.queue);
  checkPictureFiles(flags, { 'the journal': journal });
  const problem = await Promise.resolve(flags).then(problemOf).catch(asUsage);
  const loss = await openEvaluator(terminal, source, flags).catch(asUsage);
  try {
    const { x0, names, options, goal } = problem;
    const signal = interruption();
    const title = `${WORDS[goal].doing} ${subject}`;
    terminal.announce(`${title} over ${counted(names.length, 'parameter')}.`);
    const expects = goal === 'squares' ? 'residuals' : 'loss';
    const found = await search<RunResult>(terminal, loss, x0, { ...options, signal }, expects).catch(
      (error: unknown) => {
        throw new UsageError(messageOf(error));
      },
    );
    const { result, error } = found;
    if (result.reason === 'error' && result.nfev === 0) failToStart(error);
    const report = { ...runReport({ result, names }), title };
    await publish(terminal, flags, wantsPictures(flags) ? withTrials(report, result) : report, result);
    if (result.reason === 'error') throw error;
    if (flags.json && result.failures > 0) terminal.note(`${counted(result.failures, 'evaluation')} failed.`);
    if (result.reason === 'aborted') {
      terminal.note(`Interrupted.${journal === undefined ? '' : ` The same command resumes from ${journal}.`}`);
      process.exitCode = signal.reason as number;
    } else if (!wentWell(result, flags)) {
      throw new Error(result.message);
    }
  } finally {
    await loss.close();
  }
}
