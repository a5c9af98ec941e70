/**
 * Qiskit's optimizer interface, on this package's optimizers.
 * @module madam-opt/qiskit
 */
export { ADAM } from './adam.js';
export type { ADAMOptions } from './adam.js';
export { GradientDescent } from './gradient-descent.js';
export type { GradientDescentOptions, LearningRate } from './gradient-descent.js';
export type { Gradient, QiskitObjective, ObjectiveFunction } from './objective.js';
export type { OptimizerResult, QiskitOptimizer } from './optimizer.js';
export { OptimizerSupportLevel } from './support-levels.js';
