// What the two routes of a formula share: the look at its observations, and its result.
import type { NamedPoint } from '../evaluators/naming.js';
import type { NativeRows } from '../fitting/native/rows.js';
import { namesOf } from '../formula/expression.js';
import type { Expression } from '../formula/expression.js';
import type { Equation, Formula } from '../formula/formula.js';
import type { Assessment } from '../inference/assessment.js';
import type { Solution } from '../inference/result.js';
import type { Caveat } from '../search/run/termination.js';
import type { Work } from '../support/work.js';
import type { FormulaCall } from './formula-call.js';
import { groupedCurve } from './grouped/curve.js';
import type { Groups } from './grouped/curve.js';
import { measuring } from './measured.js';
import { hintsFor } from './names.js';
import { observe } from './observations.js';
import type { Observations } from './observations.js';
import { formulaCurve } from './predict.js';
import type { Curve } from './predict.js';
import { withCurve } from './result.js';
import type { CurveSolution } from './result.js';

export function observationsOf({ model, caller }: FormulaCall, rows: NativeRows): Work<Observations> {
  const { target, equations } = model.formula;
  const entry = (row: number): string => `${target} ${caller.place(row)}`;
  return observe(model.response, rows, model.layout.columns, entry, equations.length);
}

/** Gives each warning the data's own row, and adds to one of undetermined parameters that a name may be a slip. */
export function withHints(end: Assessment, { parameters, unused, origins }: FormulaCall): Assessment {
  const hinted = (caveat: Caveat): Caveat => {
    const { code, coordinates, row } = caveat;
    if (code !== 'undetermined') return origins && row !== undefined ? { ...caveat, row: origins[row] } : caveat;
    const names = coordinates.map((j) => parameters[j].name);
    return { ...caveat, detail: hintsFor(names, unused).join(' ') };
  };
  return { ...end, message: end.message, caveats: end.caveats?.map(hinted) };
}

/** The curve of each response, or of other `sides`, at the values `x`, which have these names. */
export function curvesOf(
  formula: Formula,
  names: readonly string[],
  x: Float64Array,
  groups?: Groups,
  sides: readonly Pick<Equation, 'target' | 'right'>[] = (groups?.formula ?? formula).equations,
): Map<string, Curve> {
  const curveOf = (right: Expression): Curve =>
    groups ? groupedCurve(right, groups, names, x) : formulaCurve(right, names, x);
  return new Map(sides.map(({ target, right }) => [target, curveOf(right)]));
}

export function formulaSolution(
  solution: Solution,
  call: FormulaCall,
  observations: Observations,
  squares: number,
): CurveSolution {
  const { model, parameters, sources, options, groups, origins } = call;
  const { formula, layout } = model;
  const [names, params] = [parameters.map(({ name }) => name), solution.result.params as NamedPoint];
  const x = Float64Array.from(names, (name) => Number(params[name]));
  const curves = curvesOf(formula, names, x, groups);
  const inputs = (): typeof sources =>
    (curves.size > 1 || groups ? [] : namesOf('column', formula.right)).map(
      (name) => sources[layout.columns.indexOf(name)],
    );
  const { text, system } = formula;
  const remembered = { text, time: system?.time, measured: measuring(call, [...curves.values()]), origins };
  const sides = system?.states.map((right, i) => ({ target: system.names[i], right }));
  const dynamics = system && { system, states: () => curvesOf(formula, names, x, groups, sides) };
  return {
    ...withCurve(solution, options, { curves, inputs, observations, squares, dynamics, ...remembered }),
    levels: groups?.levels,
  };
}
