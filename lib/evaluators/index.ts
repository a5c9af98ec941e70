export type { EvaluateOptions, Evaluator, Loss } from './evaluator.js';
