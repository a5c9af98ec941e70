// Reads a model and its table, for one fit or for a fit of each group.
import { basename } from 'node:path';
import type { Caller } from '../../curve/caller.js';
import { checkNames } from '../../curve/names.js';
import { namesOf } from '../../formula/expression.js';
import { groupingColumnsIn, namesIn, parseFormula } from '../../formula/formula.js';
import type { Formula } from '../../formula/formula.js';
import { namerFor, namesAtLevels } from '../../formula/groups.js';
import { parseDerived } from '../../inference/derived.js';
import type { NamedStart } from '../../search/space/types.js';
import type { Level } from '../../support/levels.js';
import type { Table } from '../../table/types.js';
import { bindNames } from '../csv/bind.js';
import { readTable } from '../csv/flags.js';
import { checked, UsageError } from '../errors.js';
import { readText } from '../loss/data.js';
import type { NumericColumns } from '../loss/data.js';
import type { Terminal } from '../output/terminal.js';
import { quoted, whole } from '../output/words.js';
import { checkFlags } from './flags.js';
import type { CurveFlags, Passed } from './flags.js';
import { markUnmeasured } from './responses.js';
import { columnsIn, respelled, scalesOf } from './scale.js';
import type { Scales } from './scale.js';

export interface CurveProblem {
  /** For a report. */
  title: string;
  table: Table;
  formula: Formula;
  numbers: NumericColumns;
  /** The columns that name groups. */
  labels: Map<string, string[]>;
  parameters: NamedStart;
  options: Passed & { sigma?: Scales; trials?: Scales };
  caller: Caller;
  /** The formulas of --derive by name. */
  quantities: Map<string, string>;
}

type Columns = Pick<CurveProblem, 'numbers' | 'labels'>;

const place = (row: number): string => `in row ${whole(row + 1)} of those used`;

/** The command's user counts rows from 1, and has flags for options. */
const callerFor = ({ header, names }: Table): Caller => ({
  place,
  entry: (column, row) => `${column} ${place(row)}`,
  declaring: 'give it a --param',
  unread: header.filter((name) => !names.includes(name)),
});

async function modelOf({ model, modelFile = '' }: CurveFlags, file: string): Promise<string> {
  if (modelFile === '-' && file === '-') throw new UsageError('the model and the table cannot both be standard input');
  return model ?? (await readText(modelFile, (text) => text.replace(/\r\n?/g, '\n').trim()));
}

/** Every parameter's name, with a grouped one's at each level. */
function parametersOf(formula: Formula, { numbers, labels }: Columns): string[] {
  const levelsIn = (column: string): Level[] => [...new Set<Level>(labels.get(column) ?? numbers[column])];
  const levels = new Map(Array.from(formula.grouped.values(), (column) => [column, levelsIn(column)]));
  return namesOf('parameter', formula.right).flatMap((name) => namesAtLevels(formula, levels, name));
}

function quantitiesOf(formula: Formula, columns: Columns, { derive = [] }: CurveFlags): Map<string, string> {
  const names = derive.length > 0 ? parametersOf(formula, columns) : [];
  const named = derive.map((text): [string, string] => [
    checked(() => parseDerived(text, names, formula.definitions)).name,
    text,
  ]);
  const twice = named.find(([name], k) => named.findIndex(([other]) => other === name) < k);
  if (twice) throw new UsageError(`--derive names ${quoted(twice[0])} twice`);
  return new Map(named);
}

function columnsOf(table: Table): Columns {
  const [numbers, labels] = [new Map<string, Float64Array>(), new Map<string, string[]>()];
  table.names.forEach((name, j) => {
    const column = table.column(j);
    if (Array.isArray(column)) labels.set(name, column);
    else numbers.set(name, column);
  });
  return { numbers: Object.fromEntries(numbers), labels };
}

/**
 * Reads the columns that the formula names, after those of its scales. Its mistakes are found before the file is, and
 * its names after.
 */
export async function readProblem(terminal: Terminal, file: string, flags: CurveFlags): Promise<CurveProblem> {
  checkFlags(flags);
  const {
    param: parameters = {},
    by,
    absoluteSigma,
    family,
    robust,
    robustScale,
    global,
    seed,
    maxTime,
    time,
    series,
  } = flags;
  const model = await modelOf(flags, file);
  const [numeric, groupings] = [checked(() => namesIn(model, time)), groupingColumnsIn(model)];
  const parting = series === undefined ? groupings : [...groupings, series];
  if (by !== undefined && groupings.length > 0)
    throw new UsageError(
      '--by gives each group all the parameters, so the formula cannot group some in square brackets',
    );
  const [declared, scales] = [Object.keys(parameters).map(namerFor(model)), scalesOf(flags, model)];
  const formulaOver = (names: string[]): Formula =>
    checked(() => parseFormula(model, (name) => names.includes(name), { time }));
  // A group keeps its row even if all its values are missing, and a row that lacks one response has the others.
  const keepsGaps = (names: string[]): boolean => by !== undefined || formulaOver(names).equations.length > 1;
  const table = await readTable(terminal, file, flags, {
    ifPresent: [...numeric, ...parting],
    boundLabels: parting.filter((name) => !numeric.includes(name)),
    bind: (header) => checked(() => bindNames(model, declared, header, flags)),
    numbers: columnsIn(scales),
    labels: by === undefined ? [] : [by],
    keepsGaps,
  });

  const [formula, caller] = [formulaOver(table.names), callerFor(table)];
  checked(() => checkNames(formula, [...new Set([...table.header, ...table.names])], declared, caller));
  const scale = { [flags.sigma === undefined ? 'trials' : 'sigma']: scales && respelled(scales, table.names) };
  const targets = formula.equations.map(({ target }) => target).join(', ');
  const columns = columnsOf(table);
  const problem: CurveProblem = {
    title: `${targets}, fitted from ${file === '-' ? 'standard input' : basename(file)}`,
    table,
    formula,
    ...columns,
    parameters,
    options: { ...scale, absoluteSigma, family, robust, robustScale, global, seed, maxTime, time, series },
    caller,
    quantities: quantitiesOf(formula, columns, flags),
  };
  for (const note of keepsGaps(table.names) ? markUnmeasured(problem) : []) {
    table.notes.push(note);
    terminal.note(note);
  }
  return problem;
}
