export { curveFit } from './curve-fit.js';
export type { Band, Columns, CurveOptions, CurveResult } from './types.js';
