import { whenFree } from '../../fit/turns.js';
import { addon } from '../../kernels/addon.js';
import type { NativeDescents } from '../../kernels/curve-types.js';
import { range } from '../../linalg/dense.js';
import type { Objective } from '../model.js';
import { paced, SHORT_WORK } from './pace.js';
import type { Rows } from './rows.js';

// In the order of native/curve/descent.h, which explains these and the settings.
const STATUSES = ['running', 'converged', 'target', 'stalled', 'notFinite'] as const;
const PROJECTIONS = ['never', 'atStart', 'always'] as const;

export interface Settings {
  lower: Float64Array;
  upper: Float64Array;
  projection: (typeof PROJECTIONS)[number];
  magnitude: number;
  tolerance: number;
  target: number;
}

export interface Point {
  x: Float64Array;
  /** NaN if it has no finite value. */
  fun: number;
}

/** Where a local fit has got to. */
export interface Descent extends Point {
  status: (typeof STATUSES)[number];
  nfev: number;
  nit: number;
}

/** What a step's own algebra costs, counted as rows for each parameter. */
const STEP_ROWS = 40;

/** Local fits in the addon, from several starts at once. */
export class Descents {
  readonly #native: NativeDescents;
  readonly #size: number;
  readonly #count: number;
  /** How many evaluations of each are still short work. */
  #short: number;

  constructor(rows: Rows, { full, partial, linear }: Objective, starts: readonly Float64Array[], settings: Settings) {
    const { lower, upper, projection, magnitude, tolerance, target } = settings;
    const size = (this.#size = lower.length);
    this.#count = starts.length;
    const packed = new Float64Array(starts.length * size);
    starts.forEach((start, i) => packed.set(start, i * size));
    const numbers = Float64Array.of(PROJECTIONS.indexOf(projection), magnitude, tolerance, target);
    this.#native = new (addon().Descents)(full.code, partial.code, linear, lower, upper, numbers, packed, rows.native);
    const perRow = full.length + full.outputs ** 2 / 2 + (projection === 'never' ? 0 : partial.length);
    this.#short = Math.floor(SHORT_WORK / (starts.length * perRow * (rows.count + STEP_ROWS * size)));
  }

  /**
   * Gives each up to so many more evaluations, and returns how many. The first few are made on this thread, and the rest
   * on another, which an abort stops.
   */
  async advance(evaluations: number, signal?: AbortSignal): Promise<number> {
    const here = Math.min(evaluations, this.#short);
    this.#short -= here;
    if (here > 0) await paced(() => this.#native.advance(here));
    else if (!signal?.aborted) await this.#inBackground(evaluations, signal);
    return here || evaluations;
  }

  async #inBackground(evaluations: number, signal?: AbortSignal): Promise<void> {
    let stop = (): void => undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        let started = false;
        const turn = whenFree(() => {
          started = true;
          return new Promise((ended) => this.#native.advance(Math.min(evaluations, 2 ** 31), ended));
        });
        turn.ended.then(resolve, reject);
        stop = () => {
          turn.withdraw();
          if (started) this.#native.cancel();
          else resolve();
        };
        signal?.addEventListener('abort', stop);
      });
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  /** @param factor - Gets the first one's triangular factor of [J r]. */
  read(factor?: Float64Array): Descent[] {
    const width = 4 + this.#size;
    const out = new Float64Array(this.#count * width);
    this.#native.read(out, factor);
    return range(this.#count).map((i) => {
      const at = i * width;
      return {
        status: STATUSES[out[at]],
        nfev: out[at + 1],
        nit: out[at + 2],
        fun: out[at + 3],
        x: out.subarray(at + 4, at + width),
      };
    });
  }

  close(): void {
    this.#native.close();
  }
}
