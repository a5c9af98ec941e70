import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readTable, TableError } from 'madam-opt/table';
import { saved } from '../cli/helpers.mjs';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { columns, read } from './helpers.mjs';

const [t, y] = [
  [0, 1, 2],
  [1, 3.1, 4.9],
];
const ALIGNED = '   0.0    1.0\n   1.0    3.1\n   2.0    4.9\n';
const COMMAS = '0,1.0\n1,3.1\n2,4.9\n';

/** Laid out as NIST's reference files are: more lines of prose with numbers in them than there are rows. */
const PROSE = `Bench log
Name:      Cooling    (cooling.dat)

Layout:    Start values   (lines 12 to 13)
           Data           (lines 19 to 21)

Data:      1 Response  (y)
           3 Observations
           Observed Data

         Start 1   Start 2     Estimate     Deviation
  b1 =     500       250     2.3894E+02    2.7070E+00
  b2 =     0.1       0.5     5.5015E-04    7.2668E-06

Sum of squares:      1.2455E-01
Observations:                 3

Data:   t      y
`;

describe('names are found', () => {
  test.each([
    ['over single spaces', 't y\n0 1.0\n1 3.1\n2 4.9\n', 'Took the columns as separated by spaces.'],
    ['over tabs and spaces', 't\ty\n0 1.0\n1\t3.1\n2 \t4.9\n', 'Took the columns as separated by spaces.'],
    ['over decimal commas', 't y\n0 1,0\n1 3,1\n2 4,9\n', 'Took the columns as separated by spaces.'],
    ['in the last comment', `# decay run 4\n#------\n#  t   y\n${ALIGNED}`, 'Took the column names from line 3.'],
    ['in a comment over a rule', `# t y\n#------\n${ALIGNED}`, 'Took the column names from line 1.'],
    ['in a comment over its units', `# t y\n# s mV\n${ALIGNED}`, 'Took the column names from line 1.'],
    ["in MATLAB's comment", `% t y\n${ALIGNED}`, 'Took the column names from line 1.'],
    ['after a label below prose', PROSE + ALIGNED, 'Took the column names from line 18.'],
    ['after prose in comments', PROSE.replace(/^(?=.|\n)/gm, '# ') + ALIGNED, 'Took the column names from line 18.'],
    ['after a label, with commas', `A log\nData: t,y\n${COMMAS}`, 'Took the column names from line 2.'],
    ['over units', `t,y\ns,mV\n${COMMAS}`, 'Took line 2 as units: "s", "mV".'],
    ['over one unit', `t,y\n,mV\n${COMMAS}`, 'Took line 2 as units: "mV".'],
    ['over units in brackets', `t y\n[s] [mV]\n${ALIGNED}`, 'Took line 2 as units: "[s]", "[mV]".'],
    ["beside R's row labels", '"t" "y"\n"1" 0 1.0\n"2" 1 3.1\n"3" 2 4.9\n', 'Left out what has no name: column 1.'],
    ['in a gzip file', gzipSync(`t y\n${ALIGNED}`), 'Took the columns as separated by spaces.'],
  ])('%s', async (_, content, note) => {
    for (const target of [undefined, 'y']) {
      const table = await read(content, { target });
      expect(table.columns).toEqual({ t, y });
      expect(table.notes).toContain(note);
    }
  });

  test('when they are years', async () => {
    const { columns, notes } = await read('land,2001,2002,2003\nChad,1,2,3\nPeru,4,5,7\n');
    expect(columns).toEqual({ 2001: [1, 4], 2002: [2, 5], 2003: [3, 7] });
    expect(notes).toContain('Took line 1 as names, though it has numbers; --no-header makes it data.');
  });

  test('below a title, even if they could be units', async () => {
    expect(await columns('Currents\nA\n1\n2\n')).toEqual({ A: [1, 2] });
    expect(await columns('Currents\nA,s\n1,on\n2,off\n')).toEqual({ A: [1, 2] });
    expect(await columns('current\nA\n1\n2\n', { target: 'current' })).toEqual({ current: [1, 2] });
  });

  test('with their colons, unless only the first has a label', async () => {
    expect(Object.keys(await columns('Data: raw,Data: smooth\n1,2\n'))).toEqual(['Data: raw', 'Data: smooth']);
  });
});

describe('with no names', () => {
  test.each([COMMAS, ALIGNED, `# measured on a cold day\n${ALIGNED}`])('%j keeps its first row', async (content) => {
    const table = await read(content);
    expect(table.columns).toEqual({ c1: t, c2: y });
    expect(table.notes.join()).toContain('Named the columns c1 to c2');
  });

  test.each(['2', 'c2', 'C2'])('%s is the second column, even if the first row holds a 2', async (target) => {
    expect(await columns('2,5\n3,6\n', { target })).toEqual({ c1: [2, 3], c2: [5, 6] });
  });

  test('neither text nor a gap makes a header of the first row', async () => {
    expect(await columns('M,0.4\nF,0.5\nI,0.3\n')).toEqual({ c2: [0.4, 0.5, 0.3] });
    expect(await columns('?,1\n2,3\n4,5\n')).toEqual({ c1: [2, 4], c2: [3, 5] });
  });

  test('spaces, question marks, and a tab before quoted text', async () => {
    const cars = '18.0   130.0   70\t"big sedan"\n25.0   ?       71\t"small coupe"\n31.5   65.00   72\t"van \'72"\n';
    expect(await columns(cars)).toEqual({ c1: [18, 31.5], c2: [130, 65], c3: [70, 72] });
  });

  test('the header option overrules the guess', async () => {
    expect(await columns('5,7\n1,2\n', { header: true })).toEqual({ 5: [1], 7: [2] });
    expect(await columns('2001,2002,2003\n', { header: false })).toEqual({ c1: [2001], c2: [2002], c3: [2003] });
  });
});

