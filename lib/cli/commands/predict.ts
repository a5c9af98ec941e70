import { encodersFor } from '../../table/encode.js';
import { reading, TableError } from '../../table/errors.js';
import { NOWHERE, tablesIn } from '../../table/tables.js';
import type { OpenTable } from '../../table/tables.js';
import type { Dialect } from '../../table/types.js';
import { blameFile, dialectOf } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { UsageError } from '../errors.js';
import { openModel } from '../model/file.js';
import type { Model } from '../model/format.js';
import { Predictor } from '../model/predictor.js';
import type { TaskFlags } from '../model/task.js';
import type { Terminal } from '../output/terminal.js';
import { counted, whole } from '../output/words.js';

/** Why a table will not do for the model, if it will not. */
function faultOf({ sources, names }: Model, { layout, context }: OpenTable): TableError | undefined {
  try {
    encodersFor(sources, names, layout, context);
    return undefined;
  } catch (error) {
    if (error instanceof TableError) return error;
    throw error;
  }
}

/** Predicts the first table that has the model's columns, and any later one with the same names. It gives the notes. */
async function predictTables(terminal: Terminal, model: Model, file: string, dialect: Dialect): Promise<string[]> {
  const notes = new Set<string>();
  let [predictor, fault, skipped] = [undefined as Predictor | undefined, undefined as TableError | undefined, 0];
  for await (const table of tablesIn(
    file,
    dialect,
    model.sources.map(({ name }) => name),
  )) {
    const wanted = dialect.table ? table.number === dialect.table : (predictor?.suits(table.layout) ?? true);
    const own = wanted ? faultOf(model, table) : undefined;
    if (!wanted || own) {
      if (table.number ?? !fault) fault = own ?? fault;
      skipped += Number(table.number !== undefined);
      await table.read(NOWHERE);
      continue;
    }
    const sink = (predictor ??= new Predictor(model, table.layout, table.context, (text) => terminal.result(text)));
    await table.read(sink, () => (sink.flush(), terminal.readerHasGone()));
    if (await terminal.readerHasGone()) return [];
    for (const note of table.notes) notes.add(note);
    // Rows that nothing sets off from the table keep their places, as any other that is damaged does.
    if (table.runsToEnd) for (const row of table.following) sink.add(row);
    else notes.add(`Left out what follows the table, from line ${whole(table.following[0].line)}.`);
  }
  if (!predictor) throw fault ?? new TableError(`it has only ${counted(skipped, 'table')}`);
  if (skipped > 0 && !dialect.table) notes.add(`Left out ${counted(skipped, 'other table')}; --table chooses one.`);
  return [...notes, ...predictor.finish()];
}

export async function predictCommand(
  terminal: Terminal,
  modelFile: string,
  file: string,
  flags: CsvFlags & TaskFlags,
): Promise<void> {
  if (modelFile === '-' && file === '-') throw new UsageError('the model and the table cannot both be standard input');
  const intervals = flags.intervals ?? flags.confidence;
  if (flags.level !== undefined && !intervals) throw new UsageError('--level needs --intervals');
  const model = await openModel(modelFile, { ...flags, intervals });
  const dialect = dialectOf({ ...flags, missing: [...model.missing, ...(flags.missing ?? [])] });
  const notes = await reading(file, () => predictTables(terminal, model, file, dialect)).catch(blameFile);
  for (const note of notes) terminal.note(note);
}
