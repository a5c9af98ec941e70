import type { Box } from '../arguments/bounds.js';
import { vectorType } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { addon } from './addon.js';
import type { StepConstant, RuleName } from './types.js';

const MOMENTS = ['m', 'v', 'vMax'];

/** One rule's state for one θ, and the native steps that advance it. A step that fails changes nothing. */
export class Stepper {
  readonly rule: RuleName;
  box: Box | undefined;
  /** The next step's scalars. Callers write them in place, at the indices in `at`, so that no number is boxed. */
  readonly settings: Float64Array;
  readonly at = addon().settings;
  readonly #native = addon();
  readonly #shortStep = addon().shortStep;
  readonly #state: ArrayBuffer;
  readonly #theta: Vector;
  /** The state's room for a short θ and its gradient: see native/binding/state.h. */
  readonly #copies: { theta: Vector; gradient: Vector } | undefined;
  readonly #moments: Record<string, Vector> = {};
  #weights: Vector | undefined;
  #samples: { indices: Int32Array; slopes: Float64Array } | undefined;
  /** After a dense step all weights are equal, so `#weights` is left stale until a sampled step needs it. */
  #lastWasDense = false;

  constructor(rule: RuleName, theta: Vector, constants: Partial<Record<StepConstant, number>>) {
    this.rule = rule;
    this.#theta = theta;
    this.settings = new Float64Array(this.#native.stateLength(this.#native.rules[rule], theta));
    this.#state = this.settings.buffer as ArrayBuffer;
    const { moments, copies } = this.#native.placeMoments(this.#native.rules[rule], theta, this.settings);
    const vectorAt = (offset: number): Vector => new (vectorType(theta))(this.#state, offset, theta.length);
    moments.forEach((offset, k) => (this.#moments[MOMENTS[k]] = vectorAt(offset)));
    if (copies.length > 0) this.#copies = { theta: vectorAt(copies[0]), gradient: vectorAt(copies[1]) };
    for (const name of ['beta1', 'beta2', 'beta3', 'eps', 'softClip'] as const) {
      this.settings[this.at[name]] = constants[name] ?? 0;
    }
  }

  /** The steps taken. */
  get t(): number {
    return this.settings[this.at.taken];
  }

  get gradientLimit(): number {
    return this.#native.gradientLimit(this.#native.rules[this.rule], this.#theta);
  }

  /** The live vectors, other than θ and the box, that the next step depends on. */
  memory(): Record<string, Vector> {
    if (this.rule === 'descent') return {};
    const weighted = this.rule === 'madam' && !this.#lastWasDense && this.t > 0;
    return weighted ? { ...this.#moments, weights: this.#ownWeights() } : { ...this.#moments };
  }

  /** Gives a new stepper what `memory` returned after `t` steps. */
  restore(t: number, memory: Record<string, Vector>): void {
    this.settings[this.at.taken] = t;
    this.#lastWasDense = t > 0 && !('weights' in memory);
    for (const [name, vector] of Object.entries(this.memory())) vector.set(memory[name]);
  }

  /** False if the step fails its check. Optional arguments cost time even when undefined, so they are left out. */
  dense(gradient: Vector, out: Vector | undefined): boolean {
    const { box } = this;
    let taken;
    if (box || out) taken = this.#native.denseStep(this.#state, this.#theta, gradient, out, box?.lower, box?.upper);
    else if (this.#copies) taken = this.#stepOnCopies(gradient, this.#copies);
    else taken = this.#native.denseStep(this.#state, this.#theta, gradient);
    return this.#count(taken, true);
  }

  #stepOnCopies(gradient: Vector, copies: { theta: Vector; gradient: Vector }): boolean {
    const theta = this.#theta;
    const { theta: thetaCopy, gradient: gradientCopy } = copies;
    const { length } = thetaCopy;
    // At this length a loop is quicker than `set`.
    for (let i = 0; i < length; i++) {
      thetaCopy[i] = theta[i];
      gradientCopy[i] = gradient[i];
    }
    if (!this.#shortStep(this.#state)) return false;
    for (let i = 0; i < length; i++) theta[i] = thetaCopy[i];
    return true;
  }

  /** A dense step on the gradient of ‖Aθ − b‖². */
  leastSquares(A: Vector, b: Vector, out: Vector | undefined): boolean {
    const { box } = this;
    const taken =
      box || out
        ? this.#native.leastSquaresStep(this.#state, this.#theta, A, b, out, box?.lower, box?.upper)
        : this.#native.leastSquaresStep(this.#state, this.#theta, A, b);
    return this.#count(taken, true);
  }

  #count(taken: boolean, dense: boolean): boolean {
    if (!taken) return false;
    this.settings[this.at.taken]++;
    this.#lastWasDense = dense;
    return true;
  }

  /** False if the step overflows. A slope that is NaN counts as not sampled. */
  sampled(indices: Int32Array, slopes: Float64Array, out: Vector | undefined): boolean {
    const { box, settings } = this;
    const weights = this.#ownWeights();
    if (this.#lastWasDense) weights.fill(settings[this.at.beta3]);
    const samples = this.#carry(indices, slopes);
    const taken = this.#native.sampledStep(
      this.#state,
      this.#theta,
      weights,
      out,
      box?.lower,
      box?.upper,
      samples.indices,
      samples.slopes,
    );
    return this.#count(taken, false);
  }

  /** A small new array lives on V8's heap, and moving it off for C++ to read costs more than the step. */
  #carry(indices: Int32Array, slopes: Float64Array): { indices: Int32Array; slopes: Float64Array } {
    if (this.#samples?.indices.length !== indices.length) {
      this.#samples = { indices: new Int32Array(indices.length), slopes: new Float64Array(indices.length) };
    }
    this.#samples.indices.set(indices);
    this.#samples.slopes.set(slopes);
    return this.#samples;
  }

  #ownWeights(): Vector {
    return (this.#weights ??= new (vectorType(this.#theta))(this.#moments.m.length));
  }
}
