// The native reader of plain rows, against the general one. .ci runs this under the sanitizers too.
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { Collector } from '../../dist/table/collector.js';
import { saved } from '../cli/helpers.mjs';
import { readFile } from './helpers.mjs';

/** A copy of just that size, so that a sanitizer sees any byte that is read beyond it. */
function scan(text, delimiter, mark, width, room = 64) {
  const [values, spans] = [new Float64Array(room), new Int32Array(2 * room)];
  const bytes = new Uint8Array(new ArrayBuffer(Buffer.byteLength(text)));
  bytes.set(Buffer.from(text));
  const rows = addon().scanRows(bytes, delimiter.charCodeAt(0), mark.charCodeAt(0), width, values, spans);
  return { rows, values, spans };
}

const digits = (maxLength) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' });
const anyDouble = fc.double({ noNaN: true, noDefaultInfinity: true });

test('a number has the bits that JavaScript gives it, or is declined', () => {
  const decimal = fc.tuple(digits(12), digits(12), fc.integer({ min: -330, max: 330 }));
  // Odd integers just above 2^53 lie halfway between two doubles.
  const tie = fc.bigInt(2n ** 52n, 2n ** 53n).map((half) => `${2n * half + 1n}`);
  const number = fc.oneof(
    anyDouble.map(String),
    fc.double({ min: -1e6, max: 1e6, noNaN: true }).map((x) => x.toExponential(18)),
    decimal.map(([whole, part]) => `-${whole}.${part}`),
    decimal.map(([whole, part, power]) => `${whole}.${part}e${power}`),
    tie,
  );
  let taken = 0;
  const agrees = fc.property(number, (text) => {
    const { rows, values } = scan(`${text}\n`, ',', '.', 1, 1);
    taken += rows;
    return rows === 0 || Object.is(values[0], Number(text));
  });
  fc.assert(agrees, { seed: 1, numRuns: 20_000 });
  expect(taken).toBeGreaterThan(8000);
});

test('any bytes give spans that lie within the text, in order', () => {
  const piece = fc.constantFrom(...'0011.,,; \t\n\n""e-+#x\0é', '1e400', '9'.repeat(30));
  const text = fc.string({ unit: piece, maxLength: 40, size: 'max' });
  const format = fc.tuple(fc.constantFrom(...',; \t'), fc.constantFrom(...'.,\0'), fc.integer({ min: 1, max: 3 }));
  const stays = fc.property(text, format, fc.nat(8), (text, [delimiter, mark, width], room) => {
    const { rows, spans } = scan(text, delimiter, mark, width, room);
    const ends = [0, ...spans.subarray(0, 2 * rows * width), Buffer.byteLength(text)];
    return rows * width <= room && ends.every((end, k) => k === 0 || end >= ends[k - 1]);
  });
  fc.assert(stays, { seed: 2, numRuns: 20_000 });
});

test('both readers give one table or one error, whatever the later rows hold', async () => {
  const plainRuns = vi.spyOn(Collector.prototype, 'addPlain');
  onTestFinished(() => plainRuns.mockRestore());
  const usual = fc.oneof(
    fc.integer().map(String),
    anyDouble.map(String),
    fc.constantFrom('NA', '?', '-999', '"7.5"', '+.5', '5.', '-0', '1E3', '007', '1.5D-03'),
  );
  const odd = fc.constantFrom(
    ...['', ' 4 ', '" 4 "', '"4" ', '""', '1 234', '"1,234.5"', '$5', '5%', '1e', '1e999', '--1', '0x1F', '−2', 'é'],
    ...['#', '# 1', '#DIV/0!', '```', 'Total', '"', '"a\nb"', '"a""b"', 'a"b', '1\t', '\t1', '1\0', '1,5', '\n', '\r'],
  );
  const cell = fc.oneof({ arbitrary: usual, weight: 25 }, odd);
  const label = fc.oneof({ arbitrary: fc.constantFrom('ash', 'elm', '"old oak"'), weight: 6 }, odd);
  const rows = fc.array(fc.tuple(label, cell, cell), { maxLength: 12, size: 'max' });
  const dialect = fc.constantFrom(',.', ';,', '\t.', ' .', ' ,', '|.');
  const options = fc.constantFrom(
    {},
    { missing: ['-999'] },
    { target: 'a', columns: ['tree'] },
    { weights: 'a' },
    { labels: ['tree', 'a'] },
  );
  let tables = 0;
  const agree = fc.asyncProperty(rows, dialect, fc.boolean(), options, async (rows, dialect, reversed, options) => {
    const [delimiter, mark] = dialect;
    const line = (cells) => `${(reversed ? cells.toReversed() : cells).join(delimiter).replaceAll('.', mark)}\n`;
    // The head, which the general reader takes in either case, ends with the first read of the file.
    const head = line(['tree', 'a', 'b']) + line([`ash${'h'.repeat(110)}`, '1.5', '2']).repeat(1100);
    const file = saved(head + rows.map(line).join(''));
    const outcome = (native) => readFile(file, { ...options, native }).catch((error) => error.message);
    const general = await outcome(false);
    expect(await outcome(true)).toEqual(general);
    tables += Number(typeof general !== 'string');
  });
  await fc.assert(agree, { seed: 3, numRuns: 200 });
  expect(tables).toBeGreaterThan(50);
  expect(plainRuns.mock.calls.length).toBeGreaterThanOrEqual(200);
});

test.each([
  [0, 'text', 'text'],
  [1, 200, 'delimiter'],
  [3, 0, 'width'],
  [4, new Float32Array(4), 'values'],
  [5, new Int32Array(7), 'spans'],
])('the binding refuses a bad argument %i', (at, value, name) => {
  const args = [Buffer.from('1\n'), 44, 46, 1, new Float64Array(4), new Int32Array(8)];
  expect(() => addon().scanRows(...args.with(at, value))).toThrow(name);
});
