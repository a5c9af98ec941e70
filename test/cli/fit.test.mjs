import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { madam, madamJson, saved, stackLoss, startMadam } from './helpers.mjs';
import { savings } from '../table/savings.mjs';

const fit = (...args) => madamJson('fit', stackLoss, '--target', 'stack_loss', args);

test("Brownlee's stack loss has its textbook fit", async () => {
  const { status, json } = await fit();
  expect(status).toBe(0);
  expect(json).toMatchObject({
    coefficients: {
      air_flow: expect.closeTo(0.7156, 4),
      water_temperature: expect.closeTo(1.2953, 4),
      acid_concentration: expect.closeTo(-0.1521, 4),
    },
    intercept: expect.closeTo(-39.9197, 4),
    stderr: {
      air_flow: expect.closeTo(0.1349, 4),
      water_temperature: expect.closeTo(0.368, 4),
      acid_concentration: expect.closeTo(0.1563, 4),
    },
    interceptStderr: expect.closeTo(11.896, 3),
    dof: 17,
    undetermined: [],
    rows: 21,
    r2: expect.closeTo(0.9136, 4),
  });
});

test('the penalties and --columns reach the fit', async () => {
  expect((await fit('--l1', '3')).json.coefficients.acid_concentration).toBe(0);
  // With one column the ridge slope is cov(x, y) / (var(x) + l2).
  const file = saved('x,z,y\n-1,5,1\n1,7,5\n');
  const { json } = await madamJson('fit', file, '--target', 'Y', '--columns', ' X', '--l2', '3');
  expect([json.coefficients, json.intercept]).toEqual([{ x: expect.closeTo(0.5, 12) }, expect.closeTo(3, 12)]);
});

test('a category gets a coefficient for each level but the first', async () => {
  const file = saved('kind,y\nb,3\na,1\nb,5\na,2\n');
  const { json } = await madamJson('fit', file, '--target', 'y', '--columns', 'kind');
  expect([json.coefficients, json.intercept]).toEqual([{ 'kind=b': expect.closeTo(2.5, 12) }, expect.closeTo(1.5, 12)]);
});

test('--weights names a column, which is then no predictor', async () => {
  const file = saved('x,w,y\n1,1,1\n1,3,5\n2,0,90\n');
  const { json } = await madamJson('fit', file, '--target', 'y', '--weights', 'w', '--no-intercept');
  expect([json.coefficients, json.dof]).toEqual([{ x: expect.closeTo(4, 12) }, 1]);
  const { status, stderr } = await madam('fit', saved('x,w,y\n1,1,1\n2,-3,5\n'), '--target', 'y', '--weights', 'w');
  expect([status, stderr]).toEqual([2, expect.stringContaining('line 3, column "w": "-3" is below 0')]);
});

test('--l1 auto gives the penalty with the least error, and no standard errors', async () => {
  const { json } = await fit('--l1', 'auto', '--folds', '3');
  expect(json.l1).toBe(json.path.toSorted((a, b) => a.error - b.error)[0].l1);
  expect(json).not.toHaveProperty('stderr');
});

test('coefficients that are not determined are said to be', async () => {
  const file = saved('x,twice,z,y\n1,2,0,1\n2,4,1,3\n3,6,0,2\n4,8,1,6\n5,10,1,5\n');
  const { json } = await madamJson('fit', file, '--target', 'y');
  expect(json).toMatchObject({ undetermined: ['x', 'twice'], stderr: { x: null, twice: null, z: expect.any(Number) } });
  const { stdout, stderr } = await madam('fit', file, '--target', 'y');
  expect(stdout).toMatch(/^twice .* not determined$/m);
  expect(stderr).toContain('The data do not determine the coefficients of "x", "twice"');
});

test('standard input, with no intercept', async () => {
  const { child, ended } = startMadam('fit', '-', '--target', 'y', '--no-intercept', '--delimiter', ':');
  child.stdin.end('x:y\n1:3\n2:4\n');
  expect((await ended).stdout).toMatch(/^\(intercept\) +0 +0\nx +2\.2 +0\.4 +-2\.88 to 7\.28$/m);
});

test('a constant target has no R²', async () => {
  const { json } = await madamJson('fit', saved('x,y\n1,0.1\n2,0.1\n4,0.1\n'), '--target', 'y');
  expect(json).toMatchObject({ intercept: expect.closeTo(0.1, 12), r2: null });
});

test('names cannot command the terminal, and stay whole in JSON', async () => {
  const name = '\x1b[31m\x9bred';
  const file = saved(`${name},__proto__,${name}!,y\n1,0,a,2\n2,1,b,4\n3,5,c,7\n4,2,d,8\n`);
  const [plain, json] = [await madam('fit', file, '--target', 'y'), await madamJson('fit', file, '--target', 'y')];
  expect(plain.stdout).toContain('\\u001b[31m\\u009bred');
  expect(plain.stdout + plain.stderr + json.stdout).not.toMatch(/[^\n\P{Cc}]/u);
  expect(Object.keys(json.json.coefficients)).toEqual([name, '__proto__']);
});

test('a reader that goes away causes no error', async () => {
  const { child, ended } = startMadam('fit', stackLoss, '--target', 'stack_loss');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: expect.not.stringContaining('EPIPE') });
});

describe.skipIf(lacksSharedData())("Longley's data", () => {
  test.each(['CRLF', 'thousands points', 'UTF-16'])('saved with %s give the certified fit', async (way) => {
    const [longley] = JSON.parse(readFileSync(sharedData('linear-reference.json'), 'utf8'));
    const file = saved(savings[way](readFileSync(sharedData('longley.csv'), 'utf8')));
    const { json } = await madamJson('fit', file, '--target', 'employed');
    const certified = [longley.intercept, ...longley.coefficients];
    const ratios = [json.intercept, ...Object.values(json.coefficients)].map((value, j) => value / certified[j]);
    expect(ratios).toEqual(certified.map(() => expect.closeTo(1, 9)));
  });
});
