import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lacks, which } from '../helpers/needs.mjs';
import { root, scratchFolder } from '../helpers/sandbox.mjs';
import { fixture, madam, madamJson, main, saved, start } from './helpers.mjs';

const losses = fixture('losses.mjs');
const minimize = (name, ...args) => madamJson('minimize', losses, '--export', name, args);
const near = (...values) => values.map((value) => expect.closeTo(value, 3));

describe('a module', () => {
  test('from a negative start, with the result as JSON', async () => {
    const { status, json } = await madamJson('minimize', losses, '--x0', '-1.2,1');
    expect(Object.keys(json).sort().join(' ')).toBe(
      'failures fun message nfev nit njev reason success undetermined violation warnings x',
    );
    expect([status, json.success, json.x]).toEqual([0, true, near(1, 1)]);
  });

  test('with names and bounds, as a table', async () => {
    const { status, stdout, stderr } = await madam(
      'minimize',
      losses,
      '--x0',
      'k=-1,c=1',
      '--bounds',
      '-2:0.5,:',
      '-q',
    );
    expect(stdout).toMatch(/^k +-1 +0\.5\nc +1 +0\.2(5|49)/m);
    expect([status, stderr]).toEqual([0, '']);
  });

  test('with a method and its options', async () => {
    const { json } = await minimize(
      'walled',
      '--x0',
      '-29',
      '--method',
      'descent',
      '--option',
      'alpha=0.25',
      '--target',
      '20',
    );
    // Each step halves the distance to 3.
    expect(json.x).toEqual(near(-1));
  });

  test('what it prints stays out of the results', async () => {
    const { json, stderr } = await minimize('chatty', '--x0', '0');
    expect(json.x).toEqual(near(2));
    expect(stderr.match(/^trying/gm)).toHaveLength(json.nfev);
  });

  test('the example works as its README says', async () => {
    const folder = join(root, 'examples/lynx-hare');
    const [, line] = /^madam (.*)$/m.exec(readFileSync(join(folder, 'README.md'), 'utf8'));
    const { stdout } = await start(process.execPath, [main, ...line.split(' '), '--json'], { cwd: folder }).ended;
    expect(JSON.parse(stdout).fun).toBeCloseTo(2.018661, 4);
  });
});

describe('--data', () => {
  test.each([
    ['runs.jsonl', '{"t": 0, "y": 1}\n{"t": 2, "y": 7}\n', []],
    ['runs.json', '[{"t": 0, "y": 1}, {"t": 2, "y": 7}]', []],
    ['runs.json', '{"t": [0, 1, 2], "y": [1, null, 7]}', ['--table', '1']],
  ])('%s gives columns', async (name, content, flags) => {
    const loss = saved('export default ([a], { t, y }) => (a - y[1] / t[1]) ** 2', 'loss.mjs');
    const { json } = await madamJson('minimize', loss, '--x0', '1', '--data', saved(content, name), flags);
    expect(json.x).toEqual([expect.closeTo(3.5, 5)]);
  });

  const table = ' X ;label; y \n1;a;3,5\n2;b;NA\n3;c;7,5\n';

  test('a CSV file gives columns whose names may be in any case', async () => {
    const { json, stderr } = await minimize('line', '--x0', '1,1', '--data', saved(table));
    expect(json.x).toEqual(near(2, 1.5));
    expect(stderr).toContain('Left out 1 text column: "label".\nLeft out 1 row of 3');
  });

  test('each column is there once, as a Float64Array', async () => {
    const { stderr } = await minimize('describeData', '--x0', '1', '--data', saved(table), '--max-evaluations', '1');
    expect(stderr).toContain('[["X","Float64Array"],["y","Float64Array"]]');
  });

  test('a column that is not there is named', async () => {
    const { status, stderr } = await madam(
      'minimize',
      losses,
      '--export',
      'line',
      '--x0',
      '1,1',
      '--data',
      saved('x,z\n1,2\n'),
    );
    expect(stderr).toContain('no column of numbers named "Y", only "x", "z"');
    expect(status).toBe(1);
  });

  test('a JSON file gives its value', async () => {
    const file = saved(Buffer.from('\ufeff{"x": [1, 3],\r\n"Y": [3.5, 7.5]}', 'utf16le'), 'data.JSON');
    expect((await minimize('line', '--x0', '1,1', '--data', file)).json.x).toEqual(near(2, 1.5));
  });

  test('a fault in JSON is placed', async () => {
    const { status, stderr } = await madam(
      'minimize',
      losses,
      '--x0',
      '1,1',
      '--data',
      saved('{\n"x": 1\n"y": 2}', 'd.json'),
    );
    expect(stderr).toMatch(/d\.json: it is not valid JSON: .* on line 3/);
    expect(status).toBe(2);
  });
});

