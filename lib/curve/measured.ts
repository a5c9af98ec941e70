// What a curve's result remembers of its data, so that it can be drawn. It copies nothing until then.
import { numbersOf } from '../arguments/columns.js';
import type { UncheckedColumn } from '../arguments/columns.js';
import { namesOf } from '../formula/expression.js';
import { indexColumn } from '../formula/groups.js';
import { RESPONSE } from '../formula/responses.js';
import type { Parameter } from '../search/space/parameters.js';
import { Memory } from '../support/memory.js';
import type { FittedCurve } from './bands.js';
import { SCALE } from './formula-call.js';
import type { FormulaCall } from './formula-call.js';
import type { Table } from './grouped/rows.js';
import type { Options } from './options.js';
import { formulaCurve, predict } from './predict.js';
import type { Curve } from './predict.js';

/** A response, in the rows that have it. */
export interface Measured {
  y: Float64Array;
  /** The `sigma` or the trials, which are 1 if none were given. */
  n: Float64Array;
  /** What its curve reads. */
  columns: Record<string, ArrayLike<unknown>>;
  /** The curve in these rows, if it cannot be evaluated again. */
  means?: Float64Array;
}

export interface CurveRecord extends Pick<Options, 'family' | 'robust'> {
  /** The model, unless it is a function. */
  text?: string;
  /** For differential equations: the column of times. Any other that they read tells trajectories apart. */
  time?: string;
  hasSigma: boolean;
  parameters: readonly Parameter[];
  curves: ReadonlyMap<string, FittedCurve>;
  /** In the order of the curves. */
  measured(): Measured[];
  /** The data's row for each residual, if there are several responses. */
  origins?: Uint32Array;
}

export const curveRecords = new Memory<CurveRecord>();

/** So many entries of each column tell whether its array has been used again for other data. */
const SPOT_CHECKS = 16;

function spotCheck(sources: readonly UncheckedColumn[]): number {
  let sum = 0;
  for (const { values } of sources)
    for (let k = 0; k < SPOT_CHECKS; k++) sum += Number(values[Math.floor((k * values.length) / SPOT_CHECKS)]);
  return sum;
}

/** Takes a call's rows apart again, into its responses and the levels of its groups. */
export function measuring(call: FormulaCall & { table?: Table }, curves: readonly Curve[]): () => Measured[] {
  const { model, sources, rows: count, groups, table } = call;
  const before = spotCheck(sources);

  function columnOf(name: string): Float64Array {
    const j = model.layout.columns.indexOf(name);
    return j < 0 ? (table?.get(name) ?? new Float64Array(count)) : numbersOf(sources[j], 0, count);
  }

  function response(curve: Curve, k: number): Measured {
    const [{ left }, { n }] = [(groups?.formula ?? model.formula).equations[k], model.response];
    const responses = curves.length > 1 ? columnOf(RESPONSE) : undefined;
    const own = (name: string): Float64Array =>
      responses ? columnOf(name).filter((_, i) => responses[i] === k) : columnOf(name);
    const numbers = (names: readonly string[]): Measured['columns'] =>
      Object.fromEntries(names.map((name) => [name, own(name)]));
    const levels = Array.from(curve.levels ?? [], ([name, keys]) => {
      return [name, Array.from(own(indexColumn(name)), (level) => keys[level])] as const;
    });
    const y = predict(formulaCurve(left, [], new Float64Array(0)), numbers(namesOf('column', left)));
    return {
      y,
      n: n.kind === 'constant' ? new Float64Array(y.length).fill(n.value) : own(SCALE),
      columns: { ...Object.fromEntries(levels), ...numbers(curve.inputs()) },
    };
  }

  return () => {
    if (Object.is(spotCheck(sources), before)) return curves.map(response);
    throw new RangeError('the data have changed since they were fitted: long columns are not copied');
  };
}
