// A table of results, as trials.
import { messageOf } from '../../arguments/errors.js';
import type { Choice, NamedPoint } from '../../evaluators/naming.js';
import type { Parameter } from '../../search/space/parameters.js';
import type { Ending } from '../../study/format.js';
import { toParams } from '../../study/space.js';
import { findColumn } from '../../table/select.js';
import { readTable } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { UsageError } from '../errors.js';
import type { Terminal } from '../output/terminal.js';
import { counted, quoted, whole } from '../output/words.js';

const holdsText = ({ choices }: Parameter): boolean => choices?.some((choice) => typeof choice !== 'number') ?? false;

/** A spreadsheet writes TRUE for true, and keeps -O2 from being a formula by an apostrophe. */
function choiceFor(cell: string, choices: readonly Choice[]): Choice {
  const plain = (choice: Choice): string => String(choice).normalize('NFC').replace(/^'/, '').toLowerCase();
  const alike = choices.filter((choice) => plain(choice) === plain(cell));
  return alike.length === 1 ? alike[0] : cell;
}

/** Every row is checked before any is used. A parameter that is fixed or conditional needs no column. */
export async function readResults(
  terminal: Terminal,
  file: string,
  flags: CsvFlags & { target: string },
  parameters: readonly Parameter[],
): Promise<{ params: NamedPoint; ending: Ending }[]> {
  const names = parameters.map(({ name }) => name);
  function bind(header: readonly string[]): Map<string, number> {
    const places = parameters.flatMap(({ name, min, max, when }): [string, number][] => {
      const place = findColumn(name, [...header]);
      if (place === undefined && min < max && !when)
        throw new UsageError(`${file} has no column for the parameter ${quoted(name)}`);
      return place === undefined ? [] : [[name, place]];
    });
    return new Map(places);
  }
  if (names.includes(flags.target))
    throw new UsageError(`--target names ${quoted(flags.target)}, which is a parameter`);
  const table = await readTable(terminal, file, flags, {
    numbers: [flags.target],
    ifPresent: names,
    bind,
    boundLabels: parameters.filter(holdsText).map(({ name }) => name),
    keepsGaps: () => true,
    keepsBlanks: true,
  });

  const losses = table.take(0);
  const columns = parameters.flatMap(({ name, choices = [] }) => {
    const j = table.names.indexOf(name, 1);
    const cells: ArrayLike<string | number | undefined> = j < 0 ? [] : table.column(j);
    return { name, values: Array.from(cells, (cell) => (typeof cell === 'string' ? choiceFor(cell, choices) : cell)) };
  });
  const rows = [...losses.keys()].filter((i) => !Number.isNaN(losses[i]));
  if (rows.length < table.rows)
    terminal.note(`Left out ${counted(table.rows - rows.length, 'row')} with no ${quoted(flags.target)}.`);
  return rows.map((i) => {
    const given = columns
      .map(({ name, values }) => [name, values[i]] as const)
      .filter(([, value]) => !Number.isNaN(value));
    try {
      return { params: toParams(parameters, Object.fromEntries(given)), ending: { fun: losses[i] } };
    } catch (error) {
      throw new UsageError(`in row ${whole(i + 1)} of ${file}, ${messageOf(error)}. Nothing was added.`);
    }
  });
}
