export type { RobustLoss } from '../fitting/robust.js';
export type { Derived } from '../inference/derived.js';
export type { ProfileInterval, ProfileOptions } from '../inference/intervals.js';
export type { ProfileEnd } from '../inference/profile.js';
export type { Interval } from '../statistics/uncertainty.js';
export { leastSquares } from './least-squares.js';
export type {
  ResidualOptions,
  LeastSquaresOptions,
  LeastSquaresResult,
  NamedLeastSquaresOptions,
  NamedLeastSquaresResult,
} from './types.js';
