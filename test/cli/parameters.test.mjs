import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parameter } from '../../dist/cli/parameters.js';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { fixture, madam, madamJson } from './helpers.mjs';

const run = (name) => ['minimize', fixture('named.mjs'), '--export', name, '--threads', '1'];
const params = (...specs) => specs.flatMap((spec) => ['--param', spec]);

test.each([
  ['k=-0.5', { start: -0.5 }],
  ['k=1e-9:1,log', { min: 1e-9, max: 1, log: true }],
  ['k=3,1:200,integer', { start: 3, min: 1, max: 200, integer: true }],
  ['k = 2, 0:', { start: 2, min: 0 }],
  ['k=9.81,fixed', { start: 9.81, fixed: true }],
  ['k=upwind/central,central', { choices: ['upwind', 'central'], start: 'central' }],
  ['k=16/32/64', { choices: [16, 32, 64] }],
  ['k=true/false', { choices: [true, false] }],
  ['k=log/linear', { choices: ['log', 'linear'] }],
])('--param %s', (text, spec) => {
  expect(parameter(text)).toEqual({ k: spec });
});

test('names, constraints and their report', async () => {
  const page = join(scratchFolder(), 'report.html');
  const start = params('rate=1e-9:1,log', 'cells=3,1:200,integer', 'scheme=upwind/<central>');
  const { status, stdout } = await madam(run('design'), start, '--report', page);
  expect(stdout).toMatch(/^cells +3 +12\nscheme +upwind +<central>\n.*^Violation +0$/ms);
  const html = readFileSync(page, 'utf8');
  expect(html).toContain('Its violation of the constraints');
  expect(html).not.toContain('<central>');
  expect(status).toBe(0);
});

test('constraints that cannot be met are a failure', async () => {
  const { status, json } = await madamJson(run('design'), params('rate=1,fixed', 'cells=1:5,integer', 'scheme=a/b'));
  expect([status, json.reason, json.params.cells, json.violation]).toEqual([1, 'infeasible', 5, 6.5]);
});

test('a program gets its parameters by name, and prints its constraints', async () => {
  const script = 'const k = Number(process.argv[1]); console.log(JSON.stringify({ fun: k, atMostZero: [2 - k] }))';
  const { json } = await madamJson(
    'minimize',
    params('k=0:9'),
    '--threads',
    '1',
    '--',
    process.execPath,
    '-e',
    script,
    '{k}',
  );
  expect(json).toMatchObject({ success: true, params: { k: expect.closeTo(2, 5) } });
});

test('--maximize reads the target and reports the value in their own sign', async () => {
  const { status, stdout } = await madam(run('hill'), params('a=0'), '--maximize', '--target', '4.9');
  expect(stdout).toMatch(/^Best value +(4\.9|5).*reached the target/ms);
  expect(status).toBe(0);
});

test('--least-squares gives standard errors', async () => {
  const args = [...run('line'), ...params('slope=1', 'offset=0,fixed'), '--least-squares'];
  // Through the origin, the slope is Σxy/Σx², and its error √(fun/dof/Σx²).
  const [slope, fun] = [31 / 14, 69 - 31 ** 2 / 14];
  expect((await madamJson(args)).json).toMatchObject({
    params: { slope: expect.closeTo(slope, 6), offset: 0 },
    stderr: { slope: expect.closeTo(Math.sqrt(fun / 2 / 14), 6), offset: 0 },
    dof: 2,
  });
  expect((await madam(args)).stdout).toMatch(/standard error\nslope .* 0\.113\n/);
});

test('--global lists the minima', async () => {
  const args = [...run('wells'), ...params('a=1,-3:3'), '--global', '--max-evaluations', '300'];
  const { status, json } = await madamJson(args);
  expect([status, ...json.minima.map((minimum) => Math.round(minimum.params.a))]).toEqual([0, -1, 1]);
});

test.each([
  [params('a=1', 'a=2'), '"a" is given twice'],
  [params('a=1,b=2'), 'Each parameter takes a --param of its own'],
  [params('a=0:1,log'), 'must be above 0 under log'],
  [params('a=1:9,intger'), 'Did you mean integer?'],
  [params('a=7,0:5'), 'within its range'],
  [params('a=0:'), 'needs a start'],
  [[...params('a=1'), '--x0', '1'], 'either --x0 or --param'],
  [[...params('a=1'), '--bounds', '0:5'], '--bounds is for --x0'],
  [[...params('a=1:5,integer'), '--method', 'adam'], 'takes only continuous parameters'],
  [[...params('a=1'), '--least-squares', '--maximize'], '--maximize does not go with --least-squares'],
  [[...params('a=1'), '--robust', 'huber'], '--robust needs --least-squares'],
])('%j is bad usage', async (args, message) => {
  const { status, stderr } = await madam(run('hill'), args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('residuals without --least-squares are met with the flag', async () => {
  expect((await madam(run('line'), params('slope=1', 'offset=0'))).stderr).toContain('add --least-squares');
});
