// usage: cost.mjs ROWS. Prints one fit's memory and its effect on timers, from a process of its own.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { curveFit } from 'madam-opt';
import { peakBytes } from '../peak.cjs';
import { dataOf, FORMULA, START } from './peaks.mjs';

const data = dataOf(Number(process.argv[2]));
await curveFit(FORMULA, dataOf(100_000), START);
const [before, delay] = [peakBytes(), monitorEventLoopDelay({ resolution: 1 })];
delay.enable();
await sleep(5);
await curveFit(FORMULA, data, START);
await sleep(5);
const copies = (peakBytes() - before) / (2 * data.x.byteLength);
console.log(JSON.stringify({ copies, late: delay.max / 1e6 }));
