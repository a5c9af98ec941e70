// madam study show: the trials of any journal.
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { studyView } from '../../report/study.js';
import { trialsReport, valueIn } from '../../report/trials.js';
import type { TrialsView } from '../../report/trials.js';
import { fieldsOf } from '../../search/run/journal/format.js';
import { StudyCore } from '../../study/core.js';
import { distinct } from '../../table/header.js';
import { blameJournal } from '../commands/study.js';
import { csvLine } from '../csv/write.js';
import { systemReason, UsageError } from '../errors.js';
import { checkPictureFiles, jsonLine, printed, writePictures } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { readRun } from './run-journal.js';
import { runView } from './run-view.js';

export type ShowFlags = OutputFlags & { csv?: boolean; maximize?: boolean };

/** Undefined unless it is the journal of an ordinary run. */
async function viewOfRun(file: string, maximize?: boolean): Promise<TrialsView | undefined> {
  const handle = await open(file);
  try {
    const lines = handle.readLines()[Symbol.asyncIterator]();
    const header = fieldsOf(String((await lines.next()).value).trim());
    if (header?.format !== 'madam-journal') return undefined;
    return runView(
      await readRun(file, header, { [Symbol.asyncIterator]: () => lines }),
      maximize ?? header.maximize === true,
    );
  } finally {
    await handle.close();
  }
}

async function viewOf(file: string, { maximize }: ShowFlags): Promise<TrialsView> {
  const run = await viewOfRun(file, maximize).catch((error: unknown) => {
    throw 'errno' in Object(error) ? new UsageError(`cannot read ${file}: ${systemReason(error)}`) : error;
  });
  if (run) return run;
  const study = await StudyCore.open({ journal: file }).catch(blameJournal);
  if (maximize && !study.terms.maximize)
    throw new UsageError(`the study in ${file} minimizes: "madam study ask --maximize" changes that`);
  return studyView(study.terms, study.trials());
}

/** One object, in pieces, since a long run is too much for one string. */
function* jsonPieces({ best, importance, trials }: TrialsView): Generator<string> {
  yield `${jsonLine({ best: best ?? null, importance: importance ?? null }).slice(0, -2)},"trials":[`;
  for (const trial of trials) yield (trial.id > 0 ? ',' : '') + jsonLine(trial).trimEnd();
  yield ']}\n';
}

function* csvLines({ parameters, trials }: TrialsView): Generator<string> {
  // A parameter that the space no longer has keeps its column.
  const names = new Set(parameters.map(({ name }) => name));
  for (const { params } of trials) for (const name of Object.keys(params)) names.add(name);
  const own = ['id', 'state', 'fun', 'cause', 'started', 'ended', 'atMostZero', 'zero', 'extra'];
  const headings = distinct([...names, ...own]).names;
  const ordered = <Cell>(cells: Cell[]): Cell[] => [...cells.splice(names.size, 3), ...cells];
  yield csvLine(ordered(headings));
  for (const trial of trials) {
    const { id, state, fun = NaN, cause = '', started, ended, atMostZero, zero, extra } = trial;
    const values = Array.from(names, (name) => valueIn(trial, name));
    yield csvLine(
      ordered([
        ...values.map((value) => (typeof value === 'number' ? value : value === undefined ? '' : String(value))),
        ...[id, state, fun, cause],
        ...[started, ended].map((time) => (time === undefined ? '' : new Date(time).toISOString())),
        ...[atMostZero, zero, extra].map((value) => (value === undefined ? '' : JSON.stringify(value))),
      ]),
    );
  }
}

export async function showCommand(terminal: Terminal, file: string, flags: ShowFlags): Promise<void> {
  checkPictureFiles(flags, { 'the journal': file });
  const view = await viewOf(file, flags);
  const report = { ...trialsReport(view), title: `The trials in ${basename(file)}` };
  // The best trial and the counts come last, where a terminal leaves them in sight.
  const table = (): string[] => [printed({ ...report, sections: report.sections.toReversed() })];
  await terminal.results(flags.json ? jsonPieces(view) : flags.csv ? csvLines(view) : table());
  await writePictures(terminal, flags, report);
}
