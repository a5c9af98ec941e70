// A phase is a parameter that shifts an angle by the same amount in every row.
import { gradient } from '../../formula/derivatives.js';
import { namesOf } from '../../formula/expression.js';
import type { Expression } from '../../formula/expression.js';
import { anglesIn } from '../../formula/structure.js';
import type { ScalarFormula } from '../starts/scalar-formula.js';

interface Phase {
  angle: Expression;
  slope: Expression;
}

export class Phases {
  readonly parameters: number[];
  readonly #phases: (Phase | undefined)[] = [];

  /** @param movable - The parameters that may be phases. */
  constructor(
    readonly scalar: ScalarFormula,
    movable: readonly number[],
  ) {
    const { formula, layout } = scalar.model;
    for (const angle of anglesIn(formula.right)) {
      gradient(angle, layout.parameters).forEach((slope, j) => {
        const shifts = !slope.varies && namesOf('parameter', angle).includes(layout.parameters[j]);
        if (shifts && movable.includes(j)) this.#phases[j] = { angle, slope };
      });
    }
    this.parameters = movable.filter((j) => this.#phases[j]);
  }

  #periodOf({ slope }: Phase, x: Float64Array): number {
    return (2 * Math.PI) / this.scalar.valueAt(slope, x, 0);
  }

  /** The point with one wave shifted by half a turn. */
  halfTurned(x: Float64Array, j: number): Float64Array {
    const phase = this.#phases[j];
    return phase ? x.with(j, x[j] + this.#periodOf(phase, x) / 2) : x;
  }

  /** Each phase is taken to the turn of its start. With none, an angle goes near 0, and a shift near the first row. */
  wrapped(x: Float64Array, starts: Float64Array): Float64Array {
    return x.map((value, j) => {
      const phase = this.#phases[j];
      if (!phase) return value;
      const period = this.#periodOf(phase, x);
      const usual =
        phase.slope.kind === 'constant' ? value / period : this.scalar.valueAt(phase.angle, x, 0) / (2 * Math.PI);
      return value - (period * Math.round(Number.isNaN(starts[j]) ? usual : (value - starts[j]) / period) || 0);
    });
  }
}
