import { expect } from 'vitest';
import { Domain } from '../../dist/search/domain.js';
import { spelledOut } from '../../dist/search/protocol.js';
import { Random } from '../../dist/support/random.js';

export const numbers = (...values) => Float64Array.from(values);
export const rowsOf = (...rows) => rows.map((row) => Float64Array.from(row));
export const near = (values, digits = 9) => Array.from(values, (value) => expect.closeTo(value, digits));

/** Answers a search with no run. The loss gives a number, or a whole value. */
export function drive(search, loss, gradient) {
  const valueAt = (point) => ((value) => (typeof value === 'number' ? { f: value } : value))(loss(point));
  for (let next = search.next(); ;) {
    if (next.done) return next.value;
    const { kind, points, x } = next.value;
    next = search.next(kind === 'values' ? spelledOut(points).map(valueAt) : x && gradient(x));
  }
}

export const settingAt = (x, { width = 1, box, seed = 1 } = {}) => ({
  domain: Domain.around(x, box),
  width,
  random: new Random(seed),
  tolerance: 1e-6,
});
