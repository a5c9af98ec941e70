// madam study ask, tell and add. Each call is a process of its own, and the journal keeps them in order.
import { messageOf } from '../../arguments/errors.js';
import type { Parameter } from '../../search/space/parameters.js';
import type { NamedStart, When } from '../../search/space/types.js';
import { StudyCore } from '../../study/core.js';
import { toEnding } from '../../study/ending.js';
import type { Settings } from '../../study/format.js';
import { StudyJournal } from '../../study/journal.js';
import { toSpace } from '../../study/space.js';
import { mapValues } from '../../support/records.js';
import type { CsvFlags } from '../csv/flags.js';
import { asUsage, checked, UsageError } from '../errors.js';
import { jsonLine } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, listed, quoted } from '../output/words.js';

interface StudyFlags extends Partial<Omit<Settings, 'parameters'>> {
  param?: NamedStart;
  when?: Map<string, When>;
}

export type AskFlags = StudyFlags & { count?: number };
export type AddFlags = StudyFlags & CsvFlags & { target: string };

export interface TellFlags {
  failed?: string;
}

/** A journal that cannot be used is the user's to mend. */
export function blameJournal(error: unknown): never {
  throw new UsageError(messageOf(error));
}

function recordedSpace(file: string): readonly Parameter[] | undefined {
  const journal = new StudyJournal(file);
  try {
    journal.refresh();
  } catch (error) {
    blameJournal(error);
  }
  return journal.history.settings?.parameters;
}

function givenSpace({ param, when = new Map<string, When>() }: StudyFlags): readonly Parameter[] | undefined {
  const stray = [...when.keys()].find((name) => !Object.hasOwn(param ?? {}, name));
  if (stray !== undefined) throw new UsageError(`--when names ${quoted(stray)}, which has no --param`);
  return (
    param &&
    checked(() => toSpace(mapValues(param, (spec, name) => ({ ...Object(spec), when: when.get(name) }) as object)))
  );
}

/** The space that the flags give, or else the file's. Nothing is written yet. */
function spaceFor(terminal: Terminal, file: string, flags: StudyFlags): readonly Parameter[] {
  const [given, recorded] = [givenSpace(flags), recordedSpace(file)];
  const parameters = given ?? recorded;
  if (!parameters) throw new UsageError(`there is no study in ${file}: "madam study ask" with --param begins one`);
  const dropped = (recorded ?? [])
    .map(({ name }) => name)
    .filter((old) => !parameters.some(({ name }) => name === old));
  if (dropped.length > 0) terminal.note(`--param gives the whole space, which no longer has ${listed(dropped)}.`);
  return parameters;
}

/** The space is passed on only if the flags give it, since another process may have changed the file's meanwhile. */
function open(
  journal: string,
  space: readonly Parameter[],
  { param, maximize, seed, noisy }: StudyFlags,
): Promise<StudyCore> {
  return StudyCore.open({ journal, parameters: param && space, maximize, seed, noisy }).catch(blameJournal);
}

export async function askCommand(terminal: Terminal, file: string, flags: AskFlags): Promise<void> {
  const { count = 1 } = flags;
  const study = await open(file, spaceFor(terminal, file, flags), flags);
  const trials = await study.ask(count);
  if (trials.length === 0) throw new Error('no untried point is left. If the results are noisy, add --noisy');
  await terminal.results(trials.map(jsonLine));
  if (trials.length < count) terminal.note(`The space had only ${counted(trials.length, 'untried point')} left.`);
}

export async function tellCommand(
  terminal: Terminal,
  file: string,
  id: number,
  result: unknown,
  { failed }: TellFlags,
): Promise<void> {
  if ((result === undefined) === (failed === undefined))
    throw new UsageError("give either the trial's value or --failed <cause>");
  const ending = checked(() => toEnding(result ?? NaN, failed === '' ? 'no cause was given' : failed));
  const study = await open(file, spaceFor(terminal, file, {}), {});
  await study.tell(id, ending).catch(asUsage);
  if (failed === undefined && ending.cause) terminal.note(`Trial ${id} has failed, since ${ending.cause}.`);
}

export async function addCommand(terminal: Terminal, file: string, table: string, flags: AddFlags): Promise<void> {
  const space = spaceFor(terminal, file, flags);
  const results = await (await import('../study/results.js')).readResults(terminal, table, flags, space);
  const ids = await (await open(file, space, flags)).add(results).catch(asUsage);
  terminal.note(`Added ${counted(ids.length, 'trial')} to ${file}.`);
}
