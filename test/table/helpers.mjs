import { dialectOf } from '../../dist/cli/csv/flags.js';
import { loadTable } from '../../dist/table/read.js';
import { saved } from '../cli/helpers.mjs';

/** Reads a file as the command does, into plain arrays. */
export async function readFile(file, { target, native, ...flags } = {}) {
  const selection = { ...flags, numbers: target === undefined ? [] : [target] };
  const { names, rows, notes, column } = await loadTable(file, dialectOf(flags), selection, native);
  return { rows, notes, columns: Object.fromEntries(names.map((name, j) => [name, [...column(j)]])) };
}

export const read = (content, options) => readFile(saved(content), options);

export const columns = async (content, options) => (await read(content, options)).columns;
