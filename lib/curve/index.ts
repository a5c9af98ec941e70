export type { Family } from '../fitting/families.js';
export type { Band } from '../statistics/propagation.js';
export { curveFit, curveFitEach } from './calls.js';
export { compareFits } from './comparison.js';
export type {
  CurveFits,
  EachColumns,
  EachMatrix,
  EachOptions,
  EachProgress,
  EachScale,
  EachStart,
} from './each/index.js';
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
