// What the two routes of a formula share: the look at its observations, and its result.
import type { NamedPoint } from '../evaluators/naming.js';
import type { NativeRows } from '../fitting/native/rows.js';
import type { Assessment } from '../inference/assessment.js';
import type { Solution } from '../inference/result.js';
import type { Caveat } from '../search/run/termination.js';
import type { Work } from '../support/work.js';
import type { FormulaCall } from './formula-call.js';
import { hintsFor } from './names.js';
import { observe } from './observations.js';
import type { Observations } from './observations.js';
import { formulaCurve } from './predict.js';
import { withCurve } from './result.js';
import type { CurveSolution } from './result.js';

export function observationsOf({ model, caller }: FormulaCall, rows: NativeRows): Work<Observations> {
  return observe(model.response, rows, model.layout.columns, (row) => `${model.formula.target} ${caller.place(row)}`);
}

/** Adds to a warning of undetermined parameters that a short name may have been a slip after all. */
export function withHints(end: Assessment, { parameters, unused }: FormulaCall): Assessment {
  const hinted = (caveat: Caveat): Caveat => ({
    ...caveat,
    detail: hintsFor(
      caveat.coordinates.map((j) => parameters[j].name),
      unused,
    ).join(' '),
  });
  return {
    ...end,
    message: end.message,
    caveats: end.caveats?.map((caveat) => (caveat.code === 'undetermined' ? hinted(caveat) : caveat)),
  };
}

export function formulaSolution(
  solution: Solution,
  { model, sources, options }: FormulaCall,
  observations: Observations,
  squares: number,
): CurveSolution {
  const { formula, layout } = model;
  const params = solution.result.params as NamedPoint;
  const curve = formulaCurve(
    formula.right,
    layout.parameters,
    Float64Array.from(layout.parameters, (name) => Number(params[name])),
  );
  const inputs = (): typeof sources => curve.inputs().map((name) => sources[layout.columns.indexOf(name)]);
  return withCurve(solution, options, { curve, inputs, observations, squares });
}
