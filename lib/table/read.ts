// Reads the one table of a file that has the columns asked for.
import { counted, listed, quoted, whole } from '../support/words.js';
import { kindsOf } from './block.js';
import type { RowSink } from './block.js';
import { bare } from './cells.js';
import { Collector } from './collector.js';
import { reading, TableError } from './errors.js';
import { countKnown } from './header.js';
import { askedNames, knownNames } from './select.js';
import type { Sheet } from './sheets.js';
import { NOWHERE, tablesIn } from './tables.js';
import type { OpenTable } from './tables.js';
import type { Dialect, Selection, Table } from './types.js';

/** A table that has been read for the sake of a selection. */
interface Attempt {
  table: OpenTable;
  /** Whether it has every column that was asked for, how many of those by name, and whether it is a proper table. */
  merit: number[];
  /** What came of it. It is dropped once a better table has turned up. */
  outcome?: Collector | TableError;
}

/** From this many rows on, a table is no preamble. A fault in it is then reported without reading on. */
const SURELY_MEANT = 100;

/** A message lists this many tables. */
const MOST_LISTED = 5;

const byMerit = (a: number[], b: number[]): number => a.map((value, k) => value - b[k]).find(Boolean) ?? 0;

function caught<T>(work: () => T): T | TableError {
  try {
    return work();
  } catch (error) {
    if (error instanceof TableError) return error;
    throw error;
  }
}

/** @param least - The merit of the best table so far. One that has less is only passed over. */
async function attempt(table: OpenTable, selection: Selection, least: number[], native: boolean): Promise<Attempt> {
  const { layout, context, number } = table;
  let outcome = caught(() => new Collector(layout, selection, context));
  const hits = countKnown(layout.names, askedNames(selection));
  const merit = [Number(outcome instanceof Collector), hits, Number(number !== undefined)];
  if (!(outcome instanceof Collector) || byMerit(merit, least) < 0) {
    await table.read(NOWHERE);
    return { table, merit, outcome };
  }
  const collector = outcome;
  const guarded = (work: () => void): void => {
    const fault = outcome === collector ? caught(work) : undefined;
    if (fault && layout.sample.length >= SURELY_MEANT) throw fault;
    outcome = fault ?? outcome;
  };
  const sink: RowSink = {
    readsFirstColumn: collector.readsFirstColumn,
    labelled: collector.labelled,
    add: (row) => guarded(() => collector.add(row)),
    addPlain: native ? (run) => guarded(() => collector.addPlain(run)) : undefined,
  };
  await table.read(sink);
  return { table, merit, outcome };
}

function placeOf({ number, sheet: { name }, layout, lastLine }: OpenTable): string {
  const lines = `lines ${whole(layout.headerLine ?? layout.linesBefore + 1)} to ${whole(lastLine)}`;
  return `${number ? `table ${number}` : 'the table'} (${name === undefined ? '' : `sheet ${quoted(name)}, `}${lines})`;
}

function placesOf(attempts: Attempt[]): string {
  const more = attempts.length > MOST_LISTED ? ` and ${whole(attempts.length - MOST_LISTED)} more` : '';
  return (
    attempts
      .slice(0, MOST_LISTED)
      .map(({ table }) => placeOf(table))
      .join(', ') + more
  );
}

/** The largest of the best tables. One of another shape that is smaller is taken for a summary, and any other is a rival. */
function choose(attempts: Attempt[], { spell }: Dialect): Attempt {
  const [chosen, ...others] = attempts.toSorted((a, b) =>
    byMerit([...b.merit, b.table.rows], [...a.merit, a.table.rows]),
  );
  const shape = ({ table }: Attempt): string => kindsOf(table.layout).join();
  const isRival = (other: Attempt): boolean =>
    byMerit(other.merit, chosen.merit) === 0 &&
    (shape(other) === shape(chosen) || other.table.rows === chosen.table.rows);
  const rivals = chosen.merit[0] && chosen.table.number ? others.filter(isRival) : [];
  if (rivals.length === 0) return chosen;
  const all = attempts.filter((one) => one === chosen || rivals.includes(one));
  const sheets = new Set(all.map(({ table }) => table.sheet)).size > 1 ? `${spell('sheet')} or ` : '';
  throw new TableError(
    `it has ${counted(all.length, 'table')} that would do: ${placesOf(all)}. Choose with ${sheets}${spell('table')}`,
  );
}

/** What to tell of the rest of the file. */
function leftOut({ table }: Attempt, others: Attempt[], { spell, table: stated }: Dialect): string[] {
  const notes = [];
  const first = table.following.at(0);
  if (first)
    notes.push(
      `Left out what follows the table, from line ${whole(first.line)}: ${listed(first.cells.map(bare).filter(Boolean), 3)}.`,
    );
  if (others.length > 0 && !stated)
    notes.push(`Read ${placeOf(table)}, and not ${placesOf(others)}; ${spell('table')} chooses another.`);
  else if (table.sheet.name !== undefined) notes.push(`Read ${placeOf(table)}.`);
  return notes;
}

function onSheet({ name, caveat }: Sheet, error: TableError): TableError {
  if (name === undefined) return error;
  return new TableError(`sheet ${quoted(name)}: ${error.message}${caveat ? `. ${caveat}` : ''}`);
}

async function attemptsOn(file: string, dialect: Dialect, selection: Selection, native: boolean): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  let [best, count] = [undefined as Attempt | undefined, 0];
  for await (const table of tablesIn(file, dialect, knownNames(selection))) {
    count = table.number ?? count;
    // A file with nothing but a list has that as its first table.
    if (dialect.table && (table.number ?? (count > 0 ? 0 : 1)) !== dialect.table) {
      await table.read(NOWHERE);
      continue;
    }
    const latest = await attempt(table, selection, best?.merit ?? [0, 0, 0], native);
    if (dialect.table && table.number) return [latest];
    attempts.push(latest);
    const wins = !best || byMerit([...latest.merit, table.rows], [...best.merit, best.table.rows]) > 0;
    const loser = wins ? best : latest;
    if (loser) loser.outcome = undefined;
    if (wins) best = latest;
  }
  if (attempts.length > 0) return attempts;
  throw new TableError(
    `it has only ${counted(count, 'table')}, so ${dialect.spell('table', dialect.table)} is none of them`,
  );
}

/**
 * Reads a file into a table of numbers. docs/tables.md has the rules.
 * @param native - False leaves every row to the general reader, with which the native one must agree.
 */
export function loadTable(file: string, dialect: Dialect, selection: Selection, native = true): Promise<Table> {
  return reading(file, async () => {
    const attempts = await attemptsOn(file, dialect, selection, native);
    const chosen = choose(attempts, dialect);
    const { table: open, outcome = new TableError('it is empty') } = chosen;
    const table = outcome instanceof Collector ? caught(() => outcome.finish()) : outcome;
    if (table instanceof TableError) throw onSheet(open.sheet, table);
    // A caller who gave `ifPresent` can better explain why none of its names is a column.
    if (table.sources.length === 0 && !selection.ifPresent) throw new TableError('it has no column of numbers');
    const others = attempts.filter((other) => other !== chosen && other.table.number);
    return { ...table, notes: [...open.notes, ...leftOut(chosen, others, dialect), ...table.notes] };
  });
}
