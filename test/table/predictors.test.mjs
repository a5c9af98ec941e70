import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../dist/table/limits.js';
import { columns, read } from './helpers.mjs';

const oneColumn = (cells) => `a,y\n${cells.map((cell) => `"${cell}",1\n`).join('')}`;
const asked = (cells, options) => read(oneColumn(cells), { columns: ['a'], ...options });

describe('categories', () => {
  test('each level but the first in sorted order gets a column', async () => {
    const { columns, notes } = await asked(['oak', 'ash', 'elm', ' oak ', 'ash']);
    expect(Object.entries(columns)).toEqual([
      ['a=elm', [0, 0, 1, 0, 0]],
      ['a=oak', [1, 0, 0, 1, 0]],
    ]);
    expect(notes).toEqual(['Took "a" as a category of 3 levels, with "ash" as the reference.']);
  });

  test('numbers are levels on request, sorted by value and however they are spelled', async () => {
    const found = await columns(oneColumn([10, 4, '4.0', 6, 10]), { categorical: ['a'] });
    expect(Object.keys(found)).toEqual(['a=6', 'a=10', 'y']);
    expect(found['a=10']).toEqual([1, 0, 0, 0, 1]);
  });

  test('a gap is no level, and nor is one that only a left-out row has', async () => {
    const content = 'a,y\nash,1\nNA,2\nelm,\noak,4\nash,5\n,6\n';
    expect(await columns(content, { columns: ['a', 'y'] })).toEqual({ 'a=oak': [0, 1, 0], y: [1, 4, 5] });
  });

  test.each(['Oak', 'oak.', 'ｏａｋ'])('%s stays apart from oak, with a note', async (level) => {
    const { columns, notes } = await asked(['oak', level, 'oak', level]);
    expect(Object.keys(columns)).toHaveLength(1);
    expect(notes[1]).toMatch(/^Kept .*"oak".* as two levels of "a"\.$/);
  });

  test.each([20, 1500])('a level for each of %i rows is refused', async (rows) => {
    const names = Array.from({ length: rows }, (_, i) => `id${i}`);
    await expect(asked(names)).rejects.toThrow(/column "a" has [\d,]+ levels in [\d,]+ rows, nearly one for each/);
  });

  test('too many levels are refused at the line that passes the limit', async () => {
    const names = Array.from({ length: 4 * LIMITS.levels }, (_, i) => `id${i >> 1}`);
    await expect(asked(names)).rejects.toThrow('on line 4002, column "a" is past the limit of 2,000 levels');
  });
});

describe('dates', () => {
  const MARCH_14 = Date.UTC(2021, 2, 14) / 86_400_000;

  test.each([
    ['2021-03-14', 0],
    ['2021/3/14', 0],
    ['14.03.2021', 0],
    ['3/14/2021', 0],
    ['14-Mar-21', 0],
    ['March 14, 2021', 0],
    ['2021-03', -13],
    ['2021-03-14 06:00', 0.25],
    ['3/14/2021 6:00:00 PM', 0.75],
    ['2021-03-14T12:00:00+06:00', 0.25],
    ['3/14/2021 6:00\u202fPM', 0.75],
    ['2021-03-14T23:59:60Z', 1],
    ['2021-03-14 24:00', 1],
  ])('%s is days since 1970', async (cell, after) => {
    expect((await asked([cell])).columns.a).toEqual([MARCH_14 + after]);
  });

  test('a stated order holds beside the name of a month', async () => {
    expect((await asked(['21-Mar-14'], { dates: 'ymd' })).columns.a).toEqual([MARCH_14]);
  });

  test('the last date may settle the order of the others', async () => {
    const { columns, notes } = await asked([...Array(3000).fill('01/03/2021'), '14/03/2021']);
    expect([columns.a[0], columns.a.at(-1)]).toEqual([MARCH_14 - 13, MARCH_14]);
    expect(notes[0]).toContain('with the day first, as "14/03/2021" on line 3002 shows');
  });

  test('an order that nothing settles is refused, until it is stated', async () => {
    await expect(asked(['03/04/2021'])).rejects.toThrow('no other date settles it: pass --dates dmy or --dates mdy');
    expect((await asked(['03/04/2021'], { dates: 'mdy' })).columns.a).toEqual([MARCH_14 - 10]);
  });

  test.each([
    [['14/03/2021', '03/15/2021'], 'line 3, column "a": "03/15/2021" is not a date with the day first'],
    [['2021-02-27', '2021-02-28', '2021-02-29'], 'line 4, column "a": "2021-02-29" is not a date'],
    [['2021-02-27', '2021-02-28', '2021-02-28 24:30'], '"2021-02-28 24:30" is not a date'],
  ])('%j is refused', async (cells, message) => {
    await expect(asked(cells)).rejects.toThrow(message);
  });
});

test('text and dates are left out unless they are asked for', async () => {
  expect(await columns('tree,day,y\nash,03/04/2021,1\nash,04/04/2021,2\n')).toEqual({ y: [1, 2] });
});
