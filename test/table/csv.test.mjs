import { readFileSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TableError } from 'madam-opt/table';
import { LIMITS } from '../../dist/table/limits.js';
import { saved } from '../cli/helpers.mjs';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { columns, read, readFile } from './helpers.mjs';
import { savings } from './savings.mjs';

function readsEverySaving(load) {
  test.each(Object.keys(savings))('%s', async (way) => {
    const text = load();
    const [names, ...rows] = text
      .trimEnd()
      .split('\n')
      .map((row) => row.split(','));
    const expected = names.map((name, j) => [name, rows.map((row) => Number(row[j]))]);
    for (const target of [undefined, names[0]]) {
      const found = Object.entries(await columns(savings[way](text), { target }));
      expect(found.map(([name, values]) => [name.toLowerCase(), values])).toEqual(expected);
    }
  });
}

describe('a table saved with', () => readsEverySaving(() => 'x,y,z\n1.5,-20,60323\n2.25,0.125,1234567.5\n3,7,1947\n'));

describe('two columns saved with', () => readsEverySaving(() => 't,y\n0.5,2.5\n1.5,4.25\n2.5,8.75\n3.5,9.5\n'));

describe.skipIf(lacksSharedData())("Longley's table saved with", () =>
  readsEverySaving(() => readFileSync(sharedData('longley.csv'), 'utf8')),
);

describe('what is left out', () => {
  test('rows with a missing value in a used column are counted', async () => {
    const text = 'a,b,c\n1,2,\n,3,1\nNA,4,1\n5,NaN,1\n#N/A,6,1\n7,8,9\n';
    expect(await read(text)).toEqual({
      rows: 1,
      columns: { a: [7], b: [8], c: [9] },
      notes: ['Left out 5 rows of 6 with a missing value in "a", "b", "c".'],
    });
    expect(await columns(text, { target: 'B', columns: ['a'] })).toEqual({ b: [2, 8], a: [1, 7] });
  });

  test('text and empty columns are named, and cost no rows', async () => {
    const { columns, notes } = await read('id,day,gap,x\nA1,2024-01-31,,1\n17,31.01.2024,NA,2\nB2,,,3\n');
    expect(columns).toEqual({ x: [1, 2, 3] });
    expect(notes).toEqual(['Left out 2 text columns: "id", "day".', 'Left out 1 empty column: "gap".']);
  });

  test('a row labelled Total is data unless it is the last', async () => {
    const { columns, notes } = await read('firm,x\nTotal,1\nShell,2\nTotal,3\n');
    expect(columns).toEqual({ x: [1, 2] });
    expect(notes).toContain('Left out the last row, "Total", on line 4.');
  });

  test('a quotation may run over several comments', async () => {
    expect(await columns('a,b\n1,2\n# It says, "one\n# more"\n3,4\n')).toEqual({ a: [1, 3], b: [2, 4] });
  });

  test('a row that starts with # is data if it has numbers', async () => {
    const { columns, notes } = await read('rank,x\n#1,5\n#2,6\n');
    expect(columns).toEqual({ x: [5, 6] });
    expect(notes).toContain('Took rows of numbers that start with "#" as data, first on line 2.');
  });
});

