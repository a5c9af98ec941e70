/** @module madam-opt */
export type { Bounds } from './arguments/bounds.js';
export type { Matrix, MatrixLike } from './arguments/matrices.js';
export type { Vector, VectorLike } from './arguments/vectors.js';
export * from './curve/index.js';
export * from './evaluators/index.js';
export * from './fit/index.js';
export * from './least-squares/index.js';
export * from './minimize/index.js';
export * from './optimizers/index.js';
export * from './study/index.js';
export { runtime, setThreads } from './kernels/runtime.js';
export type { Runtime } from './kernels/runtime.js';
export type { SimdLevel } from './kernels/types.js';
