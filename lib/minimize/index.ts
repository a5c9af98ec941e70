export { minimize } from './minimize.js';
export type {
  MethodOptions,
  MinimizeMethod,
  MinimizeOptions,
  MinimizeProgress,
  MinimizeResult,
  StopReason,
} from './types.js';
