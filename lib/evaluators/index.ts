export { CommandLoss } from './command/index.js';
export type { CommandLossOptions } from './command/index.js';
export type { EvaluateOptions, Evaluator, Loss } from './evaluator.js';
export type { FailureOptions } from './managed.js';
export { LossPool } from './pool/index.js';
export type { LossPoolOptions } from './pool/index.js';
