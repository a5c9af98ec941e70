import type { RobustLoss } from '../statistics/robust.js';
import { compile } from './formula/compile.js';
import type { Layout, Program } from './formula/compile.js';
import { gradient, roundingErrors } from './formula/derivatives.js';
import { apply, constant, namesOf } from './formula/expression.js';
import type { Expression } from './formula/expression.js';
import type { Formula } from './formula/formula.js';
import { linearParameters } from './formula/structure.js';

/** A sum of squares, as the addon minimises it. */
export interface Objective {
  /** The residual's slope in each parameter, and then the residual. */
  full: Program;
  /** The plain residual's slopes in the linear parameters, and then that residual. */
  partial: Program;
  linear: Float64Array;
  /** Whether solving for the linear parameters minimises this very sum. */
  separable: boolean;
}

/** √(ρ(z)/z) for z = size², by which a residual shrinks so that its square is its robust loss. */
const SHRINKAGE: Record<RobustLoss, (size: Expression) => Expression> = {
  huber(size) {
    const excess = apply('max', size, 1);
    return apply('divide', apply('sqrt', apply('subtract', apply('multiply', 2, excess), 1)), excess);
  },
  softL1: (size) =>
    apply('sqrt', apply('divide', 2, apply('add', 1, apply('sqrt', apply('add', 1, apply('pow', size, 2)))))),
  cauchy(size) {
    // Below this the ratio is 1, and at 0 it would be 0/0.
    const z = apply('max', apply('pow', size, 2), Number.EPSILON);
    return apply('sqrt', apply('divide', apply('log1p', z), z));
  },
};

/** A formula with its programs. It holds nothing of any one fit, so it serves many. */
export class Model {
  readonly layout: Layout;
  /** (right − left)/sigma */
  readonly residual: Expression;
  /** The parameters that are solved for outright, by index. */
  readonly linear: number[];
  readonly squares: Objective;
  /** The fit of a constant, whose factor holds the norm of the observations and their spread. */
  readonly baseline: Objective;
  readonly residuals: Program;
  #rounding: Objective | undefined;

  constructor(
    readonly formula: Formula,
    readonly sigma: Expression,
    parameters: readonly string[],
    free: readonly string[],
  ) {
    const { left, right } = formula;
    this.layout = { columns: namesOf('column', right, left, sigma), parameters };
    this.residual = apply('divide', apply('subtract', right, left), sigma);
    const linear = linearParameters(right, free);
    this.linear = linear.map((name) => parameters.indexOf(name));
    this.squares = {
      full: this.withSlopes(this.residual),
      partial: this.withSlopes(this.residual, linear),
      linear: Float64Array.from(this.linear),
      separable: true,
    };
    const weighted = [constant(1), left].map((side) => apply('divide', side, sigma));
    const [full, partial] = [weighted, [constant(0)]].map((roots) =>
      compile(roots, { ...this.layout, parameters: [''] }),
    );
    this.baseline = { full, partial, linear: new Float64Array(0), separable: false };
    this.residuals = compile([this.residual], this.layout);
  }

  withSlopes(root: Expression, parameters = this.layout.parameters): Program {
    return compile([...gradient(root, parameters), root], this.layout);
  }

  /** In place of each slope, the bound on its rounding error. */
  get rounding(): Objective {
    const errors = (): Expression[] => roundingErrors(gradient(this.residual, this.layout.parameters));
    return (this.#rounding ??= { ...this.squares, full: compile([...errors(), constant(0)], this.layout) });
  }

  robust(loss: RobustLoss, scale: number): Objective {
    const size = apply('divide', apply('abs', this.residual), scale);
    const full = this.withSlopes(apply('multiply', this.residual, SHRINKAGE[loss](size)));
    return { ...this.squares, full, separable: false };
  }
}
