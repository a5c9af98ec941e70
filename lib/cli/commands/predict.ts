import { withTable } from '../../table/read.js';
import { RowSplitter } from '../../table/rows.js';
import { blameFile, dialectOf } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { UsageError } from '../errors.js';
import { openModel } from '../model/file.js';
import { Predictor } from '../model/predictor.js';
import type { Terminal } from '../output/terminal.js';

export async function predictCommand(
  terminal: Terminal,
  modelFile: string,
  file: string,
  flags: CsvFlags,
): Promise<void> {
  if (modelFile === '-' && file === '-') throw new UsageError('the model and the table cannot both be standard input');
  const model = await openModel(modelFile);
  const dialect = dialectOf({ ...flags, missing: [...model.missing, ...(flags.missing ?? [])] });
  const known = model.sources.map(({ name }) => name);
  const notes = await withTable(file, dialect, known, async ({ layout, context, first, rest }) => {
    const predictor = new Predictor(model, layout, context, (text) => terminal.result(text));
    const splitter = new RowSplitter(layout.delimiter, layout.linesBefore, (row) => predictor.add(row));
    if (first) splitter.write(first);
    for await (const block of rest) {
      predictor.flush();
      splitter.write(block);
    }
    splitter.end();
    const own = predictor.finish();
    return [...layout.notes, splitter.note, context.numbers.note, ...own];
  }).catch(blameFile);
  for (const note of notes) if (note !== undefined) terminal.note(note);
}
