import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readTable } from 'madam-opt/table';
import { saved } from '../cli/helpers.mjs';
import { root, runScript } from '../helpers/sandbox.mjs';
import { columns, read, readFile } from './helpers.mjs';
import { POINTS } from './layouts.mjs';

const wanted = { columns: ['t', 'y'] };
const records = POINTS.t.map((t, i) => ({ t, y: POINTS.y[i] }));
const lines = records.map((record) => `${JSON.stringify(record)}\n`).join('');
const pairs = records.map(Object.values);

describe('JSON', () => {
  test.each([
    ['records', records],
    ['columns', { ...POINTS, unit: 's' }],
    ["pandas's columns", { t: { ...POINTS.t }, y: { ...POINTS.y } }],
    ["pandas's index", { ...records }],
    ["pandas's split", { columns: ['t', 'y'], index: [0, 1, 2, 3], data: pairs }],
    ['rows below their names', [['t', 'y'], ...pairs]],
    ["a service's reply", { meta: { tags: ['a'] }, results: records.map((record) => ({ ...record, tags: [1] })) }],
    ['numbers in strings', records.map(({ t, y }) => ({ y: `${y}`, t: `${t}` }))],
    ['gaps', [{ t: 9 }, ...records, { t: 8, y: null }]],
  ])('%s', async (_, value) => {
    for (const indent of [0, 2]) expect(await columns(JSON.stringify(value, null, indent), wanted)).toEqual(POINTS);
  });

  test.each([
    ['lines', lines],
    ['lines from Windows', Buffer.from(`\ufeff${lines.replaceAll('\n', '\r\n')}\r\n`, 'utf16le')],
    ['packed lines', gzipSync(lines)],
    ["Python's NaN", `${lines}{"t": 4, "y": NaN}\n`],
    ["jq's objects", records.map((record) => JSON.stringify(record, null, 2)).join('\n')],
    ['a fence and a comment', `\`\`\`json\n// run 2\n${lines}\`\`\`\n`],
  ])('%s', async (_, content) => expect(await columns(content, wanted)).toEqual(POINTS));

  test('an inner object gives columns with a dot', async () => {
    expect(await columns('[{"fit": {"k": 2}}, {"fit": {"k": 3}}]')).toEqual({ 'fit.k': [2, 3] });
  });

  test.each([
    [`${lines}{"t": 4, "y"\n${lines}`, /not valid JSON.* line 5/],
    ['{"t": [1, 2], "y": [1]}', '"t" has 2 values, but "y" has 1'],
    ['[]', 'it has no records'],
    [`${lines}{"t": 4, "y": "lost"}\n`, 'line 5, column "y": "lost"'],
  ])('refuses %j', (text, message) => expect(read(text, wanted)).rejects.toThrow(message));
});

/** A workbook of sheets, each a list of rows of cells, or else its XML. */
function workbook(sheets) {
  const cell = (value, place) =>
    typeof value === 'number'
      ? `<c r="${place}"><v>${value}</v></c>`
      : `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const rowsOf = (rows) =>
    rows.map((row, i) => `<row r="${i + 1}">${row.map((value, j) => cell(value, 'ABC'[j] + (i + 1))).join('')}</row>`);
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const names = Object.keys(sheets);
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${names.map((name, k) => `<sheet name="${name}" r:id="r${k}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, k) => `<Relationship Id="r${k}" Type="${type}/worksheet" Target="worksheets/${k}.xml"/>`).join('')}</Relationships>`,
  };
  Object.values(sheets).forEach((rows, k) => {
    parts[`xl/worksheets/${k}.xml`] =
      `<worksheet><sheetData>${Array.isArray(rows) ? rowsOf(rows).join('') : rows}</sheetData></worksheet>`;
  });
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}

describe('a workbook', () => {
  const folder = join(root, 'test/table/fixtures');
  const table = [['t', 'y'], ...pairs];

  // The reports have a merged title, units, formulas, a total, a source, an empty sheet and a chart.
  test.each(readdirSync(folder))('%s', async (name) => {
    expect((await readFile(join(folder, name), wanted)).columns).toEqual(POINTS);
  });

  test('gives the sheet that has the columns, or the one that is asked for', async () => {
    const other = [
      ['t', 'y'],
      [5, 6],
      [7, 9],
    ];
    expect(
      await columns(
        workbook({
          Notes: [
            ['a', 'b'],
            [1, 2],
          ],
          Data: table,
        }),
        wanted,
      ),
    ).toEqual(POINTS);
    const file = saved(workbook({ 'Run 1': other, 'Run 2': table }));
    await expect(readFile(file)).rejects.toThrow('Choose with --sheet or --table');
    for (const sheet of ['Run 2', 'run_2', 2])
      expect([...(await readTable(file, { sheet })).columns.y]).toEqual(POINTS.y);
    await expect(readFile(file, { sheet: 'Plate' })).rejects.toThrow(
      'no sheet is named "Plate": it has "Run 1", "Run 2"',
    );
    await expect(read('t\n1\n', { sheet: '1' })).rejects.toThrow('it is no workbook');
  });

  const names =
    '<row r="1"><c r="A1" t="inlineStr"><is><t>t</t></is></c><c r="B1" t="inlineStr"><is><t>y</t></is></c></row>';
  test.each([
    [
      'formulas with no values',
      `${names}<row r="2"><c r="A2"><v>1</v></c><c r="B2"><f>A2</f><v/></c></row>`,
      'no saved values',
    ],
    [
      'a far cell',
      `${names}<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>`,
      'past the limit of 250,000,000 cells',
    ],
    ['a part that expands too far', ' '.repeat(2 ** 26), 'limit of 300'],
  ])('is refused for %s', (_, xml, message) => expect(read(workbook({ Data: xml }), wanted)).rejects.toThrow(message));

  test('is told from other archives, and from one that was cut short', async () => {
    await expect(read(zipSync({ 'a.csv': strToU8('a\n1\n') }))).rejects.toThrow('a zip archive, but no .xlsx workbook');
    await expect(read(workbook({ Data: table }).subarray(0, 300))).rejects.toThrow('its workbook is damaged');
  });
});

test('a table of text loads the code of no other format', async () => {
  const { stdout } = await runScript(
    `import { createRequire } from 'node:module';
     import { readTable } from 'madam-opt/table';
     await readTable(${JSON.stringify(saved('a\n1\n'))});
     console.log(Object.keys(createRequire(import.meta.url).cache).join());`,
    { cwd: root },
  );
  expect(stdout).toContain('sheets.js');
  expect(stdout).not.toMatch(/fflate|read-excel-file|workbook|json\.js/);
});
