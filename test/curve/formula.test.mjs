import { curveFit } from 'madam-opt';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { namesIn, parseFormula } from '../../dist/formula/formula.js';
import { withLists } from '../../dist/cli/output/publish.js';
import { PROGRAM } from '../../dist/curve/caller.js';
import { fitCurve } from '../../dist/curve/curve-fit.js';
import { predict } from '../../dist/curve/predict.js';
import { openCurve, savedCurve } from '../../dist/curve/saved.js';
import { runScript } from '../helpers/sandbox.mjs';

const valueOf = (formula, columns = { x: [3] }) => predict(openCurve({ formula, params: {} }).fitted.curve, columns)[0];
const line = { x: [1, 2, 3], y: [2, 4, 7] };

test.each([
  ['-x^2', -9],
  ['-x**2', -9],
  ['(-x)^2', 9],
  ['2^x^2', 512],
  ['2**x**2', 512],
  ['2^-x', 0.125],
  ['2^-x^0*4', 2],
  ['1 - x - 1', -3],
  ['18/x/2*5', 15],
  ['2*x^2 + +1', 19],
  ['y = --x', 3],
  ['.5e1 + 1.E-1*x', 5.3],
  ['cos(pi*x) + PI - π', -1],
  ['min(x, 5, 2) + max(x, 1) + pow(x, 2)', 14],
  ['log(exp(x)) + log10(100) + erf(0*x) + erfc(0)', 6],
  ['2 × x − 6 ÷ x\n', 4],
])('%s is %d at x = 3', (formula, value) => {
  expect(valueOf(formula)).toBeCloseTo(value, 13);
});

test.each(['time (s)', 'a=b', 'µ − 1', '__proto__'])('backticks take the name %s', async (name) => {
  const data = Object.fromEntries([
    [name, [1, 2]],
    [`${name}!`, [3, 6]],
  ]);
  expect((await curveFit(`\`${name}!\` = \`a b\`*\`${name}\``, data)).params['a b']).toBeCloseTo(3, 12);
});

test.each(['__proto__', 'constructor', 'this', 'true', 'τ₁', 'exp'])('%s can be a parameter', async (name) => {
  const { params, stderr } = await curveFit(`y = ${name}*x`, line);
  expect([Object.entries(params), Object.keys(stderr)]).toEqual([[[name, expect.closeTo(31 / 14, 12)]], [name]]);
});

test('a column comes before a constant, also once saved', async () => {
  const solution = await fitCurve('y = a*pi', { pi: [1, 2], y: [2, 4] }, {}, {}, PROGRAM);
  const formula = parseFormula('y = a*pi', (name) => name !== 'a');
  const saved = JSON.parse(JSON.stringify(savedCurve(formula, solution, ['pi', 'y']), withLists));
  expect(predict(openCurve(saved).fitted.curve, { pi: [5] })[0]).toBeCloseTo(10, 12);
});

describe('a mistake is shown by its position', () => {
  test.each([
    ['y = a*(x + 1', 6, 'never closed'],
    ['y = a*x)', 7, 'expected an operator'],
    ['y = a x', 6, 'expected an operator, such as *'],
    ['y = 2x*a', 4, 'a product as 2*x'],
    ['y = a*', 6, 'found the end'],
    ['y = a*/x', 6, 'found "/"'],
    ['y == a*x', 2, 'a single ='],
    ['y = a*x = 1', 8, 'found "="'],
    ['y = a*epx(x)', 6, "did you mean 'exp'"],
    ['y = exp(a, x)', 4, 'exp takes one argument, but has 2'],
    ['y = min(a*x)', 4, 'two arguments or more'],
    ['y = a*`x', 6, 'never closed'],
    ['y = a*x²', 7, 'found "²"'],
    ['y = a*1e999*x', 6, 'too large'],
    ['y = process.exit(1)', 11, 'found "."'],
    ['y = a*[0]*x', 6, 'found "["'],
    ['y = x > 1 ? a : b', 10, 'Write ifelse(condition, yes, no)'],
    ['y = constructor("1")', 16, 'expected a number'],
    ['', 0, 'found the end'],
  ])('in %j', async (formula, position, complaint) => {
    const error = await curveFit(formula, line).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: 'SyntaxError', position, message: expect.stringContaining(complaint) });
    expect(error.message).toContain(`at character ${position + 1} of`);
    expect(error.message.split('\n').slice(1)).toEqual([`  ${formula}`, `  ${' '.repeat(position)}^`]);
  });

  test('whatever the text', () => {
    const token = fc.constantFrom(...'ax1.e+-*/^(),=` [?"\u0000', 'exp', 'min', '**');
    fc.assert(
      fc.property(fc.array(token, { maxLength: 12 }), (tokens) => {
        try {
          expect(namesIn(tokens.join(''))).toBeInstanceOf(Array);
        } catch (error) {
          expect(error).toMatchObject({ name: 'SyntaxError', position: expect.any(Number) });
        }
      }),
      { numRuns: 3000, seed: 1 },
    );
  });
});

