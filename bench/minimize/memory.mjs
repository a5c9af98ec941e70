// usage: node memory.mjs N. Minimizes a chain of N springs with its gradient, and prints what that took.
import { minimize } from 'madam-opt';
import { peakBytes } from '../peak.cjs';

const n = Number(process.argv[2]);
const rest = Float64Array.from({ length: n }, (_, i) => Math.sin(i));
const offset = (/** @type {Float64Array} */ x, /** @type {number} */ i) => x[i] - rest[i];
const stretch = (/** @type {Float64Array} */ x, /** @type {number} */ i) =>
  i > 0 && i < n ? offset(x, i) - offset(x, i - 1) : 0;

const before = peakBytes();
const { fun, nfev, success } = await minimize(
  (x) => x.reduce((sum, _, i) => sum + offset(x, i) ** 2 + offset(x, i) ** 4 + 5 * stretch(x, i) ** 2, 0),
  new Float64Array(n),
  {
    gradient: (x) =>
      x.map((_, i) => 2 * offset(x, i) + 4 * offset(x, i) ** 3 + 10 * (stretch(x, i) - stretch(x, i + 1))),
  },
);
console.log(JSON.stringify({ fun, nfev, success, bytes: peakBytes() - before }));
