// What every optimizer does, in both precisions.
import { describe, expect, test } from 'vitest';
import { expectNear, expectSameBits } from '../helpers/numbers.mjs';
import { evaluatorOf, everyKindAndPrecision, recording } from '../helpers/optimizers.mjs';
import { plainGradient } from '../reference/least-squares.mjs';
import { bowl, bowlGradient } from '../reference/problems.mjs';

describe.each(everyKindAndPrecision)('$rule in Float$bits', ({ rule, create, Type, epsilon }) => {
  const start = () => Type.of(0.5, -0.25, 2);
  const gradient = Type.of(1, -2, 0.5);
  const everywhere = rule === 'madam' ? { gradSamples: 3 } : {};
  const rows = [
    [1, 2, 3],
    [0, -1, 0.5],
  ];
  const A = { data: Type.from(rows.flat()), rows: 2, cols: 3 };

  test('update moves θ in place, in a shared buffer too; step does not', () => {
    const theta = new Type(new SharedArrayBuffer(64), 8, 3);
    theta.set(start());
    const optimizer = create(theta);
    const step = create(start()).step(gradient);
    expect(step).toBeInstanceOf(Type);
    expect(optimizer.update(gradient)).toBe(theta);
    expect(optimizer.current()).toBe(theta);
    expectSameBits(
      theta,
      start().map((x, i) => x + step[i]),
    );
    const moved = theta.slice();
    optimizer.step(gradient, { weightDecay: 1 });
    expectSameBits(theta, moved);
    expect(optimizer.steps).toBe(2);
  });

  test('an array of numbers is copied into a Float64Array', () => {
    const theta = [1, 2, 3];
    expect(create(theta).update(gradient)).toBeInstanceOf(Float64Array);
    expect(theta).toEqual([1, 2, 3]);
  });

  test('a returned step is never overwritten, `out` is, and no other argument is written', () => {
    const optimizer = create(start());
    const given = gradient.slice();
    const step = optimizer.step(given, { l2Penalty: 1 });
    const kept = step.slice();
    const out = new Type(3);
    expect(optimizer.step([3, 3, 3], { out })).toBe(out);
    expect(out[0]).toBeLessThan(0);
    expectSameBits(step, kept);
    expectSameBits(given, gradient);
  });

  test('a gradient may be of any kind of vector', () => {
    const expected = create(start()).update(gradient);
    for (const form of [[...gradient], Float64Array.from(gradient), Float32Array.from(gradient)]) {
      expectSameBits(create(start()).update(form), expected);
    }
  });

  test('zero gradients keep the bits of θ', () => {
    const theta = Type.of(-0, 0, 1e-40, 0.1);
    const optimizer = create(theta.slice());
    for (const zero of [0, -0, 0]) optimizer.update(new Type(4).fill(zero));
    expectSameBits(optimizer.current(), theta);
  });

  test.each(['gradient', 'loss'])('it reaches the bottom of a bowl from a %s', (source) => {
    const optimizer = create(start(), { alpha: 0.02 });
    for (let i = 0; i < 3000; i++) {
      optimizer.update(source === 'loss' ? bowl : bowlGradient(optimizer.current()), everywhere);
    }
    expectNear(optimizer.current(), [1, 2, 3], 0.02);
  });

  test('an Evaluator gives the bits of the same loss inline, and gets each step as one batch', async () => {
    const [inline, remote] = [create(start()), create(start())];
    const calls = [];
    const evaluator = {
      evaluate: async (points, { batch }) => (
        calls.push([points.length, points[0].constructor, batch]),
        points.map(bowl)
      ),
    };
    for (const batch of ['a', 'b']) {
      inline.update(bowl, everywhere);
      expect(await remote.update(evaluator, { ...everywhere, batch })).toBe(remote.current());
    }
    expectSameBits(await remote.step(evaluatorOf(bowl)), inline.step(bowl));
    expectSameBits(remote.current(), inline.current());
    expect(calls).toEqual([
      [4, Type, 'a'],
      [4, Type, 'b'],
    ]);
  });

  test('a loss may write into its argument', () => {
    const scribbler = (x) => [bowl(x), x.fill(99)][0];
    expectSameBits(create(start()).update(scribbler, everywhere), create(start()).update(bowl, everywhere));
  });

  test('least squares is the gradient 2·Aᵀ(Aθ − b), in every form of A', () => {
    const b = [1, -1];
    const expected = create(start()).step(plainGradient(A, b, [...start()]), { l2Penalty: 0.5 });
    for (const form of [A, rows, { ...A, data: rows.flat() }]) {
      expectNear(create(start()).stepOls(form, b, { l2Penalty: 0.5 }), expected, 4 * epsilon);
      expect(create(start()).predictOls(form)).toEqual(Type.of(6, 1.25));
    }
    expectSameBits(create(start()).updateOls(rows[0], 1), create(start()).updateOls([rows[0]], [1]));
    expect(create(start()).predictOls(rows[0])).toBe(6);
  });

  test('least squares works with long rows, bounds and `out`', () => {
    const row = Type.from({ length: 700 }, (_, j) => (j % 5) - 2);
    const [options, out] = [{ bounds: Array.from(row, () => [-0.0005, null]) }, new Type(700)];
    const expected = create(new Type(700), options).update(row.map((entry) => -2 * entry));
    expectSameBits(create(new Type(700), options).updateOls(row, 1, { out }), expected);
    expectNear(out, expected, 0);
  });

  test('L1 stops a coordinate at exactly 0', () => {
    const theta = create(Type.of(0.013, -0.007, 5), { alpha: 0.01 }).update([0.3, 0.1, 0], { l1Penalty: 3 });
    expect([theta[0], theta[1]]).toEqual([0, 0]);
    expect(theta[2]).toBeCloseTo(4.97, 5);
  });

  test('a schedule is asked once a step, from t = 1', () => {
    const asked = [];
    const scheduled = create(start(), { alpha: (t) => (asked.push(t), t === 1 ? 0.5 : 0) });
    scheduled.update(gradient);
    scheduled.update(bowl);
    expect(asked).toEqual([1, 2]);
    expectSameBits(scheduled.current(), create(start(), { alpha: 0.5 }).update(gradient));
  });

  test('no step or probe leaves the bounds, and a fixed coordinate is never probed', () => {
    const loss = recording(bowl);
    const optimizer = create(Type.of(-0, 0.5, 2), {
      alpha: 0.05,
      bounds: [
        [0, 0.3],
        [null, Infinity],
        [2, 2],
      ],
    });
    for (let i = 0; i < 600; i++) optimizer.update(loss, everywhere);
    expect(loss.seen).toHaveLength(3 * 600);
    expect(loss.seen.every(([x, , z]) => x >= 0 && x <= 0.3 && z === 2)).toBe(true);
    expectNear(optimizer.current(), [0.3, 2, 2], (i) => [epsilon, 0.05, 0][i]);
    expect(optimizer.step([-1, 0, 1])[0]).toBe(0);
  });

  test('a coordinate whose probes both fail stays put, while the others move', () => {
    const theta = create(start()).update((x) => (x[1] === -0.25 ? bowl(x) : NaN), everywhere);
    expect([theta[0] > 0.5, theta[1], theta[2] > 2]).toEqual([true, -0.25, true]);
  });

  test('a second step while one is pending is an error, and the first is unharmed', async () => {
    const optimizer = create(start());
    const first = optimizer.update(evaluatorOf(bowl));
    expect(() => optimizer.update(gradient, { l1Penalty: 9 })).toThrow('still pending');
    expect(() => optimizer.updateOls(A, [1, 1])).toThrow('still pending');
    await expect(optimizer.step(evaluatorOf(bowl))).rejects.toThrow('still pending');
    expectSameBits(await first, create(start()).update(bowl));
  });

  const thrown = new Error('the simulator broke');
  const thrower = () => {
    throw thrown;
  };
  const abortedMeanwhile = (o) => {
    const controller = new AbortController();
    return o.update(
      evaluatorOf(() => (controller.abort(thrown), 1)),
      { signal: controller.signal },
    );
  };

  test.each([
    ['the length of gradient must be 3, got 2', (o) => o.update([1, 2])],
    ["gradient[1] must be a number, got '2'", (o) => o.update([1, '2', 3])],
    [/gradient must be a Float64Array.*got Int32Array/, (o) => o.update(new Int32Array(3))],
    [/gradient must be .*got undefined/, (o) => o.step()],
    ['gradient[2] must be finite, got NaN', (o) => o.update(Type.of(1, 2, NaN))],
    ["unknown option 'l1_penalty': did you mean 'l1Penalty'?", (o) => o.update(gradient, { l1_penalty: 1 })],
    ['l2Penalty must be a finite number, 0 or more, got -1', (o) => o.update(gradient, { l2Penalty: -1 })],
    ['options must be an object, got null', (o) => o.update(gradient, null)],
    ['the length of out must be 3, got 4', (o) => o.step(gradient, { out: new Type(4) })],
    [`out must be a ${Type.name}`, (o) => o.step(gradient, { out: [0, 0, 0] })],
    [
      'the length of A[1] must be 3, got 2',
      (o) =>
        o.updateOls(
          [
            [1, 2, 3],
            [1, 2],
          ],
          [1, 2],
        ),
    ],
    ['the number of columns of A must be 3', (o) => o.predictOls([[1, 2]])],
    ['the length of A.data must be 9, got 6', (o) => o.updateOls({ ...A, rows: 3 }, [1, 2, 3])],
    ['the length of b must be 2, got 1', (o) => o.updateOls(A, 1)],
    ['A[1][0] must be finite, got NaN', (o) => o.updateOls([rows[0], [NaN, 0, 0]], [1, 2])],
    ['A[0][2] must be finite, got Infinity', (o) => o.predictOls([[0, 0, Infinity]])],
    ['b[1] must be finite, got Infinity', (o) => o.updateOls(A, [1, Infinity])],
    ['the loss at the current parameters must be finite, got NaN', (o) => o.update(() => NaN)],
    ["the loss's result must be a number, got undefined", (o) => o.update(() => undefined)],
    ['got a promise', (o) => o.update(async () => 1)],
    ['still pending', (o) => o.update(() => o.update(gradient)[0])],
    ["the length of the evaluator's result must be", (o) => o.update({ evaluate: async () => [1] })],
    [thrown, (o) => o.update(thrower)],
    [thrown, (o) => o.update(evaluatorOf(thrower))],
    [thrown, (o) => o.update(evaluatorOf(bowl), { signal: AbortSignal.abort(thrown) })],
    [thrown, (o) => o.update(gradient, { signal: AbortSignal.abort(thrown) })],
    ['signal must be an AbortSignal', (o) => o.update(gradient, { signal: true })],
    [thrown, abortedMeanwhile],
  ])('"%s" leaves it as it was', async (message, attempt) => {
    const [troubled, calm] = [create(start()), create(start())];
    for (const optimizer of [troubled, calm]) optimizer.update(gradient);
    await expect(async () => attempt(troubled)).rejects.toThrow(message);
    for (const optimizer of [troubled, calm]) for (let i = 0; i < 4; i++) optimizer.update(bowl);
    expectSameBits(troubled.current(), calm.current());
  });

  test('checkFinite: false skips the check', () => {
    expect(create(start()).update([NaN, 0, 0], { checkFinite: false })[0]).toBeNaN();
  });

  test.each([
    [TypeError, /theta must be a Float64Array.*got 'x'/, 'x', {}],
    [RangeError, 'theta must be at least one number long', [], {}],
    [RangeError, 'theta[1] must be finite, got NaN', [1, NaN], {}],
    [TypeError, "alpha must be a number or a function of the step count, got '1'", [1], { alpha: '1' }],
    [RangeError, 'dx must be a finite number above 0, got 0', [1], { dx: 0 }],
    [TypeError, "unknown option 'bound': did you mean 'bounds'?", [1], { bound: [] }],
    [RangeError, /bounds\[0\] must be .*lower is not above its upper, got \[ 2, 1 \]/, [1], { bounds: [[2, 1]] }],
    [RangeError, 'the length of bounds must be 2, got 1', [1, 1], { bounds: [[0, 1]] }],
    [RangeError, 'theta[0] must be within bounds[0], from 2 to 3, got 1', [1], { bounds: [[2, 3]] }],
  ])('the constructor throws %o "%s"', (ErrorType, message, theta, options) => {
    expect(() => create(theta, options)).toThrow(ErrorType);
    expect(() => create(theta, options)).toThrow(message);
  });

  test('a schedule that returns no rate is named, with its step', () => {
    expect(() => create(start(), { alpha: () => NaN }).update(gradient)).toThrow('alpha(1) must be a finite number');
  });
});
