export type { RobustLoss } from '../statistics/robust.js';
export type { Interval } from '../statistics/uncertainty.js';
export { leastSquares } from './least-squares.js';
export type {
  ResidualOptions,
  LeastSquaresOptions,
  LeastSquaresResult,
  NamedLeastSquaresOptions,
  NamedLeastSquaresResult,
} from './types.js';
