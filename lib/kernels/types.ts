import type { Vector } from '../arguments/vectors.js';

/** An instruction set that the kernels are compiled for. */
export type SimdLevel = 'avx512' | 'avx2' | 'sse2' | 'neon' | 'scalar';

export type RuleName = 'madam' | 'adam' | 'amsgrad' | 'descent';

/** The settings that stay the same from step to step. */
export type Constant = 'beta1' | 'beta2' | 'beta3' | 'eps' | 'softClip';

type Setting = Constant | 'taken' | 'moves' | 'checkFinite' | 'alpha' | 'l1' | 'l2' | 'weightDecay';

type Maybe = Vector | undefined;

/** One fit in native/binding/fit.cpp, with its own copy of A and b. */
export interface NativeFit {
  /** Copies in the next entries of A, and after those, of b. Returns how many came before one that is not finite. */
  append(values: Vector): number;
  /** Solves on another thread. `onEnd` is called however that ends. */
  start(l1: number, l2: number, intercept: boolean, onEnd: () => void): void;
  /** Stops the solver, if it is running, and frees the copy. */
  cancel(): void;
  iterations(): number;
  /** Fills in the coefficients, once. Undefined if the solver was cancelled or ran out of memory. */
  result(coefficients: Float64Array): { intercept: number; converged: boolean } | undefined;
}

/** What native/binding/ exports. */
export interface Addon {
  /** What this machine supports, best first. */
  levels: SimdLevel[];
  maxThreads: number;
  getSimd(): SimdLevel;
  setSimd(level: SimdLevel): void;
  /** 0 until it is set. */
  getThreads(): number;
  setThreads(count: number): void;
  preferHugePages(vector: Vector): void;

  rules: Record<RuleName, number>;
  /** Where each setting stands in a state. */
  settings: Record<Setting, number>;
  stateLength(rule: number, theta: Vector): number;
  placeMoments(rule: number, theta: Vector, state: Float64Array): number[];
  gradientLimit(rule: number, theta: Vector): number;
  denseStep(
    state: Float64Array,
    theta: Vector,
    gradient: Vector,
    out?: Vector,
    lower?: Vector,
    upper?: Vector,
  ): boolean;
  leastSquaresStep(
    state: Float64Array,
    theta: Vector,
    A: Vector,
    b: Vector,
    out?: Vector,
    lower?: Vector,
    upper?: Vector,
  ): boolean;
  sampledStep(
    state: Float64Array,
    theta: Vector,
    weights: Vector,
    out: Maybe,
    lower: Maybe,
    upper: Maybe,
    indices: Int32Array,
    slopes: Float64Array,
  ): void;

  predict(A: Vector, theta: Vector, out: Vector): void;
  leastSquaresGradient(A: Vector, theta: Vector, b: Vector, out: Vector): void;

  /** Undefined if there is no memory for the copy. */
  createFit(rows: number, cols: number): NativeFit | undefined;
}
