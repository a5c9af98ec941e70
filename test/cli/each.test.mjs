import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { curveFit } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { roundedTable } from '../../dist/report/curve/each.js';
import { aligned } from '../../dist/cli/output/publish.js';
import { fitEach } from '../../dist/curve/each/index.js';
import { PROGRAM } from '../../dist/curve/caller.js';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { decayOf, DECAY, plate } from './fixtures/plate.mjs';
import { madam, madamJson, near, records, saved, startMadam } from './helpers.mjs';

const by = (content, ...flags) => ['fit', saved(content), '--model', DECAY, '--by', 'well', ...flags.flat()];

test('prints CSV, with the fit that each group has alone', async () => {
  const wells = ['007', 'NA', 'Total'];
  const { status, stdout } = await madam(by(plate(wells), '--derive', 'half = log(2)/k'));
  expect([status, stdout.split('\n')[0]]).toEqual([
    0,
    'well,a,a_stderr,k,k_stderr,half,half_stderr,rows,fun,r2,success,warnings,message',
  ]);
  expect(records(stdout).map(({ well }) => well)).toEqual(wells);
  for (const [i, row] of records(stdout).entries()) {
    const alone = await curveFit(DECAY, decayOf(i));
    expect(row).toMatchObject({ rows: '10', success: 'true', warnings: '', message: '' });
    expect({ k: +row.k, error: +row.k_stderr, half: +row.half_stderr, fun: +row.fun }).toEqual(
      near({ k: alone.params.k, error: alone.stderr.k, half: alone.derive('log(2)/k').stderr, fun: alone.fun }),
    );
  }
});

test.each([
  [['--param', 'k=0:0.35'], { k: { min: 0, max: 0.35 } }, {}],
  [['--sigma', 'error', '--absolute-sigma'], {}, { sigma: 'error', absoluteSigma: true }],
  [['--robust', 'huber', '--robust-scale', '0.02', '--seed', '7'], {}, { robust: 'huber', robustScale: 0.02 }],
  [['--family', 'gamma'], {}, { family: 'gamma' }],
])('%j applies to each group', async (flags, parameters, options) => {
  const { json } = await madamJson(by(plate(['A', 'B']), flags));
  const { params, stderr, fun, dof, r2, warnings } = await curveFit(DECAY, decayOf(1), parameters, options);
  expect(json).toHaveLength(2);
  expect(json[1]).toMatchObject({ key: 'B', params: near(params), stderr: near(stderr), ...near({ fun, r2 }), dof });
  expect(json[1].warnings.map(({ code }) => code)).toEqual(warnings.map(({ code }) => code));
});

test('takes the trials of a binomial fit, and only the rows of --where', async () => {
  const file = saved('sex,n,dead\nF,10,2\nF,30,8\nM,20,15\nM,20,17\nM,1,0\nX,1,1\n');
  const flags = ['--family', 'binomial', '--trials', 'n', '--where', 'n > 1', '--by', 'sex'];
  const { json } = await madamJson('fit', file, '--model', 'dead = p', flags);
  expect(json).toMatchObject([
    { key: 'F', params: near({ p: 0.25 }) },
    { key: 'M', params: near({ p: 0.8 }), rows: 2 },
  ]);
});

test('the formula may read the column of the groups as numbers', async () => {
  const file = saved('dose,y\n1.0,2\n1.0,4\n02,10\n02,14\n');
  const { json } = await madamJson('fit', file, '--model', 'y = a*dose', '--by', 'dose');
  expect(json).toMatchObject([
    { key: '1.0', params: near({ a: 3 }) },
    { key: '02', params: near({ a: 6 }) },
  ]);
});

test('--profile adds the ends of each interval', async () => {
  const [row, empty] = records((await madam(by(`${plate(['A'])}B,0,,1\n`, '--profile'))).stdout);
  const { k } = await (await curveFit(DECAY, decayOf(0))).profile();
  expect([+row.k_lower, +row.k_upper, empty.k_lower]).toEqual([expect.closeTo(k[0], 5), expect.closeTo(k[1], 5), '']);
});

