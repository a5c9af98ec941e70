// Profiles, derived values, likelihoods and filters in madam fit, and intervals and inverses in madam predict.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { curveFit, fit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { near } from '../search/helpers.mjs';
import { fixture, madam, madamJson, saved } from './helpers.mjs';

const data = { x: [0.1, 0.3, 1, 3, 10, 30], y: [0.6, 1.2, 3.5, 5.8, 8.6, 9.2], s: [1, 1, 2, 2, 3, 3] };
const MODEL = 'y = V*x/(K + x)';
const csvOf = (columns) =>
  [
    Object.keys(columns),
    ...Object.values(columns)[0].map((_, i) => Object.values(columns).map((values) => values[i])),
  ].join('\n');
const table = (columns = data) => saved(csvOf(columns));

async function savedModel(...flags) {
  const file = join(scratchFolder(), 'model.json');
  expect((await madam('fit', table(), flags, '--save', file)).status).toBe(0);
  return file;
}

async function predicted(model, content, ...flags) {
  const { stdout, stderr } = await madam('predict', model, saved(content), flags);
  const [header, ...rows] = parse(stdout);
  return { header, rows: rows.map((cells) => cells.map((cell) => (cell === '' ? null : Number(cell)))), stderr };
}

test('a model from a file has its profiles, derived values and criteria', async () => {
  const file = saved('\uFEFF# enzyme\r\nshare = x/(K + x)\r\ny = V*share\r\n', 'model.txt');
  const flags = ['fit', table(), '--model-file', file, '--derive', 'ratio = V/K', '--derive', '2*K'];
  const [{ json }, curve] = [await madamJson(flags), await curveFit(MODEL, data)];
  expect(json).toMatchObject({
    profile: { K: near((await curve.profile()).K, 3) },
    profileEnds: { K: ['crossing', 'crossing'] },
    aic: expect.closeTo(curve.aic, 6),
  });
  expect([json.derived.ratio.stderr, json.derived['2*K'].stderr]).toEqual(
    near([curve.derive('V/K').stderr, 2 * curve.stderr.K], 6),
  );
  expect((await madam(flags)).stdout).toMatch(/95% profile interval\n[^]*\nratio +[\d.]+ +± /);
  expect((await madamJson(flags, '--no-profile')).json.profile).toBeNull();
});

test('the table says what ends an interval', async () => {
  const line = table({ x: [1, 2, 3, 4, 5, 6, 7, 8], y: [1, 2.2, 2.8, 4.1, 4.7, 6.1, 6.5, 7.7] });
  expect((await madam('fit', line, '--model', MODEL)).stdout).toMatch(/^K .* to ∞$/m);
  expect((await madam('fit', line, '--model', MODEL, '--param', 'K=0:500')).stdout).toMatch(
    /^K .* to 500 +up to its bound$/m,
  );
});

test.each(['n', '20'])(
  'a logistic regression takes --trials %s, and can be drawn and read backwards',
  async (trials) => {
    const doses = { dose: [1, 2, 3, 4, 5], n: [20, 20, 20, 20, 20], dead: [1, 4, 9, 16, 19] };
    const [model, folder] = ['dead = 1/(1 + exp(-a - b*dose))', scratchFolder()];
    const flags = [
      '--family',
      'binomial',
      '--trials',
      trials,
      '--save',
      join(folder, 'm.json'),
      '--report',
      join(folder, 'm.html'),
    ];
    const { json } = await madamJson('fit', table(doses), '--model', model, flags);
    const curve = await curveFit(model, doses, {}, { family: 'binomial', trials: 20 });
    expect([json.fun, json.stderr.b]).toEqual(near([curve.fun, curve.stderr.b], 7));
    expect(readFileSync(join(folder, 'm.html'), 'utf8')).toContain('deviance residual');
    const { value, lower, upper } = curve.invert(0.5);
    expect((await predicted(join(folder, 'm.json'), 'dead\n0.5\n', '--invert', '--intervals')).rows).toEqual([
      near([0.5, value, lower, upper], 6),
    ]);
  },
);

