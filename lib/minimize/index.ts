export { minimize } from './minimize.js';
export type { MinimizeMethod, MinimizeOptions, MinimizeProgress, MinimizeResult, StopReason } from './types.js';
