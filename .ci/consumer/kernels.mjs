// Runs every kind of kernel once, and checks the answers. usage: kernels.mjs [EXPECTED INSTRUCTION SET]
import assert from 'node:assert/strict';
import process from 'node:process';
import { Adam, curveFit, Descent, fit, Madam, runtime } from 'madam-opt';

const expected = process.argv[2];
if (expected) assert.equal(runtime().simd, expected);

const wave = (/** @type {number} */ i) => Math.sin(i * i);

for (const Type of /** @type {Float64ArrayConstructor[]} */ ([Float64Array, Float32Array])) {
  for (const cols of [3, 75]) {
    const A = { data: Type.from({ length: 200 * cols }, (_, i) => wave(i)), rows: 200, cols };
    const truth = Type.from({ length: cols }, (_, j) => 1 + (j % 3));
    const b = new Descent(truth).predictOls(A);
    const error = (/** @type {import('madam-opt').Vector} */ x) =>
      truth.reduce((sum, t, j) => sum + (x[j] - t) ** 2, 0);

    assert(error((await fit(A, b)).coefficients) < 1e-8);
    assert(error((await fit(A, b, { l1: 1e-6 })).coefficients) < 1e-6);
    const start = () => new Type(cols);
    const options = { alpha: 1e-3 };
    const all = [
      new Madam(start(), options),
      new Adam(start()),
      new Adam(start(), { amsgrad: true }),
      new Descent(start(), options),
    ];
    for (const optimizer of all) {
      const afterGradient = error(optimizer.updateOls(A, b, { l1Penalty: 1e-3 }));
      assert(afterGradient < error(start()));
      assert(error(optimizer.update(error)) < afterGradient);
    }
  }
  // Long enough to be split over threads.
  const ones = new Type(400_000).fill(1);
  assert(new Descent(ones.slice(), { alpha: 0.5 }).update(ones).every((x) => x === 0.5));
}

const t = Float64Array.from({ length: 200 }, (_, i) => i / 20);
const y = t.map((time) => 2 * Math.exp(-0.3 * time) + Math.sin(time));
const { params } = await curveFit('y = a * exp(-k * t) + sin(t)', { t, y }, { a: 1, k: 1 });
assert(Math.abs(params.k - 0.3) < 1e-8);
