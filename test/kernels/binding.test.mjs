import fc from 'fast-check';
import { Adam, Descent, Madam } from 'madam-opt';
import { expect, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { expectSameBits } from '../helpers/numbers.mjs';

const native = addon();

function detach(vector) {
  structuredClone(vector.buffer, { transfer: [vector.buffer] });
  return vector;
}

function validCalls() {
  const vector = (length = 9) => new Float64Array(length);
  const { settings } = new Madam(vector()).stepper;
  return {
    denseStep: [settings.buffer, vector(), vector(), vector(), vector(), vector()],
    shortStep: [settings.buffer],
    leastSquaresStep: [settings.buffer, vector(), vector(18), vector(2), vector(), vector(), vector()],
    sampledStep: [settings.buffer, vector(), vector(), vector(), vector(), vector(), Int32Array.of(0, 8), vector(2)],
    placeMoments: [0, vector(), settings.slice()],
    preferHugePages: [vector()],
    stateLength: [0, vector()],
    gradientLimit: [0, vector()],
    predict: [vector(18), vector(), vector(2)],
    leastSquaresGradient: [vector(18), vector(), vector(2), vector()],
  };
}

const strangers = () => [
  null,
  NaN,
  -1,
  'text',
  {},
  [1, 2],
  Symbol('x'),
  new ArrayBuffer(72),
  new DataView(new ArrayBuffer(72)),
  new Uint8Array(9),
  new BigInt64Array(9),
  new Float64Array(0),
  detach(new Float64Array(9)),
  new Proxy(new Float64Array(9), {}),
];

test.each(Object.keys(validCalls()))('%s refuses a wrong value in any place', (name) => {
  const valid = validCalls()[name];
  expect(() => native[name](...valid)).not.toThrow();
  expect(() => native[name]()).toThrow(/must be/);
  for (const at of valid.keys()) {
    for (const stranger of strangers()) expect(() => native[name](...valid.with(at, stranger))).toThrow(/must be/);
  }
});

test('any mix of lengths, types and overlaps either works or throws', () => {
  const memory = new ArrayBuffer(512);
  const view = fc
    .tuple(fc.constantFrom(Float64Array, Float32Array, Int32Array), fc.nat(12), fc.constantFrom(1, 2, 9, 9, 9, 18))
    .map(([Type, offset, length]) => new Type(memory, 8 * offset, length));
  const changes = fc.array(fc.tuple(fc.nat(7), view), { maxLength: 3 });
  const survives = (name, replacements) => {
    const args = validCalls()[name];
    for (const [at, replacement] of replacements) args[at % args.length] = replacement;
    try {
      native[name](...args);
    } catch (error) {
      expect(error.message).toMatch(/must be/);
    }
    expect(new Uint8Array(memory, 240).every((byte) => byte === 0)).toBe(true);
  };
  fc.assert(fc.property(fc.constantFrom(...Object.keys(validCalls())), changes, survives), { seed: 1, numRuns: 2000 });
});

test('an index outside θ, and a state made for another θ, are refused', () => {
  const { sampledStep, denseStep } = validCalls();
  for (const index of [-1, 9]) {
    expect(() => native.sampledStep(...sampledStep.with(6, Int32Array.of(0, index)))).toThrow('each index must be');
  }
  const large = new Float64Array(1000);
  expect(() => native.denseStep(denseStep[0], large, large)).toThrow('state must be made for this theta');
});

test('a short step refuses a state that has no room for copies, or whose settings are garbled', () => {
  const stateFor = (length) => new Madam(new Float64Array(length)).stepper.settings;
  expect(() => native.shortStep(stateFor(25).buffer)).toThrow('state must be made for a short theta');
  expect(() => native.shortStep(detach(stateFor(9)).buffer)).toThrow('state must be made for this theta');
  for (const name of ['rule', 'momentsStart', 'thetaLength']) {
    for (const value of [NaN, -1, 2.5, 20, 1e300]) {
      const settings = stateFor(9).with(native.settings[name], value);
      expect(() => native.shortStep(settings.buffer)).toThrow(/must be/);
    }
  }
});

test.each([-3, 0, 3])('a gradient that overlaps θ by a shift of %i is read before θ is written', (shift) => {
  const memory = Float64Array.from({ length: 60 }, (_, i) => Math.sin(i));
  const [theta, gradient] = [memory.subarray(5, 55), memory.subarray(5 + shift, 55 + shift)];
  const expected = new Adam(theta.slice()).update(gradient.slice());
  expectSameBits(new Adam(theta).update(gradient), expected);
});

test('`out` may be the gradient, but not θ', () => {
  const descent = new Descent(Float64Array.of(1, 2), { alpha: 0.5 });
  const gradient = Float64Array.of(2, 4);
  expect([...descent.step(gradient, { out: gradient })]).toEqual([-1, -2]);
  expect(() => descent.step(gradient, { out: descent.current() })).toThrow('out must be apart from theta');
});

test('detached buffers are errors, even when a loss or a getter detaches them in mid-call', () => {
  expect(() => new Adam([1, 2]).update(detach(new Float64Array(2)))).toThrow('the length of gradient must be 2, got 0');
  const [first, second] = [new Float64Array(2), new Float64Array(2)];
  expect(() => new Adam(first).update(() => (first.length && detach(first), 1))).toThrow('detached');
  const options = {
    get l1Penalty() {
      return detach(second).length;
    },
  };
  expect(() => new Adam(second).update([1, 1], options)).toThrow('detached');
});
