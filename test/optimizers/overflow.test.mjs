import fc from 'fast-check';
import { Descent, minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { bytesOf, expectSameBits } from '../helpers/numbers.mjs';
import { evaluatorOf, everyKindAndPrecision } from '../helpers/optimizers.mjs';

const stateOf = (optimizer) => [optimizer.current(), ...Object.values(optimizer.stepper.memory())];
const snapshotOf = (optimizer) =>
  `${optimizer.steps} ${Buffer.concat(stateOf(optimizer).map(bytesOf)).toString('hex')}`;

describe.each(everyKindAndPrecision)('$rule in Float$bits', ({ rule, create, Type, bits }) => {
  const largest = bits === 64 ? Number.MAX_VALUE : 3.4e38;
  const everywhere = (n) => (rule === 'madam' ? { gradSamples: n } : {});
  const slope = (x) => 1000 * (x[0] + x[1]);

  describe.each([
    ['a gradient', (o, options) => o.update([1000, 1000], options)],
    ['least squares', (o, options) => o.updateOls([1, 1], -1000, options)],
    ['a loss', (o, options) => o.update(slope, { ...options, ...everywhere(2) })],
    ['an evaluator', (o, options) => o.update(evaluatorOf(slope), { ...options, ...everywhere(2) })],
    ['`step`', (o, options) => o.step([1000, 1000], options)],
  ])('with %s', (_, attempt) => {
    test.each([
      ['alpha', largest, { weightDecay: 1 }],
      ['l2Penalty', 0.01, { l2Penalty: largest }],
      ['weightDecay', 0.01, { weightDecay: largest }],
    ])('an absurd %s is named, and leaves it as it was', async (name, second, penalties) => {
      const alpha = (t) => (t === 2 ? second : 0.01);
      const optimizer = create(Type.of(50, 60), { alpha });
      optimizer.update([1, -1], { l2Penalty: 0.1 });
      const [before, out] = [snapshotOf(optimizer), Type.of(7, 7)];
      const failure = expect(async () => attempt(optimizer, { ...penalties, out })).rejects;
      await failure.toThrow(RangeError);
      await failure.toThrow(new RegExp(`^step 2 overflows with .*${name} [\\d.]+e\\+\\d+`));
      expect([snapshotOf(optimizer), ...out]).toEqual([before, 7, 7]);
    });
  });

  test('one coordinate that overflows, at the end of many, stops them all', () => {
    const theta = new Type(10_000).fill(1).with(-1, -largest);
    const optimizer = create(theta.slice(), { alpha: largest / 100 });
    expect(() => optimizer.update(new Type(10_000).fill(1))).toThrow('use a smaller learning rate');
    expectSameBits(optimizer.current(), theta);
  });

  test('a run that diverges slowly stops at its last finite point', () => {
    const optimizer = create(Type.of(1), { alpha: 1 });
    expect(() => {
      for (let i = 0; i < 2000; i++) optimizer.update([0], { weightDecay: 3 });
    }).toThrow('overflows');
    expect(Math.abs(optimizer.current()[0])).toBe(2 ** (bits === 64 ? 1023 : 127));
  });

  test('a step that the bounds or L1 bring back is taken', () => {
    expect([...create(Type.of(0), { alpha: largest, bounds: [[-1, 1]] }).update([1000])]).toEqual([-1]);
    expect([...create(Type.of(5), { alpha: 2 }).update([1], { l1Penalty: Number.MAX_VALUE })]).toEqual([0]);
  });

  test('a step is refused if it overflows unchecked, and otherwise has the same bits', () => {
    const decades = Math.floor(Math.log10(largest));
    const power = (most) => fc.integer({ min: -8, max: most }).map((exponent) => 10 ** exponent);
    const size = (most) => fc.oneof(power(1), power(most));
    const signed = (most) => fc.tuple(size(most), fc.constantFrom(-1, 0, 1)).map(([x, sign]) => x * sign);
    const pair = (most) => fc.tuple(signed(most), signed(most));
    const options = {
      alpha: size(decades),
      ...(rule !== 'descent' && { beta2: fc.constantFrom(0, 0.9, 0.999), eps: fc.constantFrom(0, 1e-8) }),
      ...(rule === 'madam' && { softClip: fc.constantFrom(1, 1e10, Infinity) }),
    };
    const penalties = fc.record({ l2Penalty: size(decades), weightDecay: size(decades) }, { requiredKeys: [] });
    const steps = fc.array(fc.tuple(pair(decades / 2 - 1), penalties), { minLength: 6, maxLength: 6 });
    const counts = { taken: 0, refused: 0 };

    const agrees = (start, settings, run) => {
      const [checked, unchecked] = [0, 1].map(() => create(Type.from(start), settings));
      for (const [gradient, penalty] of run) {
        unchecked.update(gradient, { ...penalty, checkFinite: false });
        const { m = [] } = unchecked.stepper.memory();
        const squarable = m.every((x) => Math.abs(x) <= 0.97 * Math.sqrt(largest));
        if (!squarable || !stateOf(unchecked).every((vector) => vector.every(Number.isFinite))) {
          counts.refused++;
          return void expect(() => checked.update(gradient, penalty)).toThrow('overflows');
        }
        counts.taken++;
        checked.update(gradient, penalty);
        expect(snapshotOf(checked)).toBe(snapshotOf(unchecked));
      }
    };
    fc.assert(fc.property(pair(decades), fc.record(options), steps, agrees), { seed: bits, numRuns: 500 });
    expect(Math.min(counts.taken, counts.refused)).toBeGreaterThan(100);
  });
});

test('a rate that Float32 cannot hold is refused, not rounded down', () => {
  const descent = new Descent(Float32Array.of(0), { alpha: 1e300 });
  expect(() => descent.update([0.01])).toThrow('overflows with alpha 1e+300');
});

test('minimize ends at such a step, with its best point', async () => {
  const result = await minimize(([x]) => 1e3 * x, [1], { method: 'descent', options: { alpha: 1e308 } });
  expect(result).toMatchObject({ success: false, reason: 'notFinite', x: Float64Array.of(1), fun: 1000 });
  expect(result.message).toMatch(/would overflow.*smaller alpha/);
});
