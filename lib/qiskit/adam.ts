import * as check from '../arguments/checks.js';
import { outOfRange } from '../arguments/errors.js';
import { Adam } from '../optimizers/adam.js';
import { optional, QiskitOptimizer, stoppingOptions } from './optimizer.js';
import type { QiskitRun } from './run.js';
import { appendSnapshot, readSnapshot } from './snapshot.js';
import type { Snapshot } from './snapshot.js';

export interface ADAMOptions {
  /** The most steps in a run, whatever was loaded before it. Default 10,000. */
  maxiter: number;
  /** A run stops after a step whose Euclidean length is under this. Default 1e-6. */
  tol: number;
  /** The learning rate. Default 0.001. */
  lr: number;
  /** The decay of the first moment. Default 0.9. */
  beta1: number;
  /** The decay of the second moment. Default 0.99. */
  beta2: number;
  /** Added to the second moment's square root. Default 1e-8. */
  noiseFactor: number;
  /** The distance in the forward difference. Default 1e-10. */
  eps: number;
  /** Default false. */
  amsgrad: boolean;
  /** A folder whose `adam_params.csv` gets a row after every step. */
  snapshotDir: string | URL | undefined;
}

const table = {
  ...stoppingOptions,
  lr: check.nonNegative,
  beta1: check.decayRate,
  beta2: check.decayRate,
  noiseFactor: check.nonNegative,
  eps: check.positive,
  amsgrad: check.boolean,
  snapshotDir: optional(check.path),
};

const defaults: ADAMOptions = {
  maxiter: 10_000,
  tol: 1e-6,
  lr: 1e-3,
  beta1: 0.9,
  beta2: 0.99,
  noiseFactor: 1e-8,
  eps: 1e-10,
  amsgrad: false,
  snapshotDir: undefined,
};

function checkKind(snapshot: Snapshot, amsgrad: boolean): void {
  const saved = 'vMax' in snapshot.moments;
  if (saved !== amsgrad) throw outOfRange('amsgrad', `${String(saved)}, as it was for the loaded snapshot`, amsgrad);
}

/** Qiskit's Adam and AMSGrad. */
export class ADAM extends QiskitOptimizer<ADAMOptions> {
  /** What the next run continues from. */
  #loaded: Snapshot | undefined;
  #latest: Snapshot | undefined;

  constructor(options?: Partial<ADAMOptions>) {
    super(table, defaults, options);
  }

  /** Appends the latest moments to `adam_params.csv` in this folder. */
  async saveParams(snapshotDir: string | URL): Promise<void> {
    const folder = check.path(snapshotDir, 'snapshotDir');
    if (!this.#latest) throw new Error('there are no moments to save yet: call minimize or loadParams first');
    await appendSnapshot(folder, this.#latest);
  }

  /** Reads the last row of `adam_params.csv` in this folder. The next run continues from those moments. */
  async loadParams(loadDir: string | URL): Promise<void> {
    const snapshot = await readSnapshot(check.path(loadDir, 'loadDir'));
    checkKind(snapshot, this.settings.amsgrad);
    this.#loaded = this.#latest = snapshot;
  }

  /** @internal */
  protected async descend(run: QiskitRun): Promise<void> {
    const { settings } = this;
    const { lr: alpha, beta1, beta2, noiseFactor: eps, eps: dx, amsgrad, snapshotDir } = settings;
    const adam = new Adam(run.x, { alpha, beta1, beta2, eps, dx, amsgrad, bounds: run.bounds });
    const loaded = this.#loaded;
    // Before its first step Qiskit saves placeholders of length 1.
    if (loaded && loaded.t > 0) {
      checkKind(loaded, amsgrad);
      const { length } = loaded.moments.m;
      if (length !== run.x.length) throw outOfRange('the length of x0', `${length}, like the snapshot`, run.x.length);
      adam.stepper.restore(loaded.t, loaded.moments);
    }

    const moments = adam.stepper.memory();
    await run.iterate(
      settings,
      async (out) => {
        const gradient = await run.suppliedGradient();
        return gradient ? adam.update(gradient, { out }) : adam.update(run.objective, { out });
      },
      async () => {
        this.#loaded = undefined;
        this.#latest = { t: adam.steps, moments };
        if (snapshotDir) await this.saveParams(snapshotDir);
      },
    );
  }
}