describe('limits', () => {
  test.each([
    [`a${'+x'.repeat(1e6)}`, /too long.*4000/],
    [`${'('.repeat(100)}a*x${')'.repeat(100)}`, /more than 64 deep/],
    [`${'-'.repeat(3000)}a*x`, /more than 64 deep/],
    [`a${'^x'.repeat(1000)}`, /more than 64 deep/],
    [Array.from({ length: 201 }, (_, j) => `a${j}*x`).join('+'), /200 or less/],
  ])('are stated when a formula passes them (%#)', async (formula, message) => {
    await expect(curveFit(formula, line)).rejects.toThrow(message);
  });

  test.each([
    `exp(a*x)${'+x'.repeat(1990)}`,
    `exp(a*x)${'*x/x'.repeat(990)}`,
    `${'abs('.repeat(63)}a*x${')'.repeat(63)}`,
  ])('leave room for the deepest tree within them (%#)', async (formula) => {
    expect((await curveFit(formula, line)).fun).toBeLessThan(Infinity);
  });
});

describe('names', () => {
  const data = {
    time: [1, 2, 3, 4],
    Signal: [1, 3, 4, 9],
    temperature: [5, 3, 4, 1],
    z: [1, 0, 2, 1],
    'dose mg': [1, 2, 2, 1],
  };
  test.each([
    ['signal = a*time', "'Signal'"],
    ['Signal = a*exp(-k*tiem)', "'time'"],
    ['Signal = a*exp(-k*t)', "'time'"],
    ['Signal = a*time + b*temperatur', "'temperature'"],
    ['Signal = a*time + b*tiem^2', "'time'"],
    ['Signal = a*time + b*dose_mg', "'`dose mg`'"],
  ])('%s asks whether %s was meant', async (formula, meant) => {
    await expect(curveFit(formula, data)).rejects.toThrow(`is not a column: did you mean ${meant}?`);
  });

  test.each(['Signal = Signal0*exp((time - 1)/time0)', 'Signal = Z*time', 'Signal = Time*time', 'Signal = mean'])(
    '%s is taken as it stands',
    async (formula) => {
      expect((await curveFit(formula, data)).success).toBe(true);
    },
  );

  test('a name that only rhymes with a column is a parameter, but one without its unit is a slip', async () => {
    const [x, y] = [line.x, line.y];
    expect((await curveFit('y = rate*date', { date: x, y })).success).toBe(true);
    await expect(curveFit('y = a*x + b*mass', { x, y, 'mass [tonne]': x })).rejects.toThrow("'`mass [tonne]`'?");
  });

  test('a near name may be declared a parameter', async () => {
    expect((await curveFit('Signal = tame*time', data, { tame: {} })).success).toBe(true);
  });

  test('a short slip is pointed out if it leaves the fit undetermined', async () => {
    expect((await curveFit('Signal = a*time + b*Z', data)).message).toContain("did you mean 'z'?");
  });

  test.each([
    ['Signal = rate*time', { rat: 1 }, "no parameter 'rat': did you mean 'rate'?"],
    ['Signal = a*time + z', { z: 1 }, "'z' is a column of the data"],
    ['Signal = 2*time', {}, 'no parameter to fit'],
    ['Signal/a = time', {}, 'The left side may have only columns'],
    ['a*time', {}, 'expected a left side'],
    ['1 = a*time', {}, 'the left side needs a column'],
  ])('%s with %j is refused', async (formula, parameters, message) => {
    await expect(curveFit(formula, data, parameters)).rejects.toThrow(message);
  });
});

test.each(['.e5', '.', '1e', '1.2.3', '2x', '1e+'])('%s is no number', (text) => {
  expect(() => valueOf(`y = x*${text}`)).toThrow(SyntaxError);
});

test('a fit needs neither eval nor Function', async () => {
  const script = `import madam from 'madam-opt';
    const fit = await madam.curveFit('y = a*erf(k*x)', { x: [1, 2, 3, 4], y: [1, 1.7, 2.1, 2.2] });
    console.log(fit.success, fit.intervals().a.length);`;
  const env = { NODE_OPTIONS: '--disallow-code-generation-from-strings' };
  expect(await runScript(script, { env })).toMatchObject({ stdout: 'true 2\n', stderr: '' });
});
