export { fit } from './fit.js';
export type { FitOptions, FitProgress, LinearModel, PathPoint } from './types.js';