test('a program after -- keeps its own flags', async () => {
  const program = [process.execPath, fixture('simulate.mjs'), '--k', '{0}', '--c', '{1}', '--help'];
  const { status, json } = await madamJson('minimize', '--x0', '1,2', '--target', '1e-8', '--', program);
  expect([status, json.x]).toEqual([0, near(3, -1)]);
});

describe('how a run ends', () => {
  test.each([
    [['default', '--x0', '-1.2,1', '--max-evaluations', '20'], 0, 'maxEvaluations'],
    [['default', '--x0', '-1.2,1', '--max-evaluations', '20', '--target', '1e-9'], 1, 'maxEvaluations'],
    [['default', '--x0', '-1.2,1', '--target', '1'], 0, 'target'],
    [['notANumber', '--x0', '1'], 1, 'notFinite'],
    [['endless', '--x0', '1', '--max-time', '50ms'], 1, 'maxTime'],
  ])('%j exits with %i', async (args, status, reason) => {
    expect(await minimize(...args)).toMatchObject({ status, json: { reason } });
  });

  test('a loss that throws leaves the best point, the cause and its place', async () => {
    const { status, json, stderr } = await minimize('walled', '--x0', '0');
    expect(stderr).toMatch(/madam: the solver diverged.*\nThrown from .*losses\.mjs:\d+\n$/);
    expect([status, json.reason, json.fun]).toEqual([1, 'error', (json.x[0] - 3) ** 2]);
  });

  test('--on-failure nan steps round failures, and counts them', async () => {
    const { json, stderr } = await minimize('walled', '--x0', '0', '--on-failure', 'nan');
    expect(json.x[0]).toBeCloseTo(2, 1);
    expect(stderr).toMatch(/\d+ evaluations? failed/);
  });

  test('--retry-failed evaluates the failures in a journal again', async () => {
    const journal = join(scratchFolder(), 'run.jsonl');
    const common = ['--param', 'n=1:3,integer', '--journal', journal, '--concurrency', '2'];
    const run = (script, ...flags) => madamJson('minimize', common, flags, '--', process.execPath, '-e', script, '{n}');
    const print = 'console.log(JSON.stringify({ fun: -process.argv[1], extra: "ok" }))';
    const first = await run(`process.argv[1] === "3" ? process.exit(1) : ${print}`, '--on-failure', 'nan');
    expect(first.json).toMatchObject({ fun: -2, extra: 'ok', nfev: 3, failures: 1 });
    expect((await run(print, '--retry-failed')).json).toMatchObject({ fun: -3, nfev: 3, failures: 0 });
    expect((await madam('minimize', losses, '--x0', '0', '--retry-failed')).stderr).toContain('needs --journal');
  });

  test('--timeout stops an endless evaluation', async () => {
    const { status, stderr } = await madam('minimize', losses, '--export', 'endless', '--x0', '1', '--timeout', '0.1s');
    expect(stderr).toContain('timed out after 100 ms');
    expect(status).toBe(1);
  });
});

describe('Ctrl-C', () => {
  const stalling = ['minimize', losses, '--export', 'stalling', '--x0', '-1.2,1', '--threads', '1'];
  const env = { STALL: '1', TERM: 'xterm' };

  test.skipIf(process.platform === 'win32')('prints the best point, and the journal resumes the run', async () => {
    const args = [...stalling, '--journal', join(scratchFolder(), 'run.jsonl')];
    const { child, hears, ended } = start(process.execPath, [main, ...args, '--json'], { env });
    await hears(/stalled/);
    await hears(/best .* \| 19 evaluations \| .* left\n/);
    child.kill('SIGINT');
    const { status, stdout, stderr } = await ended;
    expect(status).toBe(130);
    expect(JSON.parse(stdout)).toMatchObject({ reason: 'aborted', nfev: 19, fun: expect.toSatisfy((fun) => fun < 24) });
    expect(stderr).toContain('The same command resumes');
    expect(stderr).not.toContain('\x1b');
    expect((await madamJson(args)).json).toEqual((await madamJson(stalling)).json);
  });

  const noTerminal = lacks("util-linux's script", process.platform === 'linux' && which('script'));

  test.skipIf(noTerminal)('on a terminal, erases the live line and prints the best point', async () => {
    const line = [process.execPath, main, ...stalling].map((word) => `'${word}'`).join(' ');
    const { child, hears, ended } = start('script', ['-qec', `exec ${line}`, '/dev/null'], { env });
    await hears(/stalled.*\[Kbest [\d.]+ \| 19 evaluations \| .+ \| at most .+ left\r/s);
    child.stdin.write('\x03');
    const { status, stdout } = await ended;
    expect(stdout).toMatch(/\[Kparameter +start +best\r\nx\[0\] +-1\.2 /);
    expect(status).toBe(130);
  });
});