test('a group with no responses keeps its row, and says why', async () => {
  const { status, stdout, stderr } = await madam(by(`${plate(['A'])}B,0,,1\nB,1,NA,1\nA,,3,1\n`));
  expect(status).toBe(0);
  expect(records(stdout)).toMatchObject([
    { well: 'A', rows: '10', success: 'true' },
    { well: 'B', k: '', rows: '0', success: 'false', message: expect.stringMatching(/\w+ \w+/) },
  ]);
  expect(stderr).toContain(
    'Left out 3 rows of 13 with a missing value, in the fit of "y".\nNo fit succeeded for 1 of 2 groups: "B".',
  );
});

test('exits with 1 if no fit succeeds', async () => {
  const { status, json } = await madamJson(by('well,t,y\nA,0,\nB,,1\n'));
  expect([status, json.map(({ success }) => success)]).toEqual([1, [false, false]]);
});

test("users' text stays text, and names stay apart", async () => {
  const wells = ['=1+1', '__proto__', '"a,b"', '\x1b[2J'];
  const file = saved(plate(wells));
  const { stdout } = await madam('fit', file, '--model', 'y = r2*exp(-__proto__*t)', '--by', 'well');
  const [header, ...rows] = parse(stdout);
  expect(header.slice(1, 8)).toEqual(['r2', 'r2_stderr', '__proto__', '__proto___stderr', 'rows', 'fun', 'r2_2']);
  expect(rows.map(([well]) => well)).toEqual(["'=1+1", '__proto__', 'a,b', '\\u001b[2J']);
});

test('a terminal gets the digits that the errors support', async () => {
  const data = { g: ['A', 'A', 'A', 'Bb', 'Bb'], y: [1, 2, 3, 100, 102] };
  const fits = await fitEach('y = m', data, { m: { max: 100 } }, { by: 'g' }, PROGRAM);
  const lines = aligned(roundedTable({ by: 'g', fits, derived: {} }), true, true).split('\n');
  expect(lines[1]).toMatch(/^A +2\.00 +± 0\.58 +3 +2 .* yes$/);
  expect(lines[2]).toMatch(/^Bb +100.* yes {2}atBound \(m\)$/);
  expect(
    new Set(
      lines
        .slice(0, 3)
        .map((line) => /success|yes/.exec(line))
        .map((end) => end.index + end[0].length),
    ).size,
  ).toBe(1);
});

describe('a run that is cut short prints every row', () => {
  // No sum of sines fits these, so every group is searched at length.
  const slow = 'y = a*sin(u*t + p) + b*sin(v*t + q) + c*sin(w*t + r)';
  const wells = Array.from({ length: 20_000 }, (_, i) => `w${i}`);
  const args = () => ['fit', saved(plate(wells)), '--model', slow, '--by', 'well', '--global'];

  test('at --max-time', async () => {
    const { status, stdout, stderr } = await madam(args(), '--max-time', '1ms');
    expect([status, records(stdout).length]).toEqual([1, wells.length]);
    expect(stderr).toContain('Stopped at --max-time.');
  });

  test('on Ctrl-C', async () => {
    const { child, hears, ended } = startMadam(args());
    await hears(/fitted [1-9][\d,]* of 20,000 groups/);
    child.kill('SIGINT');
    const { status, stdout } = await ended;
    const rows = records(stdout);
    expect([status, rows.length]).toEqual([130, wells.length]);
    expect(new Set(rows.map(({ fun }) => fun === ''))).toEqual(new Set([true, false]));
  });
});

test.each([
  [() => ['--save', join(scratchFolder(), 'model.json')], '--save keeps one model, and --by makes many'],
  [() => ['--by', 'wel'], 'no column is named "wel": did you mean "well"?'],
  [() => ['--derive', 'log(2)/kk'], "'kk' is not a parameter"],
])('refusal %#', async (flags, complaint) => {
  const { status, stdout, stderr } = await madam(by(plate(['A']), flags()));
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(complaint);
});

test.skipIf(lacksSharedData())('theophylline is fitted by subject, all on one twin', async () => {
  const model = 'conc = dose*ka/(V*(ka - ke))*(exp(-ke*t) - exp(-ka*t))';
  const { status, json } = await madamJson('fit', sharedData('theophylline.csv'), '--model', model, '--by', 'subject');
  expect([status, json.length, json.every(({ success }) => success)]).toEqual([0, 12, true]);
  expect(new Set(json.map(({ params }) => params.ka > params.ke)).size).toBe(1);
  expect(json[0].fun).toBeCloseTo(4.286, 3);
});
