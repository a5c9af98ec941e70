// Work that could hold up a server. Each load makes its data, and gives the call that is timed.
import { curveFit, curveFitEach, leastSquares } from 'madam-opt';

/** @typedef {{ maxTime: number }} Limit */
/** @typedef {() => (limit: Limit) => Promise<{ reason: string }>} Load */

const filled = (/** @type {number} */ length, /** @type {(i: number) => number} */ entry) =>
  new Float64Array(length).map((_, i) => entry(i));

/** A chain of Rosenbrock's valleys, with as many more residuals as are asked for. @param {number} rows */
const chain = (rows) => (/** @type {Float64Array} */ x) => {
  const [n, residuals] = [x.length, new Float64Array(rows)];
  for (let i = 0; i < rows; i++) {
    const j = (i >> 1) % n;
    residuals[i] = i % 2 === 0 ? 10 * (x[(j + 1) % n] - x[j] * x[j]) : 1 + 1e-6 * i - x[j];
  }
  return residuals;
};

/** @type {(n: number, rows: number, options?: import('madam-opt').LeastSquaresOptions) => Load} */
const squares = (n, rows, options) => () => (limit) =>
  leastSquares(
    chain(rows),
    filled(n, (j) => (j % 2 === 0 ? -1.2 : 1)),
    { ...options, ...limit },
  );

/** A sum of like terms, each with three parameters, which fills most of the longest legal formula. */
function sumOf(/** @type {number} */ terms, /** @type {(k: number) => string} */ term, /** @type {number} */ rows) {
  const ks = Array.from({ length: terms }, (_, k) => k);
  const x = filled(rows, (i) => (terms * i) / rows);
  return {
    formula: `y = ${ks.map(term).join('+')}`,
    data: { x, y: x.map((at, i) => 2 + Math.cos(2 * Math.PI * at) + 0.1 * Math.sin(i * i)) },
    start: Object.fromEntries(ks.flatMap((k) => Object.entries({ [`a${k}`]: 1, [`m${k}`]: k + 0.1, [`s${k}`]: 0.4 }))),
  };
}

export const peaks = (/** @type {number} */ rows, terms = 66) =>
  sumOf(terms, (k) => `a${k}*exp(-((x-m${k})/s${k})^2)`, rows);

const slowFunctions = (/** @type {number} */ rows) =>
  sumOf(66, (k) => `a${k}*erf(atan(sinh(erfc(atan(cosh(erf((x-m${k})/s${k})))))))`, rows);

/** @type {(make: () => ReturnType<typeof sumOf>, guessed: boolean, options?: import('madam-opt').CurveOptions) => Load} */
const curve = (make, guessed, options) => () => {
  const { formula, data, start } = make();
  return (limit) => curveFit(formula, data, guessed ? start : {}, { ...options, ...limit });
};

/** @type {Load} */
const withInteger = () => {
  const { formula, data, start } = peaks(300_000, 4);
  return (limit) => curveFit(formula, data, { ...start, m0: { start: 0, min: -5, max: 5, integer: true } }, limit);
};

/** Wells whose rows take turns. @type {(make: () => ReturnType<typeof sumOf>, wells: number, guessed: boolean) => Load} */
const batch = (make, wells, guessed) => () => {
  const { formula, data, start } = make();
  const well = data.x.map((_, i) => i % wells);
  return (limit) => curveFitEach(formula, { ...data, well }, guessed ? start : {}, { by: 'well', ...limit });
};

/** Each with the time limit, in milliseconds. @type {[string, Load, number][]} */
export const LOADS = [
  ['leastSquares, 500 parameters', squares(500, 1000), 1000],
  ['leastSquares, 1,000 parameters', squares(1000, 2000), 5000],
  ['the same, robust and bounded', squares(1000, 2000, { robust: 'huber', bounds: Array(1000).fill([-1.5, 1]) }), 3000],
  ['leastSquares, 20 parameters and 200,000 residuals', squares(20, 200_000), 1000],
  ['198 parameters on 1,000,000 rows', curve(() => peaks(1e6), true), 200],
  ['the same with no start', curve(() => peaks(1e6), false), 2000],
  ['the same, robust', curve(() => peaks(1e6), true, { robust: 'cauchy' }), 1000],
  ['198 parameters on 2,000 rows, with no start', curve(() => peaks(2000), false), 2000],
  ['462 slow functions on 1,000,000 rows', curve(() => slowFunctions(1e6), true), 200],
  ['the same with no start', curve(() => slowFunctions(1e6), false), 2000],
  ['a formula with an integer, on 300,000 rows', withInteger, 1000],
  ['curveFitEach, 100,000 groups of 32 rows', batch(() => peaks(3.2e6, 2), 100_000, false), 1000],
  ['curveFitEach, 198 parameters in 1,000 groups', batch(() => peaks(1e6), 1000, false), 2000],
];
