// A family's residuals and information, for a black-box fit. The means come from elsewhere, and the rest from the addon.
import type { Likelihood } from '../fitting/black-box.js';
import { Response } from '../fitting/families.js';
import type { Family } from '../fitting/families.js';
import { NativeRows } from '../fitting/native/rows.js';
import { compile } from '../formula/compile.js';
import type { Program } from '../formula/compile.js';
import { gradient } from '../formula/derivatives.js';
import { apply, column, parameter } from '../formula/expression.js';
import { dot } from '../linalg/dense.js';
import type { Work } from '../support/work.js';

/** The columns of a {@link Response} that is given as numbers. */
export const OBSERVED = ['y', 'n'];

export const observedResponse = (family: Family): Response => new Response(family, column('y'), column('n'));

/** The weighted or the deviance residuals of these means, for observations and their `sigma` or trials. */
export function residualsOf(family: Family, means: Float64Array, observed: readonly Float64Array[]): Float64Array {
  const residual = observedResponse(family).term('residual', column('m'));
  return NativeRows.outputsOf(compile([residual], { columns: ['m', ...OBSERVED], parameters: [] }), [
    means,
    ...observed,
  ])[0];
}

export class ObservedLikelihood implements Likelihood {
  readonly #residual: Program;
  /** The residual's slope in the mean, the mean's standard deviation, and Pearson's residual. */
  readonly #information: Program;

  /** @param observed - The observations, and their trials or ones. */
  constructor(
    family: Family,
    readonly observed: readonly Float64Array[],
    readonly meansAt: (values: Float64Array) => Work<Float64Array>,
  ) {
    const [response, layout] = [observedResponse(family), { columns: ['m', ...OBSERVED], parameters: ['shift'] }];
    const m = apply('add', column('m'), parameter('shift'));
    const residual = response.term('residual', m);
    this.#residual = compile([residual], layout);
    this.#information = compile(
      [...gradient(residual, ['shift']), response.term('deviation', m), response.pearsonResidual(m)],
      layout,
    );
  }

  #evaluate(program: Program, means: Float64Array): Float64Array[] {
    return NativeRows.outputsOf(program, [means, ...this.observed], new Float64Array(1));
  }

  residualsAt(means: Float64Array): Float64Array {
    return this.#evaluate(this.#residual, means)[0];
  }

  *at(values: Float64Array): Work<{ means: Float64Array; weights: Float64Array; pearson: number }> {
    const means = yield* this.meansAt(values);
    const [slopes, deviations, pearson] = this.#evaluate(this.#information, means);
    // Where a mean meets its observation, the two kinds of residual have the same slope.
    const weights = slopes.map((slope, i) => (slope * deviations[i] > 0 ? 1 / (slope * deviations[i]) : 1));
    return { means, weights, pearson: dot(pearson, pearson) };
  }
}
