import { describe, expect, test } from 'vitest';
import { Random } from '../../dist/support/random.js';
import { read } from './helpers.mjs';

const random = new Random(3);
const round = (value, digits) => Number(value.toFixed(digits));
const many = (n, row) => Array.from({ length: n }, (_, i) => row(i));
const sum = (rows) =>
  rows[0].map((_, j) =>
    round(
      rows.reduce((all, row) => all + row[j], 0),
      6,
    ),
  );
const mean = (rows) => sum(rows).map((value) => round(value / rows.length, 3));
const labelled = (rows) => rows.map((row, i) => [`s${i}`, ...row]);
const rowsOf = async (...lines) => (await read(`${lines.flat().join('\n')}\n`)).rows;

const measured = {
  'a line': (i) => [i, round(1 + 2 * i + 0.2 * random.normal(), 2)],
  money: () => [1 + random.below(200), round(1000 * random.uniform(), 2)],
};

const prone = {
  'small counts': () => [random.below(4), random.below(3)],
  'a doubling dose': (i) => [2 ** i, 3 * 2 ** i],
  'Fibonacci numbers': (i) => [i + 1, Math.round(1.618034 ** (i + 1) / Math.sqrt(5))],
  pulses: (i) => [round(i + random.uniform(), 2), i % 3 ? 0 : 1234.56],
  'one to n': (i) => [i + 1, 2 * i + 2],
};

describe.each(Object.entries(measured))('below %s', (_, row) => {
  test.each([5, 12, 4000])('the summaries of %i rows are left out', async (n) => {
    const rows = many(n, row);
    const [first, second] = [rows.slice(0, 3), rows.slice(3)];
    const named = ['id,a,b'];
    expect(await rowsOf(['a,b'], rows, [sum(rows)])).toBe(n);
    expect(
      await rowsOf(named, labelled(rows), [
        ['Kopā', ...sum(rows)],
        ['Vidējais', ...mean(rows)],
      ]),
    ).toBe(n);
    expect(await rowsOf(named, labelled(rows), [['Vidējais', ...mean(rows)]])).toBe(n);
    expect(await rowsOf(named, [['Kokku', ...sum(rows)]], labelled(rows))).toBe(n);
    const groups = [...labelled(first), ['Põhi', ...sum(first)], ...labelled(second), ['Lõuna', ...sum(second)]];
    expect(await rowsOf(named, groups, [['Kokku', ...sum(rows)]])).toBe(n);
  });
});

test.each(Object.entries({ ...measured, ...prone }))('every row of %s is kept', async (_, row) => {
  for (let n = 3; n <= 30; n++) {
    const rows = many(n, row);
    expect(await rowsOf(['a,b'], rows), rows.join(' ')).toBe(n);
    expect(await rowsOf(['id,a,b'], labelled(rows)), rows.join(' ')).toBe(n);
  }
});

test('a last row that may be either is kept, with a note', async () => {
  const { rows, notes } = await read('a\n4\n9\n2\n15\n');
  expect(rows).toBe(4);
  expect(notes).toEqual([expect.stringMatching(/^Kept line 5, though it is the sum/)]);
});

test('a word in a column of numbers is an error unless its row adds up', async () => {
  expect(await rowsOf(['t,y', '1,2.5', '2,4.5', 'Kokku,7', '3,1.5', '4,9.25', 'Kokku,10.75'])).toBe(4);
  await expect(rowsOf(['t,y', '1,2.5', '2,4.5', 'Kokku,9', '3,1.5', '4,9.25'])).rejects.toThrow('line 4');
});
