import fc from 'fast-check';
import { Madam, setThreads } from 'madam-opt';
import { beforeAll, describe, expect, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { Random } from '../../dist/support/random.js';
import { expectNear, expectSameBits, fenced } from '../helpers/numbers.mjs';
import { everyKindAndPrecision, precisions } from '../helpers/optimizers.mjs';
import { PlainOptimizer } from '../reference/optimizer.mjs';

const THREADED_LENGTH = 300_007;

const scenarios = (decades) =>
  fc.record({
    seed: fc.nat(),
    offset: fc.integer({ min: 0, max: 7 }),
    exponent: fc.oneof(fc.constantFrom(-decades, 0, decades), fc.integer({ min: -decades, max: decades })),
    softClip: fc.constantFrom(1, 0.25, 1000, Infinity),
    penalties: fc.record(
      { l1Penalty: fc.constant(0.5), l2Penalty: fc.constant(0.125), weightDecay: fc.constant(0.25) },
      { requiredKeys: [] },
    ),
    bounded: fc.boolean(),
    // For each step: whether it is sampled, and whether it moves θ and reports the step.
    steps: fc.array(fc.tuple(fc.boolean(), fc.constantFrom('update', 'step', 'both')), { minLength: 1, maxLength: 4 }),
  });

function checkScenario({ rule, create, Type, epsilon }, length, scenario) {
  const { offset, penalties } = scenario;
  const random = new Random(scenario.seed);
  const size = 10 ** scenario.exponent;
  const draw = () => size * random.sign() * (1 + random.uniform());
  const theta = fenced(Type, offset, length, draw);
  const out = fenced(Type, 7 - offset, length, () => 0);
  const options = rule === 'madam' ? { softClip: scenario.softClip } : {};
  const round = Type === Float64Array ? Number : Math.fround;
  if (scenario.bounded) options.bounds = Array.from(theta.view, (x) => [round(x - size / 100), round(x + size / 100)]);
  const optimizer = create(theta.view, options);
  const plain = new PlainOptimizer(rule, length, options);
  // Results under the least normal number are flushed to zero.
  const floor = Type === Float64Array ? 3e-308 : 2e-38;

  for (const [sampled, mode] of scenario.steps) {
    const before = theta.view.slice();
    const gradient = fenced(Type, 3, length, () => (sampled && random.below(2) ? NaN : draw())).view;
    const { steps, scales } = plain.step(before, gradient, penalties);
    const target = mode === 'update' ? undefined : out.view;
    if (sampled) {
      const { stepper } = optimizer;
      const { l1Penalty: l1 = 0, l2Penalty: l2 = 0, weightDecay = 0 } = penalties;
      const settings = { alpha: plain.options.alpha, l1, l2, weightDecay, moves: Number(mode !== 'step') };
      for (const [name, value] of Object.entries(settings)) stepper.settings[stepper.at[name]] = value;
      stepper.sampled(
        new Int32Array(length).map((_, i) => i),
        new Float64Array(gradient),
        target,
      );
    } else {
      optimizer[mode === 'step' ? 'step' : 'update'](gradient, { ...penalties, out: target });
    }
    const rounding = (i) => 2 * epsilon * (Math.abs(before[i]) + Math.abs(steps[i]));
    const tolerance = (i) => 16 * epsilon * scales[i] + floor;
    if (target) expectNear(target, steps, (i) => tolerance(i) + (scenario.bounded ? rounding(i) : 0));
    if (mode === 'step') expectSameBits(theta.view, before);
    else
      expectNear(
        theta.view,
        steps.map((step, i) => before[i] + step),
        (i) => tolerance(i) + rounding(i),
      );
  }
  expect(theta.intact() && out.intact()).toBe(true);
}

describe.each(addon().levels)('%s', (level) => {
  beforeAll(() => addon().setSimd(level));

  describe.each(everyKindAndPrecision)('$rule in Float$bits', (kind) => {
    const holdsAt = (length, numRuns) =>
      fc.assert(
        fc.property(scenarios(kind.decades), (scenario) => checkScenario(kind, length, scenario)),
        { seed: length + 1000 * kind.rule.length + kind.bits, numRuns },
      );

    test('matches the plain version at lengths 1 to 70', () => {
      for (let length = 1; length <= 70; length++) holdsAt(length, 4);
    });

    test('matches the plain version across threads', () => {
      setThreads(3);
      holdsAt(THREADED_LENGTH, 1);
    });

    test('has the same bits wherever θ and the gradient lie in their cache lines', () => {
      const stepFrom = (thetaOffset, gradientOffset) => {
        const random = new Random(1);
        const [theta, gradient] = [thetaOffset, gradientOffset].map(
          (offset) => fenced(kind.Type, offset, 301, () => random.uniform() - 0.5).view,
        );
        const optimizer = kind.create(theta);
        optimizer.update(gradient);
        return optimizer.update(gradient, { l2Penalty: 0.5 });
      };
      const expected = stepFrom(0, 0);
      for (let offset = 0; offset < 256; offset++) expectSameBits(stepFrom(offset >> 4, offset % 16), expected);
    });

    test('has the same bits on the copies of a short θ as in place, and sees what the caller wrote to θ', () => {
      for (let length = 1; length <= 26; length++) {
        const gradient = kind.Type.from({ length }, (_, i) => Math.sin(i));
        const [copied, inPlace] = [undefined, gradient.slice()].map((out) => {
          const optimizer = kind.create(gradient.map(Math.cos));
          for (let i = 0; i < 3; i++) optimizer.update(gradient, { out, l1Penalty: i, l2Penalty: i })[0] += 1;
          return optimizer.current();
        });
        expectSameBits(copied, inPlace);
      }
    });

    test('has the same bits at any thread count, with or without `out`', () => {
      const gradient = new kind.Type(2 * THREADED_LENGTH).map((_, i) => (i % 1009) / 100 - 5);
      const [alone, ...others] = [1, 2, 5].map((threads) => {
        setThreads(threads);
        const optimizer = kind.create(gradient.slice());
        const options = threads === 5 ? { out: gradient.slice() } : {};
        for (let i = 0; i < 3; i++) optimizer.update(gradient, options);
        return optimizer.current();
      });
      for (const other of others) expectSameBits(other, alone);
    });
  });

  describe.each(precisions)('Float$bits', ({ Type, epsilon, decades }) => {
    test('the logarithm is within 4 units in the last place', () => {
      const random = new Random(1);
      const x = Type.from({ length: 20_000 }, (_, i) =>
        i % 2 ? 10 ** (decades * (2 * random.uniform() - 1)) : 4 * random.uniform(),
      );
      // With these options a step is −ln(1 + x)·x/√(x²).
      const step = new Madam(new Type(x.length), { alpha: 1, beta1: 0, beta2: 0, eps: 0 }).step(x);
      const floor = Math.sqrt(Type === Float64Array ? 2 ** -1022 : 2 ** -126);
      const expected = Array.from(x, (entry) => -Math.log1p(entry) * (entry / (entry + floor)));
      expectNear(step, expected, (i) => -4 * epsilon * expected[i]);
    });

    test('the logarithm keeps its digits at any softClip', () => {
      const x = Type.from({ length: 500 }, (_, i) => (i % 2 ? -1 : 1) * 1.07 ** (i - 250));
      const stepWith = (softClip, gradient) =>
        new Madam(new Type(gradient.length), { alpha: 1, beta1: 0, beta2: 0, eps: 0, softClip }).step(gradient);
      for (const softClip of [1e-20, 0.003, 0.7, 12345, 1e20]) {
        const expected = Array.from(
          x,
          (entry) => -Math.sign(entry) * softClip * Math.log1p(Math.abs(entry) / softClip),
        );
        expectNear(stepWith(softClip, x), expected, (i) => 4 * epsilon * Math.abs(expected[i]));
      }
      // The gradient over this clip overflows, and the logarithm must not.
      const [tiny, huge] = [10 ** (-2 * decades), 10 ** decades];
      const largest = tiny * 3 * Math.log(huge);
      expectNear(stepWith(tiny, Type.of(0, huge)), [0, -largest], 4 * epsilon * largest);
      for (const softClip of [1e-35, Number.MIN_VALUE]) {
        expectNear(stepWith(softClip, Type.of(0, 1, huge)), [0, 0, 0], () => 1000 * softClip);
      }
      // In Float64 the huge entry's step is `largest`, as above. In Float32 every step underflows.
      const gradient = Type === Float64Array ? Type.of(0, 1) : Type.of(0, 1, huge);
      expectNear(stepWith(1e-300, gradient), Array(gradient.length).fill(0), 1000 * 1e-300);
    });

    test.each([1, 7, 70, THREADED_LENGTH])('the check finds one bad entry anywhere among %i', (length) => {
      setThreads(2);
      const madam = new Madam(new Type(length));
      for (let at = length - 1; at >= 0; at -= Math.ceil(length / 70)) {
        const gradient = new Type(length).fill(1);
        gradient[at] = [NaN, Infinity, -Infinity][at % 3];
        expect(() => madam.update(gradient)).toThrow(`gradient[${at}] must be finite, got ${gradient[at]}`);
      }
      expectSameBits(madam.current(), new Type(length));
    });
  });
});
