// Models with several responses, and with a parameter for each level.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { curveFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { plate } from './fixtures/plate.mjs';
import { fixture, madam, madamJson, near, records, saved } from './helpers.mjs';

/** A fixture's columns, with NaN for an empty cell. */
function columnsIn(file) {
  const [names, ...rows] = parse(readFileSync(file));
  const valueOf = (cell) => (/^[a-z]/i.test(cell) ? cell : parseFloat(cell));
  return Object.fromEntries(names.map((name, j) => [name, rows.map((cells) => valueOf(cells[j]))]));
}

async function expectSaves(args, expected) {
  const file = join(scratchFolder(), 'model.json');
  await madam('fit', args, '--save', file);
  const roughly = (_, value) => (typeof value === 'number' ? expect.closeTo(value, 5) : value);
  expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual(JSON.parse(readFileSync(expected, 'utf8'), roughly));
}

describe('several responses', () => {
  const MODEL = 're = R0 + R/(1 + (w*tau)^2); im = -R*w*tau/(1 + (w*tau)^2)';
  const [table, model] = ['impedance.csv', 'responses-model-v2.json'].map(fixture);
  // The last row has no w, and the sixth has no error for re.
  const data = Object.fromEntries(
    Object.entries(columnsIn(table)).map(([name, values]) => [name, values.slice(0, -1)]),
  );
  const weighed = { ...data, re: data.re.with(5, NaN) };
  const sigma = { re: 're_error', im: 'im_error' };

  test.each([
    [[], data, {}],
    [['--sigma', 're=re_error, im=IM_error'], weighed, { sigma }],
    [['--sigma', 'im=0.1,re=c4'], weighed, { sigma: { ...sigma, im: 0.1 } }],
  ])('a row that lacks one counts for the other, under %j', async (flags, columns, options) => {
    const { json, stderr } = await madamJson('fit', table, '--model', MODEL, flags);
    const fit = await curveFit(MODEL, columns, {}, options);
    expect(json).toMatchObject({ params: near(fit.params), stderr: near(fit.stderr), dof: fit.dof, rows: 7 });
    expect(stderr).toContain('Left out 2 rows of 8 with a missing value, in the fit of "im".');
  });

  test('--sigma still takes a column whose name has an equals sign', async () => {
    const { json } = await madamJson('fit', saved('y,k=1\n1,1\n6,2\n'), '--model', 'y = a', '--sigma', 'k=1');
    expect(json.params).toEqual(near({ a: 2 }));
  });

  test('--save writes format version 2', () =>
    expectSaves([table, '--model', MODEL, '--sigma', 're=re_error,im=im_error'], model));

  test('predict adds columns for each', async () => {
    const { stdout } = await madam('predict', model, saved('w,re_error,im_error\n50,0.2,0.1\n'), '--intervals');
    const fit = await curveFit(MODEL, weighed, {}, { sigma });
    const bands = fit.band({ w: [50] }, 0.95, { prediction: true, sigma: { re: 0.2, im: 0.1 } });
    const [row] = records(stdout);
    for (const [name, { fit, lower, upper }] of Object.entries(bands)) {
      const added = ['predicted', 'lower', 'upper'].map((word) => Number(row[`${word}_${name}`]));
      expect(added).toEqual([fit, lower, upper].map(([value]) => expect.closeTo(value, 5)));
    }
  });

  test('a response that is not finite leaves the other its prediction', async () => {
    const file = join(scratchFolder(), 'model.json');
    await madam('fit', saved('x,u,v\n1,0,2\n2,1.4,4\n3,2.2,6\n'), '--model', 'u = a*log(x); v = b*x', '--save', file);
    const { stdout, stderr } = await madam('predict', file, saved('x\n-1\n1\n'));
    const [row] = records(stdout);
    expect([row.predicted_u, Number(row.predicted_v)]).toEqual(['', expect.closeTo(-2, 9)]);
    expect(stderr).toContain('1 row with values at which the model is not finite (line 2)');
  });

  test.each([
    [['fit', table, '--model', MODEL, '--sigma', 're=re_error'], "nothing for the response 'im'"],
    [['fit', table, '--model', MODEL, '--sigma', 're=1,imm=2'], "'imm', which is not a response: did you mean 'im'?"],
    [['predict', model, table, '--invert'], '--invert needs a curve of one response'],
  ])('refusal %#', async (args, complaint) => {
    const { status, stderr } = await madam(args);
    expect([status, stderr]).toEqual([2, expect.stringContaining(complaint)]);
  });
});

