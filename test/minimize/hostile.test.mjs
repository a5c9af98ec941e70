import fc from 'fast-check';
import { minimize } from 'madam-opt';
import { expect, test } from 'vitest';
import { Random } from '../../dist/support/random.js';
import { wide } from './fixtures/losses.mjs';

const sum = (x, term) => x.reduce((total, value, i) => total + term(value, i), 0);

const shapes = {
  bowl: (x) => sum(x, (v, i) => (v - i) ** 2),
  kinks: (x) => sum(x, (v, i) => Math.abs(v - i)),
  steps: (x) => sum(x, (v) => Math.round(v) ** 2),
  steep: (x) => sum(x, (v, i) => Math.exp(50 * v) - i * v),
  pole: (x) => sum(x, (v) => 1 / v + v * v),
  roots: (x) => sum(x, (v) => v - Math.sqrt(v)),
  product: (x) => (x.reduce((product, v) => product * v) - 2) ** 2,
  slope: (x) => sum(x, (v) => v),
  level: () => 0,
};

const blights = {
  none: (f) => f,
  huge: (f) => 1e300 * f,
  tiny: (f) => 1e-310 * f,
  noisy: (f, random) => f + 0.01 * random.normal(),
  failing: (f, random) => (random.uniform() < 0.2 ? NaN : f),
};

test('whatever the loss, every point is a number within its bounds, and the run ends with a reason', async () => {
  const parameter = fc.record({
    start: fc.constantFrom(0, 1, -3, 1e-30, 1e12),
    room: fc.constantFrom([Infinity, Infinity], [0, Infinity], [2, 0], [1, 1], [0, 0], [1e-9, 1e-9]),
  });
  const cases = fc.record({
    parameters: fc.array(parameter, { minLength: 1, maxLength: 10 }),
    shape: fc.constantFrom(...Object.keys(shapes)),
    blight: fc.constantFrom(...Object.keys(blights)),
    width: fc.constantFrom(1, 3, 64),
    Type: fc.constantFrom(Float64Array, Float32Array),
  });
  const holds = fc.asyncProperty(cases, async ({ parameters, shape, blight, width, Type }) => {
    const x0 = Type.from(parameters, ({ start }) => start);
    const bounds = parameters.map(({ room }, i) => [...Type.of(x0[i] - room[0], x0[i] + room[1])]);
    const random = new Random(1);
    const loss = (x) => {
      if (!x.every((v, i) => Number.isFinite(v) && v >= bounds[i][0] && v <= bounds[i][1]))
        throw new Error(`asked for ${x}`);
      return blights[blight](shapes[shape]([...x]), random);
    };
    const { nfev, fun, success } = await minimize(wide(loss, width), x0, { bounds, maxEvaluations: 400 });
    expect(nfev).toBeLessThanOrEqual(400);
    expect(!success || Number.isFinite(fun)).toBe(true);
  });
  await fc.assert(holds, { numRuns: 100, seed: 1 });
});
