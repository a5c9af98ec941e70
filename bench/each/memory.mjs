// Prints the peak memory of a batch beyond its data and its results, in copies of the data. It needs a process to itself.
import { curveFitEach } from 'madam-opt';
import { peakBytes } from '../peak.cjs';
import { ALIKE, simulate, startOf } from './batches.mjs';

const [kind] = Object.values(ALIKE);
await curveFitEach(kind.formula, simulate(kind, 1000), startOf(kind));
const data = simulate(kind, Number(process.argv[2]));
const before = process.memoryUsage.rss();
const { params, stderr, fun, r2, rows, dof, success, keys } = await curveFitEach(kind.formula, data, startOf(kind));
const columns = [...Object.values(params), ...Object.values(stderr), fun, r2, rows, dof, success];
const results = columns.reduce((sum, { byteLength }) => sum + byteLength, 8 * keys.length);
console.log((peakBytes() - before - results) / data.y.data.byteLength);
