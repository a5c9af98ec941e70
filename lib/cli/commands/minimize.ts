import { basename, resolve } from 'node:path';
import { boxAround } from '../../arguments/bounds.js';
import { codeOf, messageOf } from '../../arguments/errors.js';
import type { ManagedEvaluator } from '../../evaluators/managed.js';
import type { MinimizeOptions, MinimizeResult } from '../../minimize/index.js';
import { CSV_FLAGS } from '../csv/flags.js';
import { asUsage, UsageError } from '../errors.js';
import { interruption } from '../interrupt.js';
import { openLoss, refuseFlags } from '../loss/open.js';
import type { LossFlags, LossSource } from '../loss/open.js';
import { loadQueues, queueAddress } from '../loss/queue.js';
import { checkReportFile, publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, whole } from '../output/words.js';
import type { Report } from '../report/report.js';
import { MOST_PATHS } from '../report/trace.js';
import { search } from '../search.js';
import type { Search } from '../search.js';
import type { Start } from '../values.js';

type Limit = 'maxEvaluations' | 'maxIterations' | 'maxTime';

export interface MinimizeFlags
  extends LossFlags, OutputFlags, Pick<MinimizeOptions, 'method' | 'bounds' | 'seed' | 'target' | Limit> {
  x0: Start;
  option?: Record<string, unknown>;
  journal?: string;
}

function checkBounds({ x0: { values }, bounds }: MinimizeFlags): void {
  if (bounds && bounds.length !== values.length) {
    const counts = `${counted(bounds.length, 'range')} for the ${counted(values.length, 'number')} of --x0`;
    throw new UsageError(`--bounds has ${counts}; ":" leaves a parameter free`);
  }
  boxAround(bounds, new Float64Array(values), '--x0', '--bounds');
}

async function openEvaluator(terminal: Terminal, source: LossSource, flags: MinimizeFlags): Promise<ManagedEvaluator> {
  const local = source.module !== undefined || source.program !== undefined;
  // A server that is only in the environment asks for nothing.
  const queued = flags.queue !== undefined || (flags.redis !== process.env.MADAM_REDIS && flags.redis !== undefined);
  if (!queued) return openLoss(terminal, source, flags);
  if (local) throw new UsageError('with a queue, the module or program goes to "madam worker" instead');
  refuseFlags(flags, ['export', 'data', 'threads', ...CSV_FLAGS], 'goes to "madam worker" when there is a queue');
  const options = { ...queueAddress(flags), timeout: flags.timeout, onFailure: flags.onFailure };
  return new (await loadQueues()).QueueLoss(options);
}

/** An error that names a point is the loss's own. Any other that comes first may be a mistake in the command. */
function failToStart(error: unknown): never {
  if ('point' in Object(error)) throw error;
  if (['ENOENT', 'EACCES'].includes(String(codeOf(error)))) throw new UsageError(messageOf(error));
  asUsage(error);
}

/** A run that used up a limit of the user's own did as it was told, unless that left a target unmet. */
function wentWell({ success, reason, fun }: MinimizeResult, flags: MinimizeFlags): boolean {
  const limit = reason.startsWith('max') ? flags[reason as Limit] : undefined;
  return success || (limit !== undefined && flags.target === undefined && Number.isFinite(fun));
}

function reportOf(
  subject: string,
  { names, values }: Start,
  { result, trace, milliseconds }: Search,
  failures: number,
): Report {
  return {
    title: `Minimizing ${subject}`,
    facts: [
      ['Best loss', String(result.fun)],
      ['Evaluations', whole(result.nfev) + (failures > 0 ? `, with ${counted(failures, 'failure')}` : '')],
      ['Time', duration(milliseconds)],
      ['Outcome', result.reason === 'error' ? 'An error ended the run.' : result.message],
    ],
    notes: result.reason === 'error' ? result.message.split('\n') : [],
    sections: [
      { heading: 'Loss', charts: () => [trace.lossChart('Best loss against evaluations')] },
      {
        heading: 'Parameters',
        caption: `The path of the best point${names.length > MOST_PATHS ? `, for the first ${MOST_PATHS} parameters` : ''}.`,
        charts: () => trace.pathCharts(names),
        table: [
          ['parameter', 'start', 'best'],
          ...names.map((name, i) => [name, String(values[i]), String(result.x[i])]),
        ],
      },
    ],
  };
}

export async function minimizeCommand(terminal: Terminal, source: LossSource, flags: MinimizeFlags): Promise<void> {
  const { x0, method, option, bounds, seed, maxEvaluations, maxIterations, maxTime, target, journal } = flags;
  const subject = basename(source.module ?? source.program?.[0] ?? flags.queue ?? '');
  checkReportFile(flags.report);
  if (journal && flags.report && resolve(journal) === resolve(flags.report)) {
    throw new UsageError(`--report would replace the journal ${journal}: give each a file of its own`);
  }
  const loss = await Promise.resolve()
    .then(() => checkBounds(flags))
    .then(() => openEvaluator(terminal, source, flags))
    .catch(asUsage);
  try {
    const signal = interruption();
    terminal.announce(`Minimizing ${subject} over ${counted(x0.values.length, 'parameter')}.`);
    const options = {
      method,
      options: option,
      bounds,
      seed,
      maxEvaluations,
      maxIterations,
      maxTime,
      target,
      journal,
      signal,
    };
    const found = await search(terminal, loss, x0.values, options).catch((error: unknown) => {
      throw new UsageError(messageOf(error));
    });
    const { result, error } = found;
    if (result.reason === 'error' && result.nfev === 0) failToStart(error);
    publish(terminal, flags, reportOf(subject, x0, found, loss.failures), result);
    if (result.reason === 'error') throw error;
    if (flags.json && loss.failures > 0) terminal.note(`${counted(loss.failures, 'evaluation')} failed.`);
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
