// Stands in for a simulator in any language: it takes options, logs as it goes, and prints its misfit last.
import { parseArgs } from 'node:util';

const { values } = parseArgs({ options: { k: { type: 'string' }, c: { type: 'string' } } });
const [k, c] = [Number(values.k), Number(values.c)];

// Where a unit mass on a spring with k = 4 and c = 0.5 is, each half second after it is let go at 1.
const observed = [0.5757, -0.2231, -0.6637, -0.4669, 0.0662, 0.4275, 0.3611, 0.0156];

console.log(`Simulating with k = ${k} and c = ${c}`);
const [steps, dt] = [5000, 1e-4];
let [x, v, misfit] = [1, 0, 0];
for (const position of observed) {
  for (let step = 0; step < steps; step++) {
    v -= dt * (k * x + c * v);
    x += dt * v;
  }
  misfit += (x - position) ** 2;
}
console.log(misfit);
