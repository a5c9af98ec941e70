import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { supported } from '../../dist/report/estimates.js';
import { DECAY, expectDigits, scipy } from '../curve/fixtures/curves.mjs';
import { root, scratchFolder } from '../helpers/sandbox.mjs';
import { madam, madamJson, saved } from './helpers.mjs';

const puromycin = join(root, 'examples/curve-fit/puromycin.csv');
const SATURATION = 'rate = Vmax*conc/(K + conc)';

const { t, y, spoiled, sigma } = scipy;
const decay = () =>
  saved(`who,t,y,spoiled,error\n${t.map((time, i) => `p${i},${time},${y[i]},${spoiled[i]},${sigma[i]}`).join('\n')}`);

test.each([
  [212.68374, 6.947, '212.7'],
  [0.0641213, 0.00828, '0.0641'],
  [1.99996, 0.0012, '2.0000'],
  [5.4321, 0.0996, '5.43'],
  [123456, 2345, '123500'],
  [6.02214e23, 3.1e20, '6.0221e+23'],
  [-1.2347e-9, 5e-11, '-1.235e-9'],
  [-0.00001, 0.25, '0.00'],
  [9.81, 0, '9.81'],
  [1.234567, Infinity, '1.235'],
])('%d with an error of %d is shown as %s', (value, error, shown) => {
  expect(supported(value, error)).toBe(shown);
});

describe('fit --model', () => {
  test.each(['c2 = V*c1/(K + c1)', 'RATE = V*Conc/(K + Conc)', 'rate = V*c1/(K + c1)'])(
    'finds the columns of %s',
    async (model) => {
      const { json } = await madamJson('fit', puromycin, '--model', model);
      expect(json.params).toEqual({ V: expect.closeTo(212.68, 1), K: expect.closeTo(0.0641, 4) });
    },
  );

  test('keeps a parameter that differs from a column only in case', async () => {
    const { json } = await madamJson('fit', saved('s,v,k\n1,2,0\n3,3,0\n7,3.5,1\n'), '--model', 'v = V*s/(K + s)');
    expect(json.params).toEqual({ V: expect.closeTo(4, 6), K: expect.closeTo(1, 6) });
  });

  test('takes a formula that starts like a flag', async () => {
    const { json } = await madamJson('fit', saved('x,y\n1,2\n3,3\n7,3.5\n'), '--model', '-V*x/(K + x)');
    expect(json.params.V).toBeCloseTo(-4, 6);
  });

  test("prints Bates and Watts's answer, to the digits that its errors support", async () => {
    const { status, stdout, stderr } = await madam('fit', puromycin, '--model', SATURATION, '-q');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/^Vmax +212\.7 +± 6\.9 +197\.3 to 229\.3$/m);
    expect(stdout).toMatch(/^K +0\.0641 +± 0\.0083 +0\.0469 to 0\.0862$/m);
    expect(stdout).toMatch(/^Residual deviation +10\.93$/m);
  });

  test.each([
    ['plain', DECAY, []],
    ['absolute', DECAY, ['--sigma', 'error', '--absolute-sigma']],
    ['bounded', DECAY, ['--param', 'k=0:0.6']],
    ['huber', 'spoiled = a*exp(-k*t) + c', ['--sigma', 'error', '--robust', 'huber', '--robust-scale', '1.5']],
  ])("gives SciPy's %s fit as JSON", async (kind, formula, flags) => {
    const { json } = await madamJson('fit', decay(), '--model', formula, flags);
    expect(json).toMatchObject({ rows: 25, dof: 22, success: true, reason: 'converged', undetermined: [] });
    expectDigits(json.params, scipy[kind].x, 6);
    if (scipy[kind].covariance) expectDigits(json.stderr.k ** 2, scipy[kind].covariance[4], 6);
  });

  test('says which parameters are undetermined, fixed or on a bound', async () => {
    const flags = ['--param', 'c=1,fixed', '--param', 'k=0:0.6'];
    const { status, stdout, stderr } = await madam('fit', decay(), '--model', 'y = a*b*exp(-k*t) + c', flags);
    expect(status).toBe(0);
    for (const row of [/^a .* undetermined/m, /^c +1 +fixed/m, /^k +0\.60* .* on its bound$/m])
      expect(stdout).toMatch(row);
    expect(stderr).toContain('does not determine a and b');
  });

  test('gives an integer no error', async () => {
    const { stdout } = await madam('fit', decay(), '--model', 'y = a*exp(-k*t^n) + c', '--param', 'n=1:3,integer');
    expect(stdout).toMatch(/^n +1 +discrete/m);
  });

  test('lists the minima of a global search, and how often it found the best', async () => {
    const file = saved(`x,y\n${t.map((x) => `${x},${Math.sin(3 * x)}`).join('\n')}`);
    const { stdout, stderr } = await madam('fit', file, '--model', 'y = sin(w*x)', '--param', 'w=1,0:9', '--global');
    expect(stdout).toMatch(/^1 .* 3\n2 /m);
    expect(stderr).toMatch(/found \d+ times/);
  });

  test('names the row of a failure, exits with 1 and saves nothing', async () => {
    const model = join(scratchFolder(), 'model.json');
    const file = saved('x,y\n2,1\n0,2\n3,4\n');
    const { status, json } = await madamJson('fit', file, '--model', 'y = a*log(x)', '--save', model);
    expect([status, json.reason, existsSync(model)]).toEqual([1, 'notFinite', false]);
    expect(json.message).toContain('in row 2 of those used, where x = 0');
  });

  test.each([
    [['rate = Vmax*(conc'], 'at character 13 of the formula, this "(" is never closed'],
    [['rate = Vmax*cnoc/(K + conc)'], "did you mean 'conc'? If it is a parameter, give it a --param"],
    [['rate = Math.exp(k*conc)'], 'Write exp(x), not Math.exp(x)'],
    [['log(rate - 50) = a*conc'], 'log(rate - 50) in row 2 of those used must be finite'],
    [[SATURATION, '--param', 'Km=1'], "no parameter 'Km': did you mean 'K'?"],
    [[SATURATION, '--sigma', 'eror'], 'no column is named "eror"'],
    [[SATURATION, '--robust-scale', '1'], '--robust-scale needs --robust'],
  ])('refuses %j', async (args, complaint) => {
    const { status, stdout, stderr } = await madam('fit', puromycin, '--model', args);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toContain(complaint);
  });
});

test('prints the warnings, and has them in its JSON', async () => {
  const file = saved('x,y\n25,0.043\n50,0.022\n0,1\n75,0.014\n100,0.011\n');
  const { json, stderr } = await madamJson('fit', file, '--model', 'y = a*x^b', '--no-profile');
  expect(json.warnings).toMatchObject([{ code: 'edge', parameters: ['b'], row: 2 }]);
  expect(json.warnings[0].message).toContain('in row 3 of those used, where x = 0');
  expect(stderr).toContain(json.warnings[0].message);
});
