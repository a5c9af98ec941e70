import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLoss, Tail } from '../../dist/evaluators/command/output.js';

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

function lastLine(chunks, encoding = 'utf8') {
  const tail = new Tail();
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
