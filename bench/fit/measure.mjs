// usage: measure.mjs FILE L1 REPEATS. A process of its own, so that its peak memory is that of these fits.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fit, runtime } from 'madam-opt';
import { peakBytes } from '../peak.cjs';
import { slow } from '../peers.mjs';
import { split } from './problem.mjs';

const [l1, repeats] = process.argv.slice(3).map(Number);
const bytes = readFileSync(process.argv[2]);
const { A, b } = split(new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8));
runtime();
const before = process.memoryUsage.rss();

const PERIOD = 5;
let [late, last] = [0, performance.now()];
function tick() {
  late = Math.max(late, performance.now() - last - PERIOD);
  last = performance.now();
}
const timer = setInterval(tick, PERIOD);

const times = [];
let model;
do {
  const start = performance.now();
  model = await fit(A, b, { l1 });
  times.push(performance.now() - start);
} while (times.length < repeats);
tick();
clearInterval(timer);

const copies = (peakBytes() - before) / (A.data.byteLength + b.byteLength);
const squares = model.predict(A).reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0);
const objective = squares / (2 * A.rows) + l1 * model.coefficients.reduce((sum, value) => sum + Math.abs(value), 0);

/** A virtual machine hands freed memory back to its host within seconds, and a fit then pays for it again. */
async function afterPause() {
  await sleep(3000);
  const resumed = performance.now();
  await fit(A, b, { l1 });
  return performance.now() - resumed;
}

const rested = slow ? await afterPause() : undefined;
console.log(JSON.stringify({ times, rested, objective, converged: model.converged, copies, late }));
