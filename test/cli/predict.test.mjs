import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { fixture, madam, madamJson, saved, startMadam } from './helpers.mjs';

const [trees, linear, curve] = ['trees.csv', 'linear-model-v1.json', 'curve-model-v1.json'].map(fixture);
const json = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** What the linear fixture predicts. */
function cost(girth, tree, date) {
  const { intercept, coefficients } = json(linear);
  const days = Date.parse(date) / 86_400_000;
  const sum = coefficients.girth * girth + (coefficients[`tree=${tree}`] ?? 0) + coefficients.planted * days;
  return expect.closeTo(intercept + sum, 9);
}

async function predict(model, content, ...flags) {
  const outcome = await madam('predict', model, saved(content), flags);
  const [header, ...rows] = parse(outcome.stdout);
  return { ...outcome, header, rows, values: rows.map((cells) => (cells.at(-1) === '' ? null : Number(cells.at(-1)))) };
}

describe('--save', () => {
  const roughly = (_, value) => (typeof value === 'number' ? expect.closeTo(value, 6) : value);

  test.each([
    [fixture('linear-model-v2.json'), ['--target', 'cost', '--columns', 'girth,tree,planted']],
    [fixture('curve-model-v2.json'), ['--model', 'log(cost) = a + b*log(girth)']],
  ])('writes format version 2, as in %s', async (expected, flags) => {
    const file = saved('an earlier model', 'model.json');
    expect((await madam('fit', trees, flags, '--missing', '-999', '--save', file)).status).toBe(0);
    expect(json(file)).toEqual(JSON.parse(readFileSync(expected, 'utf8'), roughly));
  });

  test('never replaces the data', async () => {
    const file = saved('x,y\n1,2\n2,3\n');
    const { status, stderr } = await madam('fit', file, '--target', 'y', '--save', file);
    expect([status, readFileSync(file, 'utf8')]).toEqual([2, 'x,y\n1,2\n2,3\n']);
    expect(stderr).toContain('which is not a model');
  });

  test('leaves the weights out of what a prediction needs', async () => {
    const model = join(scratchFolder(), 'model.json');
    await madamJson('fit', saved('x,w,y\n0,1,1\n1,2,3\n2,5,5\n'), '--target', 'y', '--weights', 'w', '--save', model);
    expect((await predict(model, 'x\n10\n')).values).toEqual([expect.closeTo(21, 12)]);
  });

  test('keeps a curve that reads no column', async () => {
    const model = join(scratchFolder(), 'model.json');
    await madam('fit', saved('y\n1\n2\n6\n'), '--model', 'y = a', '--save', model);
    expect((await predict(model, 'x\n10\n11\n')).values).toEqual([expect.closeTo(3, 9), expect.closeTo(3, 9)]);
  });
});

