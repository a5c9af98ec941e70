export type {
  MinimizeProgress,
  MinimizeResult,
  Minimum,
  NamedOptions,
  NamedResult,
  RunOptions,
  StopReason,
  Warning,
  WarningCode,
} from '../search/run/types.js';
export type { ChoiceParameter, NamedStart, NumberParameter, Params, When } from '../search/space/types.js';
export { minimize } from './minimize.js';
export type { MethodOptions, MinimizeMethod, MinimizeOptions, NamedMinimizeOptions } from './types.js';
