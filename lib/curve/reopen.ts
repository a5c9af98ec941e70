// A formula's result keeps its columns, so that it can be fitted again for its profiles.
import { NativeProblem } from '../fitting/native/problem.js';
import { NativeRows } from '../fitting/native/rows.js';
import type { Reopen } from '../inference/intervals.js';
import { Turn } from '../kernels/turns.js';
import type { ControlRequest, Search } from '../search/protocol.js';
import { Control } from '../search/run/control.js';
import type { Parameter } from '../search/space/parameters.js';
import { namedStart } from '../search/space/start.js';
import { complete, drive } from '../support/work.js';
import type { FormulaCall } from './formula-call.js';
import { otherGaps } from './starts/gaps.js';

/** Integers and choices become fixed numbers. */
function fixedAt(parameter: Parameter, value: number): Parameter {
  const { name, integer, choices } = parameter;
  if (!integer && !choices) return { ...parameter, start: value };
  const fixed = Number(choices?.[value] ?? value);
  return { name, start: fixed, min: fixed, max: fixed, log: false, integer: false };
}

export interface KeptFit extends Pick<FormulaCall, 'model' | 'parameters' | 'sources' | 'rows' | 'origins'> {
  /** The sum of the squares of its residuals, which tells whether long columns are still the same. */
  squares: number;
  magnitude: number;
}

class ReopenedProblem extends NativeProblem {
  rivalStarts(x: Float64Array, held: number): Search<Float64Array[]> {
    return otherGaps(this, x, held);
  }
}

/** The same rows give the same sum to this share, however it is added up. */
const SAME_SUM = 1e-9;

function* unchanged(problem: NativeProblem, squares: number, search: Search<void>): Search<void> {
  const { solver, space, control } = problem;
  const { f, costError } = yield* solver.measure(
    yield* problem.programs(),
    space.outward(new Float64Array(control.task.x0)),
  );
  if (!(Math.abs(f - squares) <= SAME_SUM * squares + costError)) {
    throw new RangeError('the data have changed since they were fitted: long columns are not copied for profile');
  }
  yield* search;
}

/** Copies a fit's rows again for a run from its answer `x`, in which `open` sets its problem up for the search. */
export function reopeningAs(
  { parameters, sources, rows: count }: Pick<KeptFit, 'parameters' | 'sources' | 'rows'>,
  x: Float64Array,
  open: (rows: NativeRows, control: Control, turn: Turn, search: Parameters<Reopen>[1]) => Search<void>,
): Reopen {
  return async (limits, search) => {
    const start = namedStart(parameters.map((parameter, j) => fixedAt(parameter, x[j])));
    const control = new Control({ maxEvaluations: Infinity, ...start, ...limits }, true);
    const [rows, turn] = [new NativeRows(count, sources.length), new Turn()];
    try {
      await complete(rows.fill(sources), control.interruption);
      await drive(open(rows, control, turn, search), (request) => control.answer(request as ControlRequest));
    } finally {
      turn.end();
      control.close();
      rows.close();
    }
  };
}

export function reopening(kept: KeptFit, x: Float64Array): Reopen {
  const { model, squares, magnitude } = kept;
  return reopeningAs(kept, x, (rows, control, turn, search) => {
    const problem = new ReopenedProblem(model, rows, control, turn, magnitude, String);
    const profiling = search(() => problem, 1);
    // Rows that were stacked are a copy.
    return kept.origins ? profiling : unchanged(problem, squares, profiling);
  });
}
