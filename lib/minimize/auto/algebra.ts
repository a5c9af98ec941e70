export * from '../../linalg/cholesky.js';
export * from '../../linalg/dense.js';
export * from '../../linalg/eigen.js';
