// The special functions and the comparisons, at every level of SIMD.
import { runtime } from 'madam-opt';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { NativeRows } from '../../dist/fitting/native/rows.js';
import { compile } from '../../dist/formula/compile.js';
import { gradient } from '../../dist/formula/derivatives.js';
import { parseFormula } from '../../dist/formula/formula.js';
import { addon } from '../../dist/kernels/addon.js';
import { range, vector } from '../../dist/linalg/dense.js';
import { expectNear } from '../helpers/numbers.mjs';

/** The formula's values at each x, and then its slopes. */
function outputsOf(text, x, params = {}) {
  const { right } = parseFormula(text, (name) => name === 'x');
  const layout = { columns: ['x'], parameters: Object.keys(params) };
  const program = compile([right, ...gradient(right, layout.parameters)], layout);
  return NativeRows.outputsOf(program, [Float64Array.from(x)], Float64Array.from(Object.values(params)));
}

const valuesOf = (...given) => Array.from(outputsOf(...given)[0], (value) => value + 0);
const expectShare = (found, wanted, share) => expectNear(found, wanted, (i) => share * Math.abs(wanted[i]));

/** By mpmath at 60 digits: x, sigma, gamma, and the profile there. */
const VOIGT = [
  [0, 1, 1, 0.2087092805203677],
  [0.7071, 1, 1e-6, 0.31069786696082086],
  [-3, 2, 0.1, 0.06568137439006164],
  [9, 1, 1e-12, 4.086187095057742e-15],
  [20, 1, 0, 5.520948362159764e-88],
  [100000.0, 1, 2, 6.366197723039194e-11],
  [2, 0.1, 0.89, 0.059407432373100685],
  [2, 0.0001, 3, 0.07345612759391432],
  [1, 0, 2, 0.12732395447351627],
];

describe.each(addon().levels)('with %s', (level) => {
  const usual = runtime().simd;
  beforeAll(() => addon().setSimd(level));
  afterAll(() => addon().setSimd(usual));

  test.each(['expm1', 'log1p', 'floor', 'sign'])("%s is JavaScript's", (name) => {
    const x = [-0.999, -0.5, -1e-9, 0, 1e-200, 3e-8, 0.5, 1, 2.5, 41, 700];
    expectShare(valuesOf(`${name}(x)`, x), x.map(Math[name]), 1e-15);
    const rare = [-1, -2.5, -800, 2 ** 52 + 1, -(2 ** 51) - 0.5, 1e300, Infinity, -Infinity, NaN];
    const roughly = (values) => values.map((value) => value.toPrecision(name === 'floor' ? 17 : 13));
    expect(roughly(valuesOf(`${name}(x)`, rare))).toEqual(roughly(rare.map(Math[name])));
  });

  test('gamma gives the factorials, and keeps the formulas of reflection and duplication', () => {
    const whole = range(171).map((k) => k + 1);
    const factorials = whole.map((n) => range(n - 1).reduce((product, k) => product * (k + 1), 1));
    expectShare(valuesOf('gamma(x)', whole), factorials, 1e-14);
    expectShare(valuesOf('lgamma(x)', whole), factorials.map(Math.log), 1e-14);
    const x = [1e-9, 0.1, 0.5, 1.7, 7.3, 8.1, 40.6];
    expectShare(
      valuesOf('gamma(x)*gamma(-x)*x*sin(pi*x)', x),
      x.map(() => -Math.PI),
      1e-13,
    );
    expectNear(
      valuesOf('lgamma(x) + lgamma(x + 0.5) - lgamma(2*x) + (2*x - 1)*log(2) - log(pi)/2', x),
      x.map(() => 0),
      1e-13,
    );
    expectNear(
      valuesOf('lgamma(-x) - log(abs(gamma(-x)))', x),
      x.map(() => 0),
      1e-13,
    );
    expect(valuesOf('gamma(x)', [0, 172, NaN])).toEqual([Infinity, Infinity, NaN]);
  });

  test('voigt has twelve digits, far into its tails', () => {
    const found = VOIGT.map(([x, s, g]) => valuesOf('voigt(x, 0, s, g)', [x], { s, g })[0]);
    expectShare(
      found,
      VOIGT.map((row) => row[3]),
      2e-12,
    );
  });

  test.each(['gaussian(x, 3, 0.7)', 'lorentzian(x, 3, -0.7)', 'voigt(x, 3, 0.7, 0.4)'])(
    '%s has an area of 1',
    (peak) => {
      const angles = vector(400, (i) => Math.PI * ((i + 0.5) / 400 - 0.5));
      const heights = valuesOf(
        peak,
        angles.map((angle) => 3 + Math.tan(angle)),
      );
      expect(
        heights.reduce((sum, height, i) => sum + ((height / Math.cos(angles[i]) ** 2) * Math.PI) / 400, 0),
      ).toBeCloseTo(1, 9);
    },
  );

  test.each([
    'gamma(a*x + b) + lgamma(b - a*x) + expm1(a*x)*log1p(b*x)',
    'voigt(x, a, b, a*b) + voigt(x, b, a/100, b)',
    'gaussian(x, a, b) + lorentzian(x, b, a)',
    'ifelse(x < 1, a*sqrt(1 - x), b*log(x - a)) + floor(a*x) + (x > b)*a',
  ])('the slopes of %s are those of differences', (text) => {
    const [x, params, h] = [[0.2, 0.9, 1.7, 3.3], { a: 0.83, b: 0.41 }, 1e-6];
    Object.keys(params).forEach((name, j) => {
      const [above, below] = [h, -h].map((step) => valuesOf(text, x, { ...params, [name]: params[name] + step }));
      expectShare(
        outputsOf(text, x, params)[j + 1],
        above.map((value, i) => (value - below[i]) / (2 * h)),
        1e-6,
      );
    });
  });

  test.each([
    ['x < 2', [1, 0, 0, NaN]],
    ['x <= 2', [1, 1, 0, NaN]],
    ['y = x == 2', [0, 1, 0, NaN]],
    ['x != 2', [1, 0, 1, NaN]],
    ['1 < x < 3', [0, 1, 0, NaN]],
    ['x ≥ 3 or not x > 1', [1, 0, 1, NaN]],
    ['x > 1 && log(x - 1.5) > 0', [0, 0, 1, NaN]],
    ['ifelse(x - 2, 1/(x - 2), sqrt(2 - x))', [-1, 0, 1, NaN]],
  ])('%s', (text, wanted) => {
    expect(valuesOf(text, [1, 2, 3, NaN])).toEqual(wanted);
  });
});
