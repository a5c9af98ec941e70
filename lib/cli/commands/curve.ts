// madam fit --model: one fit of a curve.
import { fitCurve } from '../../curve/curve-fit.js';
import type { CurveResult } from '../../curve/index.js';
import { savedCurve } from '../../curve/saved.js';
import type { SavedCurve } from '../../curve/saved.js';
import { MOST_PARAMETERS } from '../../formula/compile.js';
import type { ProfileInterval } from '../../inference/intervals.js';
import { curveReport, isLarge, rowsIn } from '../../report/curve/single.js';
import type { CurveView } from '../../report/curve/single.js';
import { mapValues } from '../../support/records.js';
import type { Table } from '../../table/types.js';
import { datesIn } from '../csv/flags.js';
import type { CurveFlags } from '../curve/flags.js';
import { readProblem } from '../curve/problem.js';
import { blameUser } from '../errors.js';
import { interruption } from '../interrupt.js';
import { publish } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration } from '../output/words.js';

/** Unless they are asked for, profiles may take so many milliseconds. */
const PROFILE_TIME = 1000;

/** Undefined unless all were found. */
async function profileOf(
  result: CurveResult,
  wanted: boolean | undefined,
  signal: AbortSignal,
  notes: string[],
): Promise<Record<string, ProfileInterval> | undefined> {
  if (wanted === false || Object.values(result.stderr).some(Number.isNaN)) return undefined;
  if (!wanted && isLarge(result)) {
    notes.push(
      `The intervals are symmetric, since there are over ${MOST_PARAMETERS} parameters: --profile gives profiles.`,
    );
    return undefined;
  }
  const profile = await result.profile(0.95, { signal, maxTime: wanted ? undefined : PROFILE_TIME });
  if (!Object.values(profile).some(({ ends }) => ends.includes('unknown'))) return profile;
  if (!signal.aborted)
    notes.push('The intervals are symmetric, since profiles take over a second: --profile waits for them.');
  return undefined;
}

function jsonOf({ result, profile, derived }: CurveView): object {
  const { params, stderr, fun, dof, r2, success, reason, message, warnings, undetermined, atBound } = result;
  const { robustScale, minima, logLikelihood, aic, aicc, bic } = result;
  const profileEnds = profile && mapValues(profile, ({ ends }) => ends);
  return {
    params,
    stderr,
    fun,
    dof,
    rows: rowsIn(result),
    r2,
    success,
    reason,
    message,
    warnings,
    undetermined,
    atBound,
    intervals: result.intervals(),
    profile: profile ?? null,
    profileEnds,
    derived,
    covariance: isLarge(result) ? null : result.covariance,
    logLikelihood,
    aic,
    aicc,
    bic,
    robustScale,
    minima,
  };
}

/** Resolves to what --save keeps, if the fit succeeded. */
export async function curveCommand(
  terminal: Terminal,
  file: string,
  flags: CurveFlags,
): Promise<{ curve: SavedCurve; table: Table } | undefined> {
  const problem = await readProblem(terminal, file, flags);
  const { title, table, formula, numbers, labels, parameters, options, caller, quantities } = problem;

  const columns = { ...numbers, ...Object.fromEntries(labels) };
  const [signal, began] = [interruption(), performance.now()];
  const doing = (what: string) => (): string =>
    `${what} ${counted(table.rows, 'row')}, ${duration(performance.now() - began)}`;
  const solution = await terminal.showing(doing('fitting'), () =>
    fitCurve(formula.text, columns, parameters, { ...options, signal }, caller).catch(blameUser),
  );
  const result = solution.result as unknown as CurveResult;
  const notes = [...solution.notes];
  const profile = await terminal.showing(doing('profiling'), () => profileOf(result, flags.profile, signal, notes));

  const remarks = [...notes, ...result.warnings.map(({ message }) => message)];
  const view: CurveView = {
    result,
    profile,
    dates: datesIn(table),
    derived: Object.fromEntries([...quantities].map(([name, text]) => [name, result.derive(text)])),
  };
  const report = { ...curveReport(view), title, notes: [...table.notes, ...remarks] };
  await publish(terminal, flags, report, jsonOf(view));
  for (const remark of remarks) terminal.note(remark);
  if (result.success) return { curve: savedCurve(formula, solution, table.names), table };
  process.exitCode = signal.aborted ? Number(signal.reason) : 1;
  return undefined;
}
