import { basename } from 'node:path';
import { messageOf } from '../../arguments/errors.js';
import type { Caller } from '../../curve/caller.js';
import { fitCurve } from '../../curve/curve-fit.js';
import type { CurveOptions, CurveResult } from '../../curve/index.js';
import { checkNames } from '../../curve/names.js';
import { formulaCurve, predict } from '../../curve/predict.js';
import { savedCurve } from '../../curve/saved.js';
import type { SavedCurve } from '../../curve/saved.js';
import { hasTrials } from '../../fitting/families.js';
import { namesOf } from '../../formula/expression.js';
import { namesIn, parseFormula } from '../../formula/formula.js';
import type { Formula } from '../../formula/formula.js';
import { parseDerived } from '../../inference/derived.js';
import type { ProfileInterval } from '../../inference/intervals.js';
import { toParameters } from '../../search/space/parameters.js';
import type { NamedStart } from '../../search/space/types.js';
import type { Table } from '../../table/types.js';
import { bindNames } from '../csv/bind.js';
import { readTable } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { UsageError } from '../errors.js';
import { interruption } from '../interrupt.js';
import { columnsOf, readText } from '../loss/data.js';
import { publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { counted, duration, quoted, whole } from '../output/words.js';
import { curveFacts, curveSections } from '../report/curve.js';
import type { CurveView } from '../report/curve.js';

type Passed = Pick<CurveOptions, 'absoluteSigma' | 'family' | 'robust' | 'robustScale' | 'global' | 'seed' | 'maxTime'>;

export interface CurveFlags extends CsvFlags, OutputFlags, Passed {
  model?: string;
  modelFile?: string;
  param?: NamedStart;
  sigma?: string;
  trials?: string;
  derive?: string[];
  profile?: boolean;
}

const place = (row: number): string => `in row ${whole(row + 1)} of those used`;

/** The command's user counts rows from 1, and has flags for options. */
const callerFor = ({ header, names }: Table): Caller => ({
  place,
  entry: (column, row) => `${column} ${place(row)}`,
  declaring: 'give it a --param',
  unread: header.filter((name) => !names.includes(name)),
});

/** What the library refuses came from the user. */
function blameUser(error: unknown): never {
  const isRefusal = [SyntaxError, TypeError, RangeError].some((Kind) => error instanceof Kind);
  throw isRefusal ? new UsageError(messageOf(error)) : error;
}

function checked<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    return blameUser(error);
  }
}

/** A flag that would be ignored is refused, before the file is read. */
function checkFlags(flags: CurveFlags): void {
  const { family = 'gaussian', robust } = flags;
  if (flags.robustScale !== undefined && !robust) throw new UsageError('--robust-scale needs --robust');
  if (flags.absoluteSigma && flags.sigma === undefined) throw new UsageError('--absolute-sigma needs --sigma');
  if (flags.trials !== undefined && !hasTrials(family)) throw new UsageError('--trials needs --family binomial');
  if (family !== 'gaussian' && (robust ?? flags.sigma) !== undefined) {
    throw new UsageError(`${robust ? '--robust' : '--sigma'} cannot be used with --family ${family}`);
  }
}

async function modelOf({ model, modelFile = '' }: CurveFlags, file: string): Promise<string> {
  if (modelFile === '-' && file === '-') throw new UsageError('the model and the table cannot both be standard input');
  return model ?? (await readText(modelFile, (text) => text.replace(/\r\n?/g, '\n').trim()));
}

/** Reads the columns that the formula names, after that of its scale. Its mistakes are found before the file is, and its names after. */
async function readFor(
  terminal: Terminal,
  file: string,
  flags: CurveFlags,
  scale?: string,
): Promise<{ table: Table; formula: Formula }> {
  const [model, declared] = [await modelOf(flags, file), Object.keys(flags.param ?? {})];
  const ifPresent = checked(() => namesIn(model));
  const bind = (header: readonly string[]): Map<string, number> => bindNames(model, declared, header);
  const table = await readTable(terminal, file, flags, {
    ifPresent,
    bind,
    numbers: scale === undefined ? [] : [scale],
  });
  const header = [...new Set([...table.header, ...table.names])];
  const formula = checked(() => parseFormula(model, (name) => table.names.includes(name)));
  checked(() => checkNames(formula, header, declared, callerFor(table)));
  return { table, formula };
}

