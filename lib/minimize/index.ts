export type { MinimizeProgress, MinimizeResult, RunOptions, StopReason } from '../search/run/types.js';
export { minimize } from './minimize.js';
export type { MethodOptions, MinimizeMethod, MinimizeOptions } from './types.js';