describe('cells', () => {
  test.each(['?', '-', '--', '.', '..', 'n.a.', '#DIV/0!', '#VALUE!', '<NA>', '\\N'])('%s is missing', async (mark) => {
    const { columns, notes } = await read(`t,y\n0,1.0\n9,${mark}\n1,3.1\n2,4.9\n`);
    expect(columns).toEqual({ t, y });
    expect(notes).toHaveLength(2);
    expect(notes[0]).toContain('in "y" as missing');
  });

  test('stated marks are missing, and a number in any spelling', async () => {
    const content = 't,y\n0,1.0\n7,-999\n8,-999.00\nlost,5\n1,3.1\n2,4.9\n';
    expect(await columns(content, { missing: ['-999', 'lost'] })).toEqual({ t, y });
  });

  test('one sign throughout a column is dropped', async () => {
    const { columns, notes } = await read('a,b,c\n1%,"$1,200.50",2 €\n2.5 %,-$5.00,3 €\n');
    expect(columns).toEqual({ a: [1, 2.5], b: [1200.5, -5], c: [2, 3] });
    expect(notes[0]).toBe('Dropped the sign "%" in "a", so 1% is 1.');
  });

  test('ditto marks that join two rows are pointed out', async () => {
    const { notes } = await read('t,y,note\n0,1,cold\n1,3,"\n2,5,"\n3,7,warm\n');
    expect(notes[0]).toContain('Read lines 3 to 4 as one row');
  });
});

test.each([
  ['two currencies', 'a\n$1\n€2\n', 'line 3, column "a": "€2" is unlike the numbers above it, which have the sign "$"'],
  ['a share among percentages', 'a\n1%\n0.02\n', '"0.02" is unlike the numbers above it'],
  ['a short row between spaces', 't y\n1\n3 4\n5 6\n7 8\n', 'line 2 has 1 field, but the header on line 1 has 2'],
  ['a long first row with no header', '1,2,3\n3,4\n6,7\n8,9\n', 'line 1 has 3 fields, but the other rows have 2'],
  ['prose among the rows', `1 2\n2 bad row\n${'3 4\n'.repeat(9)}`, 'line 2 has 3 fields'],
  [
    'padded commas in ragged rows',
    `a, b, c\n${'1, 2\n'.repeat(9)}${'1.5, 2.5, 3.5\n'.repeat(5)}`,
    'line 2 has 2 fields',
  ],
  ['a gzip file that was cut', gzipSync(`t,y\n${COMMAS}`).subarray(0, -6), 'its gzip data is damaged'],
])('%s is refused', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

describe.skipIf(lacksSharedData())('the reference tables', () => {
  test.each([
    'spaces.txt',
    'spaces-commented-header.dat',
    'no-header.csv',
    'units-row.csv',
    'missing-marks.csv',
    'signs.csv',
    'dates.csv',
  ])('%s has the four points', async (name) => {
    const { columns } = await readTable(sharedData(`tables/${name}`), { columns: [1, 2] });
    expect(Object.values(columns)).toEqual([Float64Array.of(...t, 3), Float64Array.of(...y, 7.2)]);
  });
});

describe('readTable', () => {
  test('gives typed arrays, their order and the notes', async () => {
    const file = saved('b;2020;who\n1,5;-1;x\n2;3;y\n4;5;z\n');
    expect(await readTable(pathToFileURL(file), { missing: -1, decimal: ',', delimiter: ';' })).toMatchObject({
      columns: { b: Float64Array.of(2, 4), 2020: Float64Array.of(3, 5) },
      names: ['b', '2020'],
      rows: 2,
      notes: expect.arrayContaining(['Left out 1 text column: "who".']),
    });
  });

  test('advises an option, and not a flag', async () => {
    await expect(readTable(saved('a;b\n1.234;2\n'))).rejects.toThrow("pass { decimal: 'point' } or");
  });

  test('keeps the code of a file that cannot be opened', async () => {
    const error = await readTable('absent.csv').catch((error) => error);
    expect([error instanceof TableError, error.code]).toEqual([true, 'ENOENT']);
  });

  test('can be aborted as it reads', async () => {
    const [stop, reason] = [new AbortController(), new Error('enough')];
    const reading = readTable(saved(`t,y\n${COMMAS}`), { signal: stop.signal });
    stop.abort(reason);
    await expect(reading).rejects.toBe(reason);
  });

  test.each([
    [{ colums: ['t'] }, "did you mean 'columns'?"],
    [{ columns: 't' }, 'columns must be an array'],
    [{ columns: [] }, 'at least one name'],
    [{ delimiter: '"' }, 'delimiter must be'],
    [{ encoding: 'klingon' }, 'encoding must be'],
    [{ missing: [null] }, 'missing[0] must be'],
  ])('refuses %j', async (options, message) => {
    await expect(readTable('absent.csv', options)).rejects.toThrow(message);
  });
});
