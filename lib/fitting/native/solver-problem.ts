import type { Turn } from '../../kernels/turns.js';
import { Domain } from '../../search/domain.js';
import type { Control } from '../../search/run/control.js';
import type { Space } from '../../search/space/space.js';
import type { ScaledLoss } from '../robust.js';
import type { NativeRows } from './rows.js';
import { NativeSolver } from './solver.js';

/** What every problem in the addon has: one run's parameters, a solver on its rows, and the loss that is in force. */
export abstract class SolverProblem {
  readonly space: Space;
  readonly domain: Domain;
  readonly solver: NativeSolver;
  #robust: ScaledLoss | undefined;

  constructor(
    readonly rows: NativeRows,
    readonly control: Control,
    turn: Turn,
    magnitude: number,
  ) {
    const { x0, box, space } = control.task;
    [this.space, this.domain] = [space, Domain.around(x0, box)];
    this.solver = new NativeSolver(rows, control, turn, magnitude, this.domain);
  }

  get robust(): ScaledLoss | undefined {
    return this.#robust;
  }

  set robust(loss: ScaledLoss | undefined) {
    if (loss === this.#robust) return;
    this.#robust = loss;
    this.forgetCost();
  }

  /** From here on the cost is of another kind. */
  protected abstract forgetCost(): void;
}
