export { Adam } from './adam.js';
export type { AdamOptions } from './adam.js';
export { Descent } from './descent.js';
export { Madam } from './madam.js';
export type { MadamOptions, MadamStepOptions } from './madam.js';
export type { Optimizer } from './optimizer.js';
export type {
  LoadOptions,
  LossStepOptions,
  MomentOptions,
  OptimizerOptions,
  Schedule,
  StepOptions,
} from './options.js';
