export { fit } from './fit.js';
export type { FitOptions, FitProgress, LinearModel } from './types.js';
