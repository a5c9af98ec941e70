import { constrainedTable } from './constrained.mjs';
import { mixedTable } from './mixed.mjs';
import { overheadTable } from './overhead.mjs';

export default async () => [await constrainedTable(), await mixedTable(), await overheadTable()];
