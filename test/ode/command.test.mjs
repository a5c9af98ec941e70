import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { curveFit } from 'madam-opt';
import { expect, test } from 'vitest';
import { fixture, madam, madamJson, records, saved } from '../cli/helpers.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { worstShare } from './helpers.mjs';

const MODEL = "gut' = -ka*gut; C' = ka*gut/V - k[patient]*C; gut(0) = dose; C(0) = 0";
const [table, model] = ['blood.csv', 'equations-model-v2.json'].map(fixture);
const rows = records(readFileSync(table));
const numbers = (name) => rows.map((row) => parseFloat(row[name]));
const data = {
  patient: rows.map(({ patient }) => patient),
  dose: numbers('dose'),
  hours: numbers('hours'),
  C: numbers('C'),
};
const fit = await curveFit(MODEL, data, { ka: 1 }, { time: 'hours', series: 'patient' });

test('it fits as the library does, draws each series, and saves what the fixture has', async () => {
  const [file, page] = ['model.json', 'fit.html'].map((name) => join(scratchFolder(), name));
  const flags = ['--param', 'ka=1', '--time', 'hours', '--series', 'patient', '--save', file, '--report', page];
  const { json } = await madamJson('fit', table, '--model', MODEL, flags);
  expect(worstShare(json.params, fit.params)).toBeLessThan(1e-5);
  expect(json.profile.V[0]).toBeLessThan(fit.params.V);
  expect(readFileSync(page, 'utf8')).toContain('patient B, dose 250');
  const roughly = (_, value) => (typeof value === 'number' ? expect.closeTo(value, 3) : value);
  expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual(JSON.parse(readFileSync(model, 'utf8'), roughly));
});

test('a saved model predicts from the initial time on', async () => {
  const { stdout, stderr } = await madam(
    'predict',
    model,
    saved('hours,patient,dose\n30,B,500\n-1,A,5\n2,A,50\n'),
    '--confidence',
  );
  const [late, early, other] = records(stdout);
  const { lower } = fit.band({ hours: [30, 2], patient: ['B', 'A'], dose: [500, 50] });
  expect(worstShare([late.lower_C, other.lower_C], lower)).toBeLessThan(1e-3);
  expect([early.predicted_C, stderr]).toEqual(['', expect.stringContaining('no prediction for 1 row')]);
});

test('one with no initial values keeps its first time, and finds a column called Time', async () => {
  const [file, given] = [join(scratchFolder(), 'model.json'), saved('Time,A\n3,8\n4,4.1\n5,1.9\n6,1\n')];
  const { json } = await madamJson('fit', given, '--model', "A' = -k*A", '--save', file);
  const { stdout } = await madam('predict', file, saved('Time\n4\n'));
  expect(Number(records(stdout)[0].predicted_A)).toBeCloseTo(json.params.A_0 * Math.exp(-json.params.k), 5);
});

test('--by fits each group, and a column that changes asks for a series', async () => {
  const flags = ['--model', MODEL.replace('[patient]', ''), '--time', 'hours', '--param', 'ka=1'];
  const { json } = await madamJson('fit', table, flags, '--by', 'patient');
  expect(json.map(({ params }) => params.k)).toEqual([expect.closeTo(0.1, 1), expect.closeTo(0.3, 1)]);
  expect(await madam('fit', table, flags)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/'dose'.*series/),
  });
});
