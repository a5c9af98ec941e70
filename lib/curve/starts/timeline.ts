// A sample of the rows of differential equations, in the order of time.
import { NativeRows } from '../../fitting/native/rows.js';
import { namesOf } from '../../formula/expression.js';
import type { System } from '../../formula/system.js';
import { dot, range, vector } from '../../linalg/dense.js';
import type { ScalarFormula } from './scalar-formula.js';

/** Neighbouring residuals are correlated beyond chance from so many standard errors, or among few rows from this much. */
const CORRELATED = { errors: 2.5, most: 0.5 };

export class Timeline {
  /** For each row: the time since its trajectory began. */
  readonly elapsed: Float64Array;

  constructor(
    readonly scalar: ScalarFormula,
    readonly system: System,
  ) {
    const [[time, origin], none] = [system.states[0].operands, new Float64Array(0)];
    this.elapsed = scalar.sample.observed.map(
      (_, row) => scalar.valueAt(time, none, row) - scalar.valueAt(origin, none, row),
    );
  }

  /** Undefined if the model does not read it. */
  column(name: string): Float64Array | undefined {
    const { model, sample } = this.scalar;
    return sample.columns[model.layout.columns.indexOf(name)];
  }

  /** The earliest half of the rows, the earliest quarter and so on, while they are more than `least`. The shortest is first. */
  spans(least: number): NativeRows[] {
    const [times, spans] = [this.elapsed.toSorted(), new Array<NativeRows>()];
    for (let count = times.length >> 1; count > least; count >>= 1) {
      const isEarly = (_: number, row: number): boolean => this.elapsed[row] <= times[count];
      spans.unshift(NativeRows.of(this.scalar.sample.columns.map((values) => values.filter(isEarly))));
    }
    return spans;
  }

  /** Whether the residuals at `x` follow each other in time, as they do where a curve misses the data (Durbin and Watson, 1950). */
  missesTrend(x: Float64Array): boolean {
    const { model, sample } = this.scalar;
    const others = namesOf('column', model.formula.right).filter((name) => name !== this.system.time);
    const keys = [...others.flatMap((name) => this.column(name) ?? []), this.elapsed];
    const order = range(sample.rows.count).sort((a, b) => keys.reduce((sign, key) => sign || key[a] - key[b], 0));
    const [all] = sample.rows.evaluate(model.residuals, x);
    const residuals = vector(order.length, (i) => all[order[i]]);
    const correlation = dot(residuals.subarray(1), residuals) / dot(residuals, residuals);
    return !(correlation < Math.min(CORRELATED.errors / Math.sqrt(order.length), CORRELATED.most));
  }
}
