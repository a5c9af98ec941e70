// The addon's side of a batch, at every SIMD level.
import { curveFit, curveFitEach, runtime, setThreads } from 'madam-opt';
import { afterEach, expect, test } from 'vitest';
import { compile } from '../../dist/formula/compile.js';
import { apply, column, parameter } from '../../dist/formula/expression.js';
import { NativeRows } from '../../dist/fitting/native/rows.js';
import { FitTable } from '../../dist/fitting/batch/table.js';
import { addon } from '../../dist/kernels/addon.js';
import { expectSameBits } from '../helpers/numbers.mjs';
import { DECAY, decays, expectFit, rowOf, simulated, spaced } from './helpers.mjs';

const [{ threads }, simd] = [runtime(), addon().getSimd()];

afterEach(() => {
  setThreads(threads);
  addon().setSimd(simd);
});

const START = { a: 100, k: 0.6, c: 10 };

test.each(addon().levels)('with %s, a fit has the same bits whatever its neighbours', async (level) => {
  addon().setSimd(level);
  const data = simulated(
    21,
    spaced(75, 0, 10),
    ({ normal }, i) =>
      (x) =>
        x > 3 + i / 2 ? NaN : 90 * Math.exp(-x) + 9 + normal(),
  );
  const fits = await curveFitEach(DECAY, data, START, { robust: 'softL1' });
  for (const i of [0, 9, 20]) {
    const y = rowOf(data.y, i);
    const single = await curveFitEach(DECAY, { x: data.x, y: [y] }, START, { robust: 'softL1' });
    expect([single.params.k[0], single.stderr.k[0]]).toEqual([fits.params.k[i], fits.stderr.k[i]]);
    const measured = y.filter(Number.isFinite);
    expectFit(
      fits,
      i,
      await curveFit(DECAY, { x: data.x.slice(0, measured.length), y: measured }, START, { robust: 'softL1' }),
      5e-3,
    );
  }
});

test.each([START, {}])('the bits do not depend on the threads, from %o', async (start) => {
  const data = decays(9000);
  const results = [];
  for (const count of [1, 3]) {
    setThreads(count);
    const { params, stderr, fun } = await curveFitEach(DECAY, data, start);
    results.push(Float64Array.from([params.k, stderr.a, fun].flatMap((values) => [...values])));
  }
  expectSameBits(...results);
});

const numbers = (...values) => Float64Array.from(values);
const layout = { columns: ['y'], parameters: ['c'] };
const residual = apply('subtract', parameter('c'), column('y'));
const [full, partial] = [[apply('copy', 1), residual], [residual]].map((roots) => compile(roots, layout).code);
const [own, none] = [NativeRows.of([numbers(1, 5, 2, NaN, 9, 7)]).native, new NativeRows(1, 0).native];
const open = () => new (addon().Batch)(own, none, numbers(0), numbers(0, 5, 6));
const { records } = FitTable.of(2, 1);

function resultsOf(task, length) {
  const out = new Float64Array(length);
  task.run();
  task.take(out);
  return [...out];
}

test('each task gives what it should', () => {
  expect(resultsOf(open().medians(records, 2, partial, 0), 4)).toEqual([3.5, 9, 7, 7]);
  expect(resultsOf(open().medians(records, 2, partial, 1), 4)).toEqual([5, 9, 7, 7]);
  expect(resultsOf(open().factors(records, 2, partial), 4)).toEqual([4, Math.sqrt(111), 1, 7]);
  const unknown = FitTable.of(2, 1);
  for (const k of [0, 1]) unknown.setValue(k, 0, NaN);
  expect(resultsOf(open().screen(unknown.records, 2, partial, numbers(8, NaN, 4), 3), 6)).toEqual([2, 0, -1, 0, 2, -1]);
});

test('wrong arguments are refused', () => {
  const { Batch } = addon();
  const [settings, lower, upper] = [numbers(0, 1e-5, -1, 9), numbers(-9), numbers(9)];
  const long = new Batch(NativeRows.of([new Float64Array(9000)]).native, none, numbers(0), numbers(0, 9000));
  const [closed, used] = [open(), open().factors(records, 2, partial)];
  closed.close();
  used.run();
  for (const call of [
    () => new Batch({}, none, numbers(0), numbers(0, 6)),
    () => new Batch(own, new NativeRows(2, 1).native, numbers(0, 1), numbers(0, 2)),
    () => new Batch(own, NativeRows.of([numbers(1, 2)]).native, numbers(0, 1), numbers(0, 3)),
    () => new Batch(own, none, numbers(1), numbers(0, 6)),
    () => new Batch(own, none, numbers(0), numbers(0, 7)),
    () => new Batch(own, none, numbers(0), numbers(3, 2)),
    () => new Batch(own, none, numbers(0), numbers(0)),
    () => open().factors(records.subarray(1), 2, partial),
    () => open().factors(records.with(0, 2), 2, partial),
    () => open().factors(records, 0, partial),
    () => open().factors(numbers(), 2, partial),
    () => long.factors(FitTable.of(1, 1).records, 2, partial),
    () => closed.factors(records, 2, partial),
    () => open().screen(records, 2, partial, numbers(1), 2),
    () => open().screen(records, 2, partial, numbers(), 1),
    () => open().descend(records, 2, partial, partial, numbers(), settings, lower, upper),
    () => open().descend(records, 2, full, full, numbers(1), settings, lower, upper),
    () => open().descend(records, 2, full, partial, numbers(), settings, upper, lower),
    () => open().descend(records, 2, full, partial, numbers(), settings.with(3, 0), lower, upper),
    () => open().factors(records, 2, partial).take(new Float64Array(4)),
    () => open().factors(records, 2, partial).run(1),
    () => used.run(),
    () => used.take(new Float64Array(3)),
  ]) {
    expect(call, String(call)).toThrow(/must be/);
  }
});
