import { loadTable } from '../../table/read.js';
import type { Table } from '../../table/types.js';
import { dialectOf } from './flags.js';

export const readCsv = (file: string): Promise<Table> => loadTable(file, dialectOf({}), {});
