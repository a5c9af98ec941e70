// Models of several statements, and the search for starts on peaks and thresholds.
import { curveFit } from 'madam-opt';
import { expect, test } from 'vitest';
import { vector } from '../../dist/linalg/dense.js';
import { expectDigits } from './fixtures/curves.mjs';

const t = vector(20, (i) => i / 2);
const data = { t, y: t.map((time) => 3 * 0.5 ** (time / 2) + 1) };

test.each([
  'k = log(2)/half; y = a*exp(-k*t) + c',
  'y = a*exp(-k*t) + c\nk = log(2)/half\n',
  '# a decay\r\ndecay = 2^(-t/half)  # of what is left\r\n\r\ny = a*decay\r\n  + c;',
  'y =\n a*exp\n(-log(2)*t/half) +\nc',
  'gamma = log(2)/half; a*exp(-gamma*t)*gamma(2) + c',
])('%j', async (model) => {
  const { params } = await curveFit(model, data);
  expectDigits([params.a, params.half, params.c], [3, 2, 1], 8);
});

test('a definition can be derived, whether or not the equation uses it', async () => {
  const fit = await curveFit('y = a*exp(-k*t) + c; k = 1/tau; half = tau*log(2); z = k*t', data);
  expect([fit.derive('half').value, fit.derive('2*k').value]).toEqual([
    expect.closeTo(2, 8),
    expect.closeTo(Math.LN2, 8),
  ]);
  expect(() => fit.derive('z')).toThrow("'z' differs from row to row");
});

const doubling = Array.from({ length: 60 }, (_, k) => `d${k + 1} = d${k} + d${k}`).join('; ');

test.each([
  ['k = a; k = b; y = k*t', "'k' is defined twice"],
  ['p = q + a; q = 2*p; y = p*t', 'is defined by itself'],
  ['t = 2*a; y = t + b', "'t' is a column of the data, so it cannot be defined"],
  ['y = a*t\nb*t', 'this is a second equation'],
  ['y = a*t b = 2', 'expected an operator'],
  ['y = ifelse(t < a, b)', 'ifelse takes three arguments, but has 2'],
  ['y = a*(t == "A")', 'expected a number'],
  [`d0 = a*t; ${doubling}; y = d60`, 'written out, it has more than'],
  [`y = a*(${'!'.repeat(500)}t)`, 'nested more than 64 deep'],
])('%j is refused', async (model, complaint) => {
  await expect(curveFit(model, data)).rejects.toThrow(complaint);
});

test.each([
  ['A*voigt(x, c, s, g) + b', { A: 30, c: 430, s: 2, g: 1, b: 1 }],
  ['A*gaussian(x, c, s) + B*lorentzian(x, d, g)', { A: 30, c: 430, s: 2, B: 10, d: 470, g: 3 }],
  ['w = sqrt(s^2 + 1); A*gaussian(x, c, w)', { A: 30, c: 481, s: 2 }],
  ['ifelse(x < x0, a, a + b*sqrt(x - x0))', { x0: 433.3, a: 1, b: 0.4 }],
  ['ifelse(x <= x0, a, b)', { x0: 433.25, a: 1, b: 4 }],
])('%s is found with no start', async (model, truth) => {
  const x = vector(200, (i) => 400 + i / 2);
  const fixed = Object.fromEntries(Object.entries(truth).map(([name, start]) => [name, { start, fixed: true }]));
  const y = (await curveFit(model, { x, y: x }, fixed)).predict(x);
  const { params } = await curveFit(model, { x, y });
  expectDigits(
    Object.keys(truth).map((name) => params[name]),
    truth,
    6,
  );
});
