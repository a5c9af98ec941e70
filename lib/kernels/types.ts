import type { Vector } from '../arguments/vectors.js';
import type { BatchAddon } from './batch-types.js';
import type { CurveAddon } from './curve-types.js';
import type { DataAddon } from './data-types.js';
import type { DenseAddon } from './dense-types.js';
import type { ProcessAddon } from './process-types.js';

/** An instruction set that the kernels are compiled for. */
export type SimdLevel = 'avx512' | 'avx2' | 'sse2' | 'neon' | 'scalar';

export type RuleName = 'madam' | 'adam' | 'amsgrad' | 'descent';

/** The settings that stay the same from step to step. */
export type StepConstant = 'beta1' | 'beta2' | 'beta3' | 'eps' | 'softClip';

type StepSetting = StepConstant | 'taken' | 'moves' | 'checkFinite' | 'alpha' | 'l1' | 'l2' | 'weightDecay';

type Maybe = Vector | undefined;

/** What native/binding/ exports. */
export interface Addon extends DataAddon, CurveAddon, BatchAddon, DenseAddon, ProcessAddon {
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
  settings: Record<StepSetting, number>;
  stateLength(rule: number, theta: Vector): number;
  placeMoments(rule: number, theta: Vector, state: Float64Array): { moments: number[]; copies: number[] };
  gradientLimit(rule: number, theta: Vector): number;
  denseStep(state: ArrayBuffer, theta: Vector, gradient: Vector, out?: Vector, lower?: Vector, upper?: Vector): boolean;
  shortStep: (state: ArrayBuffer) => boolean;
  leastSquaresStep(
    state: ArrayBuffer,
    theta: Vector,
    A: Vector,
    b: Vector,
    out?: Vector,
    lower?: Vector,
    upper?: Vector,
  ): boolean;
  sampledStep(
    state: ArrayBuffer,
    theta: Vector,
    weights: Vector,
    out: Maybe,
    lower: Maybe,
    upper: Maybe,
    indices: Int32Array,
    slopes: Float64Array,
  ): boolean;

  predict(A: Vector, theta: Vector, out: Vector): void;
  leastSquaresGradient(A: Vector, theta: Vector, b: Vector, out: Vector): void;
}
