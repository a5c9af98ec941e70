import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readTable } from 'madam-opt/table';
import { saved } from '../cli/helpers.mjs';
import { root } from '../helpers/sandbox.mjs';
import { columns, read } from './helpers.mjs';

const labels = ['well'];
const csv = (rows) => `well,t,y\n${rows.map((cells) => cells.join()).join('\n')}\n`;

describe('a label is kept as it is written', () => {
  const wells = ['007', '7', '7.0', '1e3', '2021-03-14', '1:30', 'NA', '-', '#1', '__proto__', '12345678901234567891'];
  const rows = wells.map((well, i) => [well, i * i, Math.sin(i + 1)]);

  test.each([
    ['text', csv(rows)],
    ['JSON', JSON.stringify(rows.map(([well, t, y]) => ({ well, t, y }))).replace(/"(\d{20})"/, '$1')],
  ])('in %s', async (_, content) => {
    const table = await readTable(saved(content), { labels });
    expect(table.names).toEqual(['well', 't', 'y']);
    expect(table.columns).toMatchObject({ well: wells, t: Float64Array.from(rows, ([, t]) => t) });
    expect(table.notes).toContain('Kept "NA" among the labels of "well"; the option missing leaves a label out.');
  });

  test('in a workbook', async () => {
    const file = join(root, 'test/table/fixtures/pandas.xlsx');
    const [plain, labelled] = [await readTable(file), await readTable(file, { labels: ['t'] })];
    expect(labelled.columns.t).toEqual(Array.from(plain.columns.t, String));
  });
});

test.each([
  [{ columns: ['y'] }, ['y', 'well']],
  [{ columns: ['t', 'well', 'y'] }, ['t', 'well', 'y']],
  [{ labels: [1, 'T'] }, ['well', 't', 'y']],
])('%j gives the columns %j', async (options, names) => {
  const table = await readTable(saved('well,t,y\nA,0,1\nB,1,4\n'), { labels, ...options });
  expect([table.names, table.columns.well]).toEqual([names, ['A', 'B']]);
});

test('a row with no label is left out, and counted', async () => {
  const content = 'well,t,y\nA,0,1\n,1,4\nNA,2,3\n-9.0,5,2\n B ,3,8\n';
  const table = await read(content, { labels, missing: ['NA', '-9'] });
  expect(table.columns).toEqual({ well: ['A', 'B'], t: [0, 3], y: [1, 8] });
  expect(table.notes).toEqual(['Left out 3 rows of 5 with a missing value in "well".']);
});

describe('totals', () => {
  const atTime = (t) => {
    const [a, b] = [Math.exp(-t / 3), 2 * Math.exp(-t / 7)].map((y) => Math.round(1e5 * y));
    return [
      ['A1', t, a],
      ['A2', t, b],
      ['Total', t, a + b],
    ];
  };
  const rows = [0, 1, 2, 3, 4].flatMap(atTime);

  test.each([
    ['among the others', rows],
    ['below them', rows.toSorted(([a], [b]) => a.localeCompare(b))],
  ])('a group called Total is kept %s', async (_, ordered) => {
    expect((await columns(csv(ordered), { labels })).well).toEqual(ordered.map(([well]) => well));
  });

  test('a lone row of totals is left out', async () => {
    expect((await columns(csv(atTime(1)), { labels })).well).toEqual(['A1', 'A2']);
  });

  test('so is a subtotal that another column marks', async () => {
    const content = 'well,run,y\nA,a,11.5\nA,b,3.25\nA,Total,14.75\nB,a,7.5\nB,b,1.75\nB,Total,9.25\n';
    expect((await columns(content, { labels })).y).toEqual([11.5, 3.25, 7.5, 1.75]);
  });
});

test('a word among numbered groups does not end the table', async () => {
  const content = 'well,t,y\n1,0,5\n1,1,3\n\n2,0,6\n2,1,2\n\nControl,0,1\nControl,1,1.5\n';
  expect((await columns(content, { labels })).well).toEqual(['1', '1', '2', '2', 'Control', 'Control']);
});

test('labels have no say in the decimal mark', async () => {
  const content = 'well;y\n1.1;0,5\n1.10;2\n1.2;7\n';
  expect(await columns(content, { labels })).toEqual({ well: ['1.1', '1.10', '1.2'], y: [0.5, 2, 7] });
});

test('there may be far more labels than a category has levels', async () => {
  const rows = Array.from({ length: 70_000 }, (_, i) => [`0${i >> 1}`, i % 2, Math.sin(i)]);
  expect((await columns(csv(rows), { labels })).well).toEqual(rows.map(([well]) => well));
});

test('rows may be kept without their numbers', async () => {
  const table = await columns('well,t,y\nA,0,\nA,1,2\nB,,3\nB,4,NA\n,5,6\n', { labels, keepsGaps: () => true });
  expect(table).toEqual({ well: ['A', 'A', 'B', 'B'], t: [0, 1, NaN, 4], y: [NaN, 2, 3, NaN] });
});

test.each([
  [{ labels: 'well' }, 'labels must be an array of strings or numbers'],
  [{ labels: ['wel'] }, 'no column is named "wel": did you mean "well"?'],
  [{ labels, categorical: labels }, 'column "well" is asked for twice'],
  [{ labels: ['note'] }, 'column "note" has no labels'],
])('refuses %j', async (options, complaint) => {
  await expect(readTable(saved('well,y,note\nA,1,\nB,4,\n'), options)).rejects.toThrow(complaint);
});
