export { CommandLoss } from './command/index.js';
export type { CommandLossOptions } from './command/index.js';
export type { EvaluateOptions, Evaluator, Loss } from './evaluator.js';
export type { Json } from './extra.js';
export type { FailureOptions } from './managed.js';
export type { Choice, NamedPoint } from './naming.js';
export type { Constrained, ConstraintValues, Expects, LossResult, Outcome, ResidualsResult } from './outcome.js';
export { LossPool } from './pool/index.js';
export type { LossPoolOptions } from './pool/index.js';