describe('a parameter for each level', () => {
  const MODEL = 'y = top/(1 + ec50[drug]/dose)';
  const [table, model] = ['assay.csv', 'grouped-model-v2.json'].map(fixture);
  const data = columnsIn(table);

  test.each([
    [MODEL, MODEL],
    ['y = top/(1 + ec50[DRUG]/dose)', MODEL],
    ['y = top[batch]/(1 + ec50[c1]/dose)', 'y = top[batch]/(1 + ec50[drug]/dose)'],
    ['y = a[dose]*dose', 'y = a[dose]*dose'],
  ])('fits %s', async (typed, meant) => {
    const { json } = await madamJson('fit', table, '--model', typed);
    const { params, stderr, covariance } = await curveFit(meant, data);
    expect(json).toMatchObject({ params: near(params), stderr: near(stderr), covariance: { rows: covariance.rows } });
    expect(Object.keys(json.profile)).toEqual(Object.keys(params));
  });

  test('--param takes all levels or one, and --derive names them', async () => {
    const flags = [
      '--param',
      'ec50=0:10',
      '--param',
      'ec50[aspirin]=3,fixed',
      '--derive',
      'r = ec50[codeine]/ec50[aspirin]',
    ];
    const { stdout } = await madam('fit', table, '--model', MODEL, flags);
    for (const row of [/^ec50\[aspirin\] +3 +fixed/m, /^ec50\[codeine\] +10\.0* .* on its bound$/m, /^r +3\.33/m])
      expect(stdout).toMatch(row);
  });

  test('a level may be any text', async () => {
    const file = saved('g,y\npH=7,1\npH=7,2\n__proto__,5\n__proto__,7\n');
    const { json } = await madamJson('fit', file, '--model', 'y = m[g]', '--param', 'm[pH=7]=4,fixed');
    expect(json.params).toEqual(near({ 'm[pH=7]': 4, 'm[__proto__]': 6 }));
  });

  test('many levels get nothing that grows with their square', async () => {
    const file = saved(plate(Array.from({ length: 300 }, (_, i) => `w${i}`)));
    const { json, stderr } = await madamJson('fit', file, '--model', 'y = a[well]*exp(-k*t)');
    expect(json).toMatchObject({ success: true, covariance: null, profile: null });
    expect(Object.values(json.intervals).filter((ends) => ends.every(Number.isFinite))).toHaveLength(301);
    expect(stderr).toContain('--profile gives profiles');
  });

  test('--save writes format version 2', () => expectSaves([table, '--model', MODEL], model));

  test('predict knows each level, and names an unknown one', async () => {
    const file = saved('dose,drug\n2,NA\n2,heroin\n5,aspirin\n');
    const { status, stdout, stderr } = await madam('predict', model, file, '--confidence');
    const { upper } = (await curveFit(MODEL, data)).band({ dose: [2, 5], drug: ['NA', 'aspirin'] });
    const found = records(stdout).map(({ upper_y }) => upper_y && Number(upper_y));
    expect([status, found]).toEqual([0, [expect.closeTo(upper[0], 5), '', expect.closeTo(upper[1], 5)]]);
    expect(stderr).toContain('1 row with the unknown level "heroin" of "drug" (line 3)');
  });

  test('it does the same for levels that are read as numbers', async () => {
    const file = join(scratchFolder(), 'model.json');
    await madam('fit', saved('x,y\n1,2\n1,4\n2,8\n2,12\n'), '--model', 'y = a[x]*x', '--save', file);
    const { stdout, stderr } = await madam('predict', file, saved('x\n3\n2.0\n'));
    expect(records(stdout).map(({ predicted_y }) => predicted_y && Number(predicted_y))).toEqual([
      '',
      expect.closeTo(10, 9),
    ]);
    expect(stderr).toContain('the unknown level "3" of "x"');
  });

  test.each([
    [['--model', 'y = a[drg]*dose'], "'drg' is not a column: did you mean 'drug'?"],
    [['--model', MODEL, '--param', 'ec50[asprin]=1'], "no level 'asprin': did you mean 'aspirin'?"],
    [['--model', MODEL, '--derive', '2*ec50'], 'write ec50[aspirin]'],
    [['--model', MODEL, '--by', 'batch'], '--by gives each group all the parameters'],
  ])('refuses %j', async (flags, complaint) => {
    const { status, stderr } = await madam('fit', table, flags);
    expect([status, stderr]).toEqual([2, expect.stringContaining(complaint)]);
  });
});