describe('--where', () => {
  const rows =
    'y,drug,day,dose\n1,A,2024-01-01,0\n2,A,2024-01-02,1\n4,B b,2024-01-03,2\n8,B b,2024-01-04,\n6,,2024-01-05,4\n';

  test.each([
    ['dose > 0', [2, 4, 6], '1 of them for a missing value'],
    ['drug == "A"', [1, 2], 'Left out 3 rows of 5'],
    ["'B b' = drug or dose == 0", [1, 4, 8], ''],
    ['drug != "a"', [1, 2, 4, 8], 'No row has "a" in "drug"'],
    ['"2024-01-02" < day <= "2024-01-04" && !(y == 8)', [4], ''],
  ])('%s', async (condition, kept, note) => {
    const { json, stderr } = await madamJson('fit', saved(rows), '--model', 'y = m', '--where', condition);
    expect([json.rows, json.params.m]).toEqual(near([kept.length, kept.reduce((a, b) => a + b) / kept.length]));
    expect(stderr).toContain(note);
  });

  test('serves a linear fit of a long file', async () => {
    const lines = Array.from(
      { length: 70_000 },
      (_, i) => `${i % 97},${(i % 97) * (i % 2 ? 3 : 5)},${i % 2 ? 'odd' : 'even'}`,
    );
    const { json } = await madamJson(
      'fit',
      saved(`x,y,kind\n${lines.join('\n')}\n`),
      '--target',
      'y',
      '--where',
      'kind == "odd"',
    );
    expect([json.rows, json.coefficients]).toEqual([35_000, { x: expect.closeTo(3, 9) }]);
  });

  test.each([
    ['drug == A', 'text needs quotes'],
    ['dose > 9', 'no row meets --where'],
    ['drug < "B"', 'only a date'],
    ['dose >', '--where: at character 7'],
  ])('refuses %s', async (condition, complaint) => {
    expect(await madam('fit', saved(rows), '--model', 'y = m', '--where', condition)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(complaint),
    });
  });
});

describe('madam predict', () => {
  test("gives a curve's bands, with the sigma of each new row", async () => {
    const [model, curve] = [
      await savedModel('--model', MODEL, '--sigma', 's'),
      await curveFit(MODEL, data, {}, { sigma: 's' }),
    ];
    const wanted = (prediction) =>
      Object.values(curve.band({ x: [2], s: [4] }, 0.9, { prediction })).map(([end]) => end);
    const { header, rows, stderr } = await predicted(model, 'x,s\n2,4\n2,0\n', '--intervals', '--level', '0.9');
    expect([header, rows]).toEqual([
      ['x', 's', 'predicted_y', 'lower_y', 'upper_y'],
      [near([2, 4, ...wanted(true)], 6), [2, 0, null, null, null]],
    ]);
    expect(stderr).toContain('a value of s that is not above 0');
    expect((await predicted(model, 'x\n2\n', '--confidence', '--level', '0.9')).rows).toEqual([
      near([2, ...wanted(false)], 6),
    ]);
  });

  test("gives a weighted linear model's", async () => {
    const line = await fit(
      data.x.map((at) => [at]),
      data.y,
      { weights: data.s },
    );
    const wanted = Object.values(line.band([[2]], 0.95, { prediction: true, weights: 4 })).map(([end]) => end);
    expect(
      (await predicted(await savedModel('--target', 'y', '--weights', 's'), 'x,s\n2,4\n', '--intervals')).rows,
    ).toEqual([near([2, 4, ...wanted])]);
  });

  test('reads values back off a curve, through its left side', async () => {
    const model = 'log(y) = log(V*x/(K + x))';
    const { value, lower, upper } = (await curveFit(model, data)).invert(Math.log(5));
    const { header, rows, stderr } = await predicted(
      await savedModel('--model', model),
      'y\n5\n50\n0.1\n',
      '--invert',
      '--intervals',
    );
    expect([header[1], rows[0], rows[1]]).toEqual([
      'predicted_x',
      near([5, value, lower, upper], 6),
      [50, null, null, null],
    ]);
    expect(stderr).toMatch(/lies outside the curve \(line 3\)[^]*only beyond the data \(line 4\)/);
  });

  test.each([
    ['curve-model-v2.json', 'log(cost)'],
    ['linear-model-v2.json', 'cost'],
  ])('opens %s with its intervals', async (name, target) => {
    const { header, rows } = await predicted(fixture(name), 'girth,tree,planted\n12,elm,2019-05-01\n', '--intervals');
    const [value, lower, upper] = rows[0].slice(3);
    expect([header.at(-1), lower < value, upper - value]).toEqual([
      `upper_${target}`,
      true,
      expect.closeTo(value - lower, 9),
    ]);
  });

  test.each([
    [() => fixture('curve-model-v1.json'), '--intervals', "format version 1, without the fit's errors"],
    [() => fixture('curve-model-v1.json'), '--invert', 'fit and save it again'],
    [() => savedModel('--target', 'y', '--l2', '1'), '--intervals', 'its fit had a penalty'],
    [() => savedModel('--target', 'y'), '--invert', '--invert needs a curve'],
    [() => savedModel('--model', 'y = a*x + b*s'), '--invert', 'this one reads x, s'],
  ])('says why it cannot (%#)', async (model, flag, complaint) => {
    expect(await madam('predict', await model(), table(), flag)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(complaint),
    });
  });
});
