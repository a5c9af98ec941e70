import { runtime } from 'madam-opt';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compile } from '../../dist/formula/compile.js';
import { gradient } from '../../dist/formula/derivatives.js';
import { column } from '../../dist/formula/expression.js';
import { parseFormula } from '../../dist/formula/formula.js';
import { Jobs } from '../../dist/fitting/native/jobs.js';
import { NativeRows } from '../../dist/fitting/native/rows.js';
import { addon } from '../../dist/kernels/addon.js';
import { triangularFactor } from '../../dist/linalg/qr.js';
import { Random } from '../../dist/support/random.js';
import { complete } from '../../dist/support/work.js';
import { expectNear } from '../helpers/numbers.mjs';

const random = new Random(3);
const drawn = (draw, length = 4001) => Float64Array.from({ length }, draw);
const between = (least, most) => drawn(() => least + (most - least) * random.uniform());
const byRatios = (least, most) => between(Math.log(least), Math.log(most)).map(Math.exp);
const SPECIAL = Float64Array.of(0, -0, 1, -1, 0.5, -2, 3, 5e-324, 1e-310, 1e300, -1e300, Infinity, -Infinity, NaN);

function outputsOf(text, x, z = x, parameters = {}) {
  const { right } = parseFormula(text, (name) => name === 'x' || name === 'z');
  const layout = { columns: ['x', 'z'], parameters: Object.keys(parameters) };
  const program = compile([right, ...gradient(right, layout.parameters)], layout);
  return NativeRows.of([x, z]).evaluate(program, Float64Array.from(Object.values(parameters)));
}

/** The worst error, in units of the last place. */
function worstError([values], expected) {
  return values.reduce((worst, value, i) => {
    const wanted = expected(i);
    if (value === wanted || (Number.isNaN(value) && Number.isNaN(wanted))) return worst;
    const unit = Math.max(2 ** (Math.floor(Math.log2(Math.abs(wanted))) - 52), Number.MIN_VALUE);
    return Math.max(worst, Math.abs(value - wanted) / unit);
  }, 0);
}

describe.each(addon().levels)('with %s', (level) => {
  const { simd } = runtime();
  beforeAll(() => addon().setSimd(level));
  afterAll(() => addon().setSimd(simd));

  const angles = [between(-7, 7), between(-8e6, 8e6), byRatios(1e-300, 1e300), drawn((_, k) => (k * Math.PI) / 2)];
  const positive = [between(0.5, 2), between(1 - 1e-9, 1 + 1e-9), byRatios(1e-320, 1e308)];
  // V8's own functions are within one unit.
  test.each([
    ['exp', 2, [between(-1, 1), between(-760, 720), between(709, 710)]],
    ['log', 3, positive],
    ['log10', 5, positive],
    ['sin', 3, angles],
    ['cos', 3, angles],
    ['tan', 5, angles],
    ['tanh', 4, [between(-25, 25), between(-1, 1), byRatios(1e-300, 1)]],
    ['sqrt', 0, positive],
    ['atan', 2, angles],
  ])('%s is within %d units in the last place', (name, units, ranges) => {
    for (const x of [...ranges, SPECIAL]) {
      expect(worstError(outputsOf(`${name}(x)`, x), (i) => Math[name](x[i]))).toBeLessThanOrEqual(units);
    }
  });

  test('powers are within 4 units, however large the result', () => {
    const pairs = [
      [between(0.5, 2), between(-64, 64)],
      [byRatios(1e-300, 1e300), between(-1.2, 1.2)],
      [byRatios(1e-6, 1e6), between(-64, 64)],
      [between(0.9, 1.5), between(-1500, 1500)],
      [between(-3, 0), between(-9, 9).map(Math.round)],
      // Where C and JavaScript agree, which is not on (±1)^∞.
      ...[0, 3, -3, 0.5, -2.5, 1e300].map((power) => [SPECIAL, SPECIAL.map(() => power)]),
    ];
    for (const [x, z] of pairs) expect(worstError(outputsOf('x^z', x, z), (i) => x[i] ** z[i])).toBeLessThanOrEqual(4);
  });

  test.each([-8, -2.5, -1, 0, 0.5, 1.5, 2, 3, 7.5, 8])('a constant power of %d is within 7 units', (power) => {
    const x = byRatios(1e-9, 1e9);
    expect(worstError(outputsOf(`x^${power}`, x), (i) => x[i] ** power)).toBeLessThanOrEqual(7);
  });

  test.each(['min', 'max'])('%s keeps NaN from either side', (name) => {
    const [x, z] = [Float64Array.of(1, 2, NaN, 1, -Infinity), Float64Array.of(2, 1, 1, NaN, Infinity)];
    expect([...outputsOf(`${name}(x, z)`, x, z)[0]]).toEqual(Array.from(x, (value, i) => Math[name](value, z[i])));
  });

  test.each([1, 7, 256, 257, 9001, 300_001])('the factor of %d rows is that of plain Gram-Schmidt', async (count) => {
    const columns = [0, 1, 2, 3, 4, 5].map((j) => drawn(() => 10 ** j * random.normal(), count));
    const layout = { columns: [...'abcdef'], parameters: [...'ghijk'] };
    const [full, partial] = [layout.columns, ['a']].map((names) => compile(names.map(column), layout));
    const x = new Float64Array(5);
    const job = { begin: 0, count, magnitude: 0, start: x, lower: x, upper: x };
    const settings = { projection: 'never', tolerance: 0, target: -1 };
    const jobs = new Jobs(NativeRows.of(columns), { full, partial, linear: new Float64Array(0) }, [job], settings);
    await complete(jobs.advance(1));
    const factor = new Float64Array(36);
    jobs.read(factor);
    const expected = triangularFactor(columns).flatMap((row) => [...row]);
    expectNear(factor, expected, (k) => 1e-12 * 10 ** (k % 6) * Math.sqrt(count));
  });
});

describe('derivatives', () => {
  const unary = 'exp log ln log10 log2 sqrt abs sin cos tan asin acos atan sinh cosh tanh erf erfc'.split(' ');
  test.each([
    ...unary.map((name) => `${name}(a*x/4 + b/9)`),
    ...['x^a*b^x', '(a*x)^b', '(a + x)^-2.5 - b^3', 'a/(b - x)/a^2', 'min(a*x, b, 9)', 'max(a*x, b)', 'abs(a*x - b)'],
    ...['a + b', 'a*a*x - -b', 'a*x^0 + 0*b'],
  ])('of %s agree with differences', (text) => {
    const [x, at, h] = [Float64Array.of(0.3, 0.9, 2.1), { a: 1.3, b: 1.7 }, 1e-6];
    const [, ...slopes] = outputsOf(text, x, x, at);
    Object.keys(at).forEach((name, j) => {
      const [above, below] = [h, -h].map((step) => outputsOf(text, x, x, { ...at, [name]: at[name] + step })[0]);
      expectNear(
        slopes[j],
        above.map((value, i) => (value - below[i]) / (2 * h)),
        1e-7,
      );
    });
  });

  test.each([
    ['x^a', 0, 0],
    ['(x/a)^0.5', 0, 0],
    ['1/(1 + (a/x)^a)', 0, 0],
    ['1/(1 + exp(a*x))', 1e4, 0],
    ['a + 1/(1 + exp(a*x))', 1e4, 1],
    ['sqrt(x - a)', 2, 0],
  ])('of %s at x = %d are finite', (text, x, slope) => {
    expect(outputsOf(text, Float64Array.of(x), undefined, { a: 2 })[1][0]).toBeCloseTo(slope, 12);
  });
});