describe('numbers and names', () => {
  test('the spellings that programs print', async () => {
    const { x } = await columns('x\n1e3\n+.5\n5.\n−2\n1.5D-03\n007\n 4 \n"1,234.5"\n"12,34,567"\n1\'000\n');
    expect(x).toEqual([1000, 0.5, 5, -2, 0.0015, 7, 4, 1234.5, 1234567, 1000]);
  });

  test('one column with decimal commas', async () => {
    expect(await columns('x\n1,5\n2,25\n')).toEqual({ x: [1.5, 2.25] });
  });

  test('1,234 is settled by the other numbers, by a flag, or aloud by custom', async () => {
    expect(await columns('a;b\n1,234;0.5\n')).toEqual({ a: [1234], b: [0.5] });
    expect(await columns('a;b\n1.234;0,5\n', { columns: ['a'] })).toEqual({ a: [1234] });
    expect(await columns('a;b\n1.234;5\n', { decimal: ',' })).toEqual({ a: [1234], b: [5] });
    const { columns: custom, notes } = await read('a;b\n1,234;5\n');
    expect(custom).toEqual({ a: [1.234], b: [5] });
    expect(notes).toEqual(['On line 2, column "a": "1,234" is read as 1.234; --decimal changes that.']);
  });

  test('neither a text column nor a comment has a say in the decimal mark', async () => {
    expect(await columns('release;x\n1.2;1,500\nbeta;2,250\nrc;3\n')).toEqual({ x: [1.5, 2.25, 3] });
    expect(await columns('tags,x\n"1,2",1.500\nnew,2.250\nold,3\n')).toEqual({ x: [1.5, 2.25, 3] });
    expect(await columns('release;x\n1.234;1\nbeta;2\nrc;3\n')).toEqual({ x: [1, 2, 3] });
    expect(await columns('a;b;c\n1,500;2;3\n# step;0.5\n4;5;6\n')).toEqual({ a: [1.5, 4], b: [2, 5], c: [3, 6] });
  });

  test('a decimal mark that first turns up late', async () => {
    const { b } = await columns(`a;b\n${'1;2\n'.repeat(3000)}1;2,5\n`);
    expect(b.at(-1)).toBe(2.5);
  });

  test('names that are numbers, or that objects inherit', async () => {
    expect(await columns('400,410,y\n1,2,3\n4,5,6\n')).toEqual({ 400: [1, 4], 410: [2, 5], y: [3, 6] });
    expect(await columns('0,1\n5,6\n7,1\n', { target: '1' })).toEqual({ 0: [5, 7], 1: [6, 1] });
    expect(Object.keys(await columns('__proto__,constructor\n1,2\n'))).toEqual(['__proto__', 'constructor']);
  });

  test('names in Windows-1252, in a stated encoding, and as macOS spells accents', async () => {
    expect(await columns(Buffer.from('Gr\xf6\xdfe,\x80\n1,2\n', 'latin1'))).toEqual({ Größe: [1], '€': [2] });
    expect(await columns(Buffer.from('\xe2\xe5\xf1\n1\n', 'latin1'), { encoding: 'windows-1251' })).toEqual({
      вес: [1],
    });
    expect(await columns('e\u0301te\u0301\n1\n', { target: 'ÉTÉ' })).toEqual({ été: [1] });
    expect(await columns('GRÖSSE\n1\n', { target: 'Größe' })).toEqual({ GRÖSSE: [1] });
    const mixed = Buffer.concat([Buffer.from('Größe,who\n'), Buffer.from('1,Zo\xeb\n', 'latin1')]);
    expect(await columns(mixed)).toEqual({ Größe: [1] });
  });

  test('a name matches loosely, but an exact one wins', async () => {
    expect(await columns('Air  Flow\n1\n', { columns: ['air_flow'] })).toEqual({ 'Air  Flow': [1] });
    expect(await columns('t,T\n1,2\n', { columns: ['T'] })).toEqual({ T: [2] });
  });

  test('a column of several full blocks, with a gap longer than one', async () => {
    const rows = Array.from({ length: 300_000 }, (_, i) => (i > 70_000 && i < 210_000 ? [i, ''] : [i, -i - 1]));
    const { a, b } = await columns(`a,b\n${rows.join('\n')}\n`);
    expect(a.join()).toBe(rows.flatMap(([i, value]) => (value ? [i] : [])).join());
    expect(b.every((value, k) => value === -a[k] - 1)).toBe(true);
  });

  test('any doubles and gaps survive any saving, across many reads of the file', async () => {
    const cell = fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0));
    const table = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 30 });
    const way = fc.constantFrom('CRLF', 'CR', 'UTF-16', 'decimal commas', 'quotes', 'a column of notes');
    const property = fc.asyncProperty(table, way, async (some, way) => {
      const rows = Array.from({ length: 4000 }, (_, i) => (i % 7 ? [i + 0.5, ...some[i % some.length]] : [i, 1, 2]));
      const kept = rows.filter((row) => !row.includes(null));
      const found = await columns(savings[way](`i,a,b\n${rows.join('\n')}\n`));
      expect(found).toEqual(Object.fromEntries(['i', 'a', 'b'].map((name, j) => [name, kept.map((row) => row[j])])));
    });
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });
});

