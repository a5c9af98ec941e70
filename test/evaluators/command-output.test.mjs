import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Tail } from '../../dist/evaluators/command/output.js';
import { parseLoss, readResult } from '../../dist/evaluators/command/result.js';

test.each([
  ['0.25', 0.25],
  ['+.5', 0.5],
  ['-3.', -3],
  ['1e-05', 1e-5],
  ['1.500000E+003', 1500],
  ['-0.0', -0],
  ['1.5D-03', 0.0015],
  ['0.15d+01', 1.5],
  ['1.5Q2', 150],
  ['0.15-102', 0.15e-102],
  ['-1.5+100', -1.5e100],
  ['0x1.999999999999ap-4', 0.1],
  ['-0x1p+3', -8],
  ['0x0.0000000000001p-1022', 5e-324],
  ['[1] 0.25', 0.25],
  ['[1] -Inf', -Infinity],
  ['[1] NA', NaN],
  ['np.float64(-0.25)', -0.25],
  ['nan', NaN],
  ['-nan', NaN],
  ['NaN', NaN],
  ['-nan(ind)', NaN],
  ['1.#QNAN0', NaN],
  ['-1.#IND00', NaN],
  ['inf', Infinity],
  ['+Infinity', Infinity],
  ['-1.#INF00', -Infinity],
])('%s is %d', (line, value) => {
  expect(parseLoss(line)).toBe(value);
});

test.each([
  '',
  '1,5',
  '1 2',
  '[1] 1 2',
  '[2] 1',
  'loss = 1',
  '1.5 s',
  '*****',
  '0x10',
  '2024-101',
  '1.2.3',
  '1e',
  '--1',
  '.',
  'info',
  'null',
  '[...]1',
])('"%s" is no number', (line) => expect(parseLoss(line)).toBeUndefined());

test('any double reads back from its text', () => {
  const readsBack = (x) => parseLoss(x.toExponential(16).replace('e', 'D')) === x && parseLoss(String(x)) === x;
  fc.assert(fc.property(fc.double({ noNaN: true }), readsBack), { seed: 1 });
});

function lastLine(chunks, encoding = 'utf8', longestLine = 0) {
  const tail = new Tail(longestLine);
  for (const chunk of chunks) tail.add(Buffer.from(chunk, encoding));
  return tail.lastLine;
}

test('the last line does not depend on where the chunks break', () => {
  const chunk = fc.string({ unit: fc.constantFrom('1', '2', ' ', '\r', '\n') });
  const plainly = (text) =>
    text
      .trim()
      .split(/[\r\n]/)
      .at(-1)
      .trim();
  const squeeze = (line) => line.replace(/ +/g, ' ');
  const agree = (chunks) => squeeze(lastLine(chunks)) === squeeze(plainly(chunks.join('')));
  fc.assert(fc.property(fc.array(chunk), agree), { seed: 1, numRuns: 1000 });
});

test('colours, a byte-order mark and any amount of blank output are passed over', () => {
  expect(lastLine(['\ufeff\x1b[33m0.5\x1b[39m\r\n', '\n'.repeat(1e5), ' '.repeat(1e5)])).toBe('0.5');
});

test('UTF-16 is read where it is marked', () => {
  expect(lastLine(['\ufeffdone\r\n', '0.5\r\n'], 'utf16le')).toBe('0.5');
});

test('the end of an overlong line is not taken for a number', () => {
  expect(parseLoss(lastLine([`x${'0'.repeat(1e5)}1`]))).toBeUndefined();
});

test('a long last line is kept whole up to its limit, and refused beyond it', () => {
  const chunks = ['noise\n'.repeat(1000), ...Array(50).fill('1.5 '.repeat(100)), '\r\n\x1b[0m\n'];
  expect(readResult('p', lastLine(chunks.slice(0, -1), 'utf8', 21_000), 'residuals')).toHaveLength(5000);
  expect(readResult('p', lastLine(chunks, 'utf8', 21_000), 'residuals')).toHaveLength(5000);
  expect(readResult('p', lastLine(chunks, 'utf8', 10_000), 'residuals').message).toMatch(/characters at most/);
});

test.each([
  ['[0.5,-2,3e-1]', [0.5, -2, 0.3]],
  ['0.5 -2\t  0.3', [0.5, -2, 0.3]],
  ['0.5, -2, 0.3,', [0.5, -2, 0.3]],
  ['[ 0.5 -2.   0.3]', [0.5, -2, 0.3]],
  ['array([ 0.5, -2. ])', [0.5, -2]],
  ['(np.float64(0.5), np.float64(-2.0))', [0.5, -2]],
  ['[1]  0.5 -2.0   NA', [0.5, -2, NaN]],
  ['1.5D-03 -0.15-102', [0.0015, -0.15e-102]],
  ['[NaN, -Infinity, null, -0.0]', [NaN, -Infinity, NaN, -0]],
  ['[1]', [1]],
  ['7', [7]],
])('%s is the residuals %j', (line, residuals) => {
  expect(readResult('p', line, 'residuals')).toEqual(Float64Array.from(residuals));
});

test.each([
  ['', /printed nothing/],
  ['[]', /must be all its residuals/],
  ['0,5 1,5', /entry 1 is '5 1'/],
  ['1,,2', /entry 1 is ''/],
  ['1;2', /got '1;2'/],
  ['0.3 0.4]', /entry 1 is '0.4]'/],
  ['[13] 0.3 0.4', /got '\[13\]/],
  ['[0.1 0.2 ... 0.9]', /entry 2 is '...'/],
  ['[[1, 2], [3, 4]]', /must be all its residuals/],
  ['{"fun": 1}', /call minimize\(\)/],
])('"%s" is no line of residuals', (line, why) => expect(readResult('p', line, 'residuals').message).toMatch(why));

test('a lone NaN stands for all the residuals', () => expect(readResult('p', '-nan', 'residuals')).toBeNaN());

test.each([
  ['{"fun": 2, "atMostZero": [-1, 0.5]}', 2, [-1, 0.5], []],
  ['{"fun": NaN, "atMostZero": null, "zero": [-Infinity, null]}', NaN, [], [-Infinity, NaN]],
])('%s is a loss with constraints', (line, fun, atMostZero, zero) => {
  expect(readResult('p', line, 'loss')).toEqual({
    fun,
    atMostZero: Float64Array.from(atMostZero),
    zero: Float64Array.from(zero),
  });
});

test.each([
  ["{'fun': 2}", /must be a number, or { "fun", "atMostZero", "zero", "extra" } as JSON/],
  ['{"loss": 2}', /must be a number or { fun, atMostZero, zero, extra }/],
  ['{"fun": 2, "atmostzero": [1]}', /unknown key 'atmostzero'/],
  ['{"fun": 2, "zero": ["1"]}', /^in the last line that p prints, zero\[0\] must be a number/],
  ['1 2 3', /must be a number, got '1 2 3'. For residuals, call leastSquares\(\)/],
])('%s is no loss', (line, why) => expect(readResult('p', line, 'loss').message).toMatch(why));
