import { Adam, Madam } from 'madam-opt';

/**
 * @typedef {import('madam-opt').Vector} Vector
 * @typedef {Float64ArrayConstructor | Float32ArrayConstructor} VectorType
 * @typedef {object} Case
 * @property {string} work
 * @property {number} target our speed over the best peer's
 * @property {Record<string, number>} otherTargets the least figure wanted, by column of the second table
 * @property {Record<string, string>} peers each peer's name for the same work
 * @property {string} stream
 * @property {(Type: VectorType) => () => unknown} ours
 * @property {() => () => unknown} plain
 */

/**
 * @param {VectorType} Type
 * @param {number} length
 * @returns {Vector}
 */
export function noise(Type, length) {
  const vector = new Type(length);
  const period = Math.min(length, 100_003);
  for (let i = 0; i < period; i++) vector[i] = 4 * Math.random() - 2;
  for (let at = period; at < length; at += period) vector.copyWithin(at, 0, period);
  return vector;
}

/** @param {number} n */
function plainAdam(n) {
  const [theta, g, m, v] = [noise(Float64Array, n), noise(Float64Array, n), new Float64Array(n), new Float64Array(n)];
  let t = 0;
  return () => {
    const rate = (1e-3 * Math.sqrt(1 - 0.999 ** ++t)) / (1 - 0.9 ** t);
    for (let i = 0; i < n; i++) {
      m[i] = 0.9 * m[i] + 0.1 * g[i];
      v[i] = 0.999 * v[i] + 0.001 * g[i] * g[i];
      theta[i] -= (rate * m[i]) / (Math.sqrt(v[i]) + 1e-8);
    }
  };
}

/**
 * @param {number} rows
 * @param {number} cols
 */
function plainLeastSquares(rows, cols) {
  const [A, b, theta, gradient] = [rows * cols, rows, cols, cols].map((length) => noise(Float64Array, length));
  return () => {
    gradient.fill(0);
    for (let i = 0, at = 0; i < rows; i++, at += cols) {
      let residual = -b[i];
      for (let j = 0; j < cols; j++) residual += A[at + j] * theta[j];
      for (let j = 0; j < cols; j++) gradient[j] += 2 * residual * A[at + j];
    }
  };
}

const count = (/** @type {number} */ n) => n.toLocaleString('en');
const float32Target = (/** @type {number} */ parameters) => parameters >= 16_384 && { 'Float32 gain': 1.7 };

/**
 * @param {new (theta: Vector) => import("madam-opt").Optimizer<Vector>} Class
 * @param {number} n
 * @param {number} target
 * @param {{ checkFinite: false }} [options]
 * @returns {Case}
 */
const stepCase = (Class, n, target, options) => ({
  work: `${Class.name} ${count(n)}${options ? ', unchecked' : ''}`,
  target,
  otherTargets: {
    ...(n === 10 && { 'over JavaScript': 0.7 }),
    ...(options && { 'of streaming': 0.91 }),
    ...float32Target(n),
  },
  peers: { PyTorch: `adam:${n}:64`, Optax: `optax:${n}:64` },
  stream: `step:${n}`,
  ours(Type) {
    const [optimizer, gradient] = [new Class(noise(Type, n)), noise(Type, n)];
    return () => optimizer.update(gradient, options);
  },
  plain: () => plainAdam(n),
});

/**
 * @param {number} rows
 * @param {number} cols
 * @param {number} target
 * @param {Case['otherTargets']} [otherTargets]
 * @returns {Case}
 */
const leastSquaresCase = (rows, cols, target, otherTargets) => ({
  work: `least squares ${count(rows)} × ${count(cols)}`,
  target,
  otherTargets: { ...otherTargets, ...float32Target(cols) },
  peers: { OpenBLAS: `ols:${rows}:${cols}:64` },
  stream: `read:${rows * cols}`,
  ours(Type) {
    const [madam, A, b] = [
      new Madam(noise(Type, cols)),
      { data: noise(Type, rows * cols), rows, cols },
      noise(Type, rows),
    ];
    return () => madam.updateOls(A, b);
  },
  plain: () => plainLeastSquares(rows, cols),
});

const both = [Adam, Madam];

export const stepCases = [
  ...both.map((Class) => stepCase(Class, 10, 20)),
  ...both.map((Class) => stepCase(Class, 1000, 5)),
  stepCase(Adam, 16_384, 4),
  stepCase(Madam, 16_384, 4.5),
  stepCase(Adam, 1_000_000, 1.15),
  stepCase(Madam, 1_000_000, 1.7),
  ...both.map((Class) => stepCase(Class, 16_000_000, 1, { checkFinite: false })),
  ...both.map((Class) => stepCase(Class, 16_000_000, 0.8)),
];

export const leastSquaresCases = [
  leastSquaresCase(32, 250, 2.5),
  leastSquaresCase(500, 250, 1.3),
  leastSquaresCase(100_000, 16, 1.3),
  leastSquaresCase(20_000, 1000, 1.5, { 'of streaming': 0.8 }),
  leastSquaresCase(200_000, 200, 1.5),
  leastSquaresCase(100, 200_000, 1.5),
];

export const cases = [...stepCases, ...leastSquaresCases];