describe('predict', () => {
  test('adds a column to the rows', async () => {
    const { status, header, rows, values } = await predict(linear, 'planted,tree,girth\n2022-01-05,oak,10.5\n');
    expect([status, header]).toEqual([0, ['planted', 'tree', 'girth', 'predicted_cost']]);
    expect(rows[0].slice(0, 3)).toEqual(['2022-01-05', 'oak', '10.5']);
    expect(values).toEqual([cost(10.5, 'oak', '2022-01-05')]);
  });

  test('takes another order and dialect, in which a later date settles an earlier one', async () => {
    const content = `\ufeffGIRTH;Tree;planted\r\n${'10,5;ash;01.03.2022\r\n'.repeat(9000)}7;elm;14.03.2022\r\n`;
    const { rows, values } = await predict(linear, Buffer.from(content, 'utf16le'));
    expect([rows.length, rows[0][0]]).toEqual([9001, '10.5']);
    expect([values[0], values.at(-1)]).toEqual([cost(10.5, 'ash', '2022-03-01'), cost(7, 'elm', '2022-03-14')]);
  });

  test.each([
    ['JSON Lines', '{"girth": 3}\n{"girth": 4}\n'],
    ['JSON columns', '{"girth": [3, 4]}'],
    ['the second of two tables', 'a,b\n1,2\n3,5\n\nNew\ngirth\n3\n4\n\nSaved at noon\n'],
  ])('reads %s', async (_, content) => {
    const { a, b } = json(curve).params;
    expect((await predict(curve, content)).values).toEqual(
      [3, 4].map((girth) => expect.closeTo(a + b * Math.log(girth), 12)),
    );
  });

  test('evaluates a curve, from standard input', async () => {
    const { a, b } = json(curve).params;
    const { child, ended } = startMadam('predict', curve, '-');
    child.stdin.end('girth\n3\n-1\n');
    const { stdout, stderr } = await ended;
    expect(parse(stdout, { cast: true })).toEqual([
      ['girth', 'predicted_log(cost)'],
      [3, expect.closeTo(a + b * Math.log(3), 12)],
      [-1, ''],
    ]);
    expect(stderr).toContain('1 row with values at which the model is not finite (line 3)');
  });

  test('a row that cannot be predicted keeps its place, and its cause is named', async () => {
    const bad = [
      '1,fir,2022-01-01',
      ',ash,2022-01-01',
      '-999,ash,2022-01-01',
      'x,ash,2022-01-01',
      '1,ash,soon',
      '1,ash',
    ];
    const { status, stderr, values } = await predict(
      linear,
      `girth,tree,planted\n${bad.join('\n')}\n2,elm,2022-01-01\n`,
    );
    expect([status, values]).toEqual([0, [...bad.map(() => null), cost(2, 'elm', '2022-01-01')]]);
    expect(stderr).toContain('Made no prediction for 6 rows of 7');
    expect(stderr).toContain('1 row with the unknown level "fir" of "tree" (line 2)');
    expect(stderr).toContain('2 rows with a missing value in "girth" (the first: line 3)');
  });

  test('text that a spreadsheet would run stays text, and numbers stay numbers', async () => {
    const cells = ['=1+1', '@SUM(A1)', '+A1', '-1+A1', '\t=A1', '＝A1', '-2.5', 'a;=A1'];
    const { header, rows, stdout } = await predict(
      curve,
      `girth,=name\n${cells.map((cell) => `1,"${cell}"\n`).join('')}`,
    );
    expect(header[1]).toBe("'=name");
    expect(rows.map((row) => row[1])).toEqual([
      "'=1+1",
      "'@SUM(A1)",
      "'+A1",
      "'-1+A1",
      "'=A1",
      "'＝A1",
      '-2.5',
      'a;=A1',
    ]);
    expect(stdout).toContain('"a;=A1"');
  });

  test.each([
    ['girth,tree\n1,ash\n', 'no column is named "planted": the header has "girth", "tree"'],
    ['girth,tree,plantd\n1,ash,2022-01-01\n', 'did you mean "plantd"?'],
    ['girth,tree,planted\n1,ash,03/04/2022\n', 'pass --dates dmy or --dates mdy'],
  ])('%j is refused before any row is printed', async (content, message) => {
    const { status, stdout, stderr } = await madam('predict', linear, saved(content));
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain(message);
  });

  test.each([
    [linear, { format: 'other' }, 'it is not a model that madam fit --save wrote'],
    [linear, { version: 3 }, 'upgrade madam-opt'],
    [linear, { intercept: null }, 'intercept must be'],
    [linear, { coefficients: { girth: 1 } }, 'it has no coefficient for "tree=elm"'],
    [curve, { params: { a: 1 } }, 'it uses "b", which its columns do not give'],
    [curve, { formula: 'y = process.exit(0)' }, 'formula'],
  ])('a damaged model is refused: %# %j', async (file, change, message) => {
    const model = saved(JSON.stringify({ ...json(file), ...change }), 'model.json');
    const { status, stderr } = await madam('predict', model, trees);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