/** The formulas of --derive by name. */
function quantitiesOf({ right, definitions }: Formula, { derive = [] }: CurveFlags): Map<string, string> {
  const named = derive.map((text): [string, string] => [
    checked(() => parseDerived(text, namesOf('parameter', right), definitions)).name,
    text,
  ]);
  const twice = named.find(([name], k) => named.findIndex(([other]) => other === name) < k);
  if (twice) throw new UsageError(`--derive names ${quoted(twice[0])} twice`);
  return new Map(named);
}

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
  const profile = await result.profile(0.95, { signal, maxTime: wanted ? undefined : PROFILE_TIME });
  if (!Object.values(profile).some(({ ends }) => ends.includes('unknown'))) return profile;
  if (!signal.aborted)
    notes.push('The intervals are symmetric, since profiles take over a second: --profile waits for them.');
  return undefined;
}

function jsonOf({ result, observed, profile, derived }: CurveView): object {
  const { params, stderr, fun, dof, r2, success, reason, message, warnings, undetermined, atBound } = result;
  const { covariance, robustScale, minima, logLikelihood, aic, aicc, bic } = result;
  const profileEnds = profile && Object.fromEntries(Object.entries(profile).map(([name, { ends }]) => [name, ends]));
  return {
    params,
    stderr,
    fun,
    dof,
    rows: observed.length,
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
    covariance,
    logLikelihood,
    aic,
    aicc,
    bic,
    robustScale,
    minima,
  };
}

/** What the charts need of the data. A binomial fit is drawn as shares. */
function drawnOf(
  { left, right }: Formula,
  table: Table,
  columns: Record<string, Float64Array>,
  { sigma, trials = 1 }: { sigma?: string; trials?: string | number },
): Pick<CurveView, 'observed' | 'inputs' | 'sigma' | 'dates'> {
  const values = predict(formulaCurve(left, [], new Float64Array(0)), columns);
  return {
    observed:
      trials === 1
        ? values
        : values.map((count, i) => count / (typeof trials === 'number' ? trials : columns[trials][i])),
    inputs: Object.fromEntries(namesOf('column', right).map((name) => [name, columns[name]])),
    sigma: sigma === undefined ? undefined : columns[sigma],
    dates: table.sources.flatMap(({ name, type }) => (type === 'date' ? [name] : [])),
  };
}

/** Resolves to what --save keeps, if the fit succeeded. */
export async function curveCommand(
  terminal: Terminal,
  file: string,
  flags: CurveFlags,
): Promise<{ curve: SavedCurve; table: Table } | undefined> {
  checkFlags(flags);
  const { param = {}, absoluteSigma, family, robust, robustScale, global, seed, maxTime } = flags;
  const count = /^\d+$/.test(flags.trials ?? '') ? Number(flags.trials) : undefined;
  const { table, formula } = await readFor(
    terminal,
    file,
    flags,
    flags.sigma ?? (count === undefined ? flags.trials : undefined),
  );
  const [columns, quantities] = [columnsOf(table), quantitiesOf(formula, flags)];
  const scales = { sigma: flags.sigma && table.names[0], trials: count ?? (flags.trials && table.names[0]) };

  const [signal, began] = [interruption(), performance.now()];
  const doing = (what: string) => (): string =>
    `${what} ${counted(table.rows, 'row')}, ${duration(performance.now() - began)}`;
  const options = { ...scales, absoluteSigma, family, robust, robustScale, global, seed, maxTime, signal };
  const solution = await terminal.showing(doing('fitting'), () =>
    fitCurve(formula.text, columns, param, options, callerFor(table)).catch(blameUser),
  );
  const result = solution.result as unknown as CurveResult;
  const notes = [...solution.notes];
  const profile = await terminal.showing(doing('profiling'), () => profileOf(result, flags.profile, signal, notes));

  const remarks = [...notes, ...result.warnings.map(({ message }) => message)];
  const view: CurveView = {
    result,
    formula,
    family,
    robust,
    profile,
    parameters: toParameters(param),
    predicted: result.predict(columns),
    ...drawnOf(formula, table, columns, scales),
    derived: Object.fromEntries([...quantities].map(([name, text]) => [name, result.derive(text)])),
  };
  const title = `${formula.target}, fitted from ${file === '-' ? 'standard input' : basename(file)}`;
  const report = { title, facts: curveFacts(view), notes: [...table.notes, ...remarks], sections: curveSections(view) };
  await publish(terminal, flags, report, jsonOf(view));
  for (const remark of remarks) terminal.note(remark);
  if (result.success) return { curve: savedCurve(formula, solution, table.names), table };
  process.exitCode = signal.aborted ? Number(signal.reason) : 1;
  return undefined;
}
