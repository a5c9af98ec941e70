import { compile, compiling } from '../../formula/compile.js';
import type { Program, Variables } from '../../formula/compile.js';
import { differentiating, roundingErrors } from '../../formula/derivatives.js';
import { apply, constant, namesOf, parameter, substituted } from '../../formula/expression.js';
import type { Expression } from '../../formula/expression.js';
import type { Formula } from '../../formula/formula.js';
import { linearParameters, switchesIn } from '../../formula/structure.js';
import type { Work } from '../../support/work.js';
import type { Response } from '../families.js';
import { shrunk } from '../robust.js';
import type { ScaledLoss } from '../robust.js';

/** A sum of squares, as the addon minimises it. */
export interface Programs {
  /** The residual's slope in each parameter, and then the residual. */
  full: Program;
  /** The plain residual's slopes in the linear parameters, and then that residual. */
  partial: Program;
  linear: Float64Array;
  /** Whether solving for the linear parameters minimises this very sum. */
  separable: boolean;
}

/** The weight of a mean's excess beside its plain residual. It outweighs the pull of millions of rows. */
const PENALTY = 1e4;

/** A formula with its programs, which are compiled when first needed. It holds nothing of any one fit, so it serves many. */
export class CompiledFormula {
  readonly layout: Variables;
  /** What a fit squares: (right − left)/sigma, or a family's deviance residual. */
  readonly residual: Expression;
  /** The same for a Gaussian family, and for any other what stands in for it in the search for starts. */
  readonly #plain: Expression;
  /** The parameters that are solved for outright, by index. */
  readonly linear: number[];
  /** Whether the formula changes its form from some rows to others, and so may jump. */
  readonly piecewise: boolean;
  #residuals: Program | undefined;
  #residualErrors: Program | undefined;
  readonly #compiled = new Map<string, Programs>();

  constructor(
    readonly formula: Formula,
    readonly response: Response,
    parameters: readonly string[],
    free: readonly string[],
  ) {
    const { right } = formula;
    this.layout = { columns: namesOf('column', right, response.y, response.n), parameters };
    this.#plain = response.plainResidual(right);
    this.residual = response.isGaussian ? this.#plain : response.term('residual', right);
    // With states, solving for a parameter outright would cost a second integration.
    this.linear = linearParameters(right, formula.system ? [] : free).map((name) => parameters.indexOf(name));
    this.piecewise = switchesIn(right).length > 0;
  }

  get residuals(): Program {
    return (this.#residuals ??= compile([this.residual], this.layout));
  }

  *#withSlopes(root: Expression, parameters = this.layout.parameters): Work<Expression[]> {
    return [...(yield* differentiating(root, parameters)), root];
  }

  *#once(name: string, make: () => Work<Programs>): Work<Programs> {
    const programs = this.#compiled.get(name) ?? (yield* make());
    this.#compiled.set(name, programs);
    return programs;
  }

  /** Programs with these outputs, which solve for the linear parameters as the plain sum does. */
  *#beside(outputs: Work<Expression[]>): Work<Programs> {
    return { ...(yield* this.squares()), full: yield* compiling(yield* outputs, this.layout), separable: false };
  }

  *#squares(): Work<Programs> {
    const { linear, layout } = this;
    const names = linear.map((j) => layout.parameters[j]);
    return {
      full: yield* compiling(yield* this.#withSlopes(this.#plain), layout),
      partial: yield* compiling(yield* this.#withSlopes(this.#plain, names), layout),
      linear: Float64Array.from(linear),
      separable: true,
    };
  }

  /** The plain sum of squares. */
  squares(): Work<Programs> {
    return this.#once('squares', () => this.#squares());
  }

  /** The deviance, which for a Gaussian family is that sum. */
  deviance(): Work<Programs> {
    if (this.response.isGaussian) return this.squares();
    return this.#once('deviance', () => this.#beside(this.#withSlopes(this.residual)));
  }

  under({ loss, scale }: ScaledLoss): Work<Programs> {
    return this.#beside(this.#withSlopes(shrunk(loss, this.residual, scale)));
  }

  /** The plain sum, in the logarithms of some parameters. */
  inLogarithms(isLog: readonly boolean[]): Work<Programs> {
    const meaningOf = (name: string): Expression =>
      isLog[this.layout.parameters.indexOf(name)] ? apply('exp', parameter(name)) : parameter(name);
    return this.#once(`logarithms ${isLog.join()}`, () =>
      this.#beside(this.#withSlopes(substituted(this.#plain, meaningOf))),
    );
  }

  /** The plain sum, with a quadratic penalty on means at which the deviance is not finite. */
  confined(): Work<Programs> {
    return this.#once('confined', () => {
      const { response, formula } = this;
      const excess = apply('divide', response.term('excess', formula.right), response.term('plainSigma'));
      return this.#beside(this.#withSlopes(apply('add', this.#plain, apply('multiply', PENALTY, excess))));
    });
  }

  /** The columns whose products are a likelihood's information, and then Pearson's residual. */
  *#informative(): Work<Expression[]> {
    const { response, formula, layout } = this;
    const slopes = yield* differentiating(formula.right, layout.parameters);
    return [...slopes.map(response.standardizer(formula.right)), response.pearsonResidual(formula.right)];
  }

  /** What the errors come from. It is only ever evaluated. */
  information(): Work<Programs> {
    if (this.response.isGaussian) return this.squares();
    return this.#once('information', () => this.#beside(this.#informative()));
  }

  *#roundings(): Work<Expression[]> {
    const { response, formula, layout } = this;
    const slopes = yield* differentiating(response.isGaussian ? this.residual : formula.right, layout.parameters);
    const errors = yield* roundingErrors(slopes);
    // An error in a row's weight cannot hide a direction, so it does not count.
    return [...(response.isGaussian ? errors : errors.map(response.standardizer(formula.right))), constant(0)];
  }

  /** In place of each of those columns, the bound on its rounding error. */
  rounding(): Work<Programs> {
    return this.#once('rounding', () => this.#beside(this.#roundings()));
  }

  /** The bound on each plain residual's rounding error. */
  *residualErrors(): Work<Program> {
    return (this.#residualErrors ??= yield* compiling(yield* roundingErrors([this.#plain]), this.layout));
  }
}
