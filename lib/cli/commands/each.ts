// madam fit --by: a fit for each group.
import { fitEach } from '../../curve/each/index.js';
import type { CurveFits } from '../../curve/each/index.js';
import { HIDDEN } from '../../formula/expression.js';
import { eachReport, roundedTable } from '../../report/curve/each.js';
import type { EachView, Profile } from '../../report/curve/each.js';
import { remarksOn } from '../../report/curve/remarks.js';
import { datesIn } from '../csv/flags.js';
import type { CurveFlags } from '../curve/flags.js';
import { readProblem } from '../curve/problem.js';
import type { CurveProblem } from '../curve/problem.js';
import { csvLines, jsonPieces } from '../each/rows.js';
import { blameUser, checked, EXIT_FAILED } from '../errors.js';
import { interruption } from '../interrupt.js';
import { aligned, wantsPictures, writePictures } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, whole } from '../output/words.js';

/** The labels go by a name that no formula can have, since it may read the same column as numbers. */
const GROUPS = `${HIDDEN}by`;

function progressLine(verb: string, done: number, total: number, began: number): string {
  const elapsed = performance.now() - began;
  const left = done > 0 ? `, about ${duration((elapsed * (total - done)) / done)} left` : '';
  return `${verb} ${whole(done)} of ${counted(total, 'group')}, ${duration(elapsed)}${left}`;
}

function fitGroups(terminal: Terminal, problem: CurveProblem, by: string, signal: AbortSignal): Promise<CurveFits> {
  const { formula, table, numbers, labels, parameters, options, caller } = problem;
  const began = performance.now();
  let status = (): string => `fitting ${counted(table.rows, 'row')}, ${duration(performance.now() - began)}`;
  const onProgress = ({ done, total }: { done: number; total: number }): void => {
    status = () => progressLine('fitted', done, total, began);
  };
  const data = { ...Object.fromEntries(labels), ...numbers, [GROUPS]: labels.get(by) };
  return terminal.showing(
    () => status(),
    () =>
      fitEach(formula.text, data, parameters, { ...options, by: GROUPS, signal, onProgress }, caller).catch(blameUser),
  );
}

/** A group has none if its fit failed, or if an interruption came first. */
async function profilesOf(terminal: Terminal, fits: CurveFits, signal: AbortSignal): Promise<EachView['profiles']> {
  const [profiles, began] = [new Array<Profile | undefined>(), performance.now()];
  const status = (): string => progressLine('profiled', profiles.length, fits.keys.length, began);
  await terminal.showing(status, async () => {
    for (const success of fits.success) {
      if (signal.aborted) return;
      const result = success ? await fits.get(profiles.length) : undefined;
      profiles.push(await result?.profile(0.95, { signal }));
    }
  });
  return profiles;
}

function linesOf(terminal: Terminal, view: EachView, { json }: CurveFlags): Iterable<string> {
  if (json) return jsonPieces(view);
  return terminal.showsResults ? [aligned(roundedTable(view), true, true)] : csvLines(view);
}

export async function eachCommand(terminal: Terminal, file: string, flags: CurveFlags): Promise<void> {
  const problem = await readProblem(terminal, file, flags);
  // Its column is read last.
  const [by, signal] = [[...problem.labels.keys()].at(-1) as string, interruption()];
  const fits = await fitGroups(terminal, problem, by, signal);
  const view: EachView = {
    by,
    fits,
    derived: Object.fromEntries(
      [...problem.quantities].map(([name, text]) => [name, checked(() => fits.derive(text))]),
    ),
    profiles: flags.profile ? await profilesOf(terminal, fits, signal) : undefined,
    dates: datesIn(problem.table),
  };

  const remarks = remarksOn(fits, '--max-time');
  await terminal.results(linesOf(terminal, view, flags));
  if (wantsPictures(flags)) {
    const [title, notes] = [`${problem.title} by ${by}`, [...problem.table.notes, ...remarks]];
    await writePictures(terminal, flags, { ...eachReport(view), title, notes });
  }
  for (const remark of remarks) terminal.note(remark);
  if (signal.aborted) process.exitCode = Number(signal.reason);
  else if (fits.reason !== 'done' || !fits.success.includes(1)) process.exitCode = EXIT_FAILED;
}