describe('refusals', () => {
  const many = (row) => row.repeat(20_000);

  test.each([
    ['a stray word', 'a,b\n1,2\n3,oops\n5,6\n', 'line 3, column "b": "oops" is not a number'],
    ['a stray word in the first row', 'a,b\nx,2\n3,4\n5,6\n', 'line 2, column "a": "x" is not a number'],
    ['a late stray word', `a,b\r\n${many('1,2\r\n')}\r\n3,x\r\n`, 'line 20003, column "b": "x"'],
    ['one after quoted line breaks', `a,b\n${many('x,2\n')}"p\r\nq",3\nx,z\n`, 'line 20004, column "b": "z"'],
    ['hexadecimal', 'a\n1\n0x1F\n2\n', '"0x1F" is not a plain, finite number'],
    ['infinity', 'a\n1\n-Inf\n', '"-Inf" is not a plain, finite number'],
    ['overflow', 'a\n1\n1e999\n', '"1e999" is not a plain, finite number'],
    ["accountants' negatives", 'a,b\n1,(5)\n2,(6)\n3,4\n', 'line 2, column "b": "(5)"'],
    ['two decimal marks', 'a;b\n1.5;2.5\n3.5;4,5\n', '"4,5" is not a number with a decimal point'],
    ['a doubtful point', 'a;b\n1.234;2\n', '"1.234" could be 1.234 or 1234: pass --decimal'],
    ['a doubtful comma', 'a,b\n"1,234",2\n', '"1,234" could be 1234 or 1.234: pass --decimal'],
    ['decimal commas without quotes', 'a,b\n1,5,2,5\n3,5,4,5\n', 'line 2 has 4 fields, but the header on line 1 has 2'],
    ['a row cut short', 'a,b,c\n1,2,3\n4,5,6\n7,8', 'line 4 has 2 fields'],
    ['an open quote', 'a,b\n1,x\n2,"y\n3,z\n', 'line 3 opens a quote that is not closed'],
    ['a quote that would swallow rows', 'a,b\n1,x\n2,"y\n3,z\n4,"w"\n', 'line 3 opens a quote that is not closed'],
    [
      'one in a comment',
      'a,b,c\n1,2,x\n# see,"this\n3,4,y\n5,6,"z"\n7,8,w\n',
      'line 3 opens a quote that is not closed',
    ],
    ['a stray word with no header', '1,2\n3,4\n5,x\n6,7\n', 'line 3, column "c2": "x" is not a number'],
    ['nothing but words', 'a,b\nc,d\ne,f\n', 'found no column of numbers'],
    ['no rows', 'a,b\n', 'it has no rows below its header'],
    ['no whole row', 'a,b\n1,\n,2\n', 'every row has a missing value'],
    ['nothing', '\ufeff\n', 'it is empty'],
    ['a damaged workbook', 'PK\x03\x04...', 'its workbook is damaged'],
    ['control characters', 'a\n1\n2\n\x1b[2J\n3\n', '"\\u001b[2J" is not'],
    ['an endless line', `a\n${'1'.repeat(LIMITS.rowBytes + 2 ** 18)}`, 'a line is past the limit of 8 MiB'],
    ['too many columns', `${'a,'.repeat(LIMITS.columns)}a\n`, 'line 1 is past the limit of 100,000 columns'],
  ])('%s', async (_, content, message) => {
    const error = await read(content).catch((error) => error);
    expect(error).toBeInstanceOf(TableError);
    expect(error.message).toContain(message);
    expect(error.message).toContain('data.csv: ');
  });

  test.each([
    [{ target: 'prise' }, 'no column is named "prise": did you mean "price"? The header has "town", "price", "gap"'],
    [{ target: 'town' }, 'line 2, column "town": "Bath" is not a number'],
    [{ target: 'gap' }, 'column "gap" has no numbers'],
    [{ target: 'price', columns: ['PRICE'] }, 'column "price" is asked for twice'],
  ])('the selection %j', async (options, message) => {
    await expect(read('town,price,gap\nBath,3,\n', options)).rejects.toThrow(message);
  });

  test('an empty name does not pick a column that has none', async () => {
    await expect(read(',a\n0,1\n1,2\n', { target: '' })).rejects.toThrow('no column is named ""');
  });

  // Windows would write the whole file.
  test.skipIf(process.platform === 'win32')('a file that is too large, before it is read', async () => {
    const file = saved('a\n1\n');
    truncateSync(file, LIMITS.csvBytes + 1);
    await expect(readFile(file)).rejects.toThrow('its size is past the limit of 4,096 MiB');
  });
});
