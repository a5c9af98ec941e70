export type { Family } from '../fitting/families.js';
export type { Band } from '../statistics/propagation.js';
export { compareFits } from './comparison.js';
export { curveFit } from './curve-fit.js';
export type {
  BandOptions,
  ByResponse,
  Columns,
  Comparison,
  CurveOptions,
  CurveResult,
  Inverse,
  ResponsesOf,
  RowScale,
} from './types.js';
