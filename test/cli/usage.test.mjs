import { readFileSync } from 'node:fs';
import { runtime } from 'madam-opt';
import { expect, test } from 'vitest';
import { runNode } from '../helpers/sandbox.mjs';
import { fixture, madam, madamJson, main, saved, stackLoss } from './helpers.mjs';

const losses = fixture('losses.mjs');
const run = ['minimize', losses, '--x0', '1,2'];
const fit = ['fit', stackLoss, '--target', 'stack_loss'];

test.each(['demo', 'minimize', 'worker', 'fit', 'predict', 'info'])(
  'the help of %s has an example',
  async (command) => {
    const { status, stdout } = await madam(command, '--help');
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples?:\n  madam ${command}`));
  },
);

test.each([
  [[], 'Usage: madam'],
  [['minimise'], 'Did you mean minimize?'],
  [['minimize', losses], 'give --x0, or a --param for each parameter'],
  [['minimize', '--x0', '1'], 'there is no loss'],
  [['minimize', losses, '--x0', '1,,2'], '"" is not a finite number'],
  [['minimize', 'absent.mjs', '--x0', '1', '--data', stackLoss], 'madam: cannot find the module'],
  [['minimize', stackLoss, '--x0', '1'], 'A program that is not JavaScript goes after --'],
  [['minimize', '--x0', '1', '--', './absent', '{0}'], 'cannot start ./absent'],
  [['minimize', '--x0', '1', '--', process.execPath, '{1}'], 'has {1}, but there is only 1 parameter'],
  [['minimize', '--x0', '1', '--data', stackLoss, '--', 'x'], '--data is for a module'],
  [['minimize', '--x0', '1', '--queue', 'q'], 'pass --redis'],
  [[...run, '--', 'program'], 'either a module or a program'],
  [[...run, '--export', 'lime'], "--export can pick one of 'chatty'"],
  [[...run, '--bounds', '0:5'], '--bounds has 1 range for the 2 numbers of --x0'],
  [[...run, '--bounds', '0:5,3:'], '--x0[1] must be within --bounds[1]'],
  [[...run, '--bounds', '0-5,:'], '"0-5" is not LOWER:UPPER'],
  [[...run, '--max-time', '30'], 'with its unit'],
  [[...run, '--threads', '0'], 'an integer from 1 to 1024'],
  [[...run, '--method', 'madam', '--option', 'maxTmp=1'], "did you mean 'maxTemp'?"],
  [[...run, '--decimal', 'comma'], '--decimal needs --data'],
  [[...run, '--report', 'absent/report.html'], 'cannot write the report absent/report.html: no such file'],
  [[...run, '--journal', 'absent/run.jsonl'], 'run.jsonl'],
  [[...run, '--report', '--json'], "option '--report <file>' argument missing"],
  [[...run, '--journal', '-q'], "option '--journal <file>' argument missing"],
  [[...run, '--journal', 'run', '--report', './run'], '--report would replace the journal'],
  [['worker', losses], 'pass --queue'],
  [['fit', 'absent.csv', '--target', 'y'], 'absent.csv: no such file or directory'],
  [[...fit, '--l1', '-1'], '0 or more'],
  [['fit', stackLoss], 'pass --target <column> for a linear fit, or --model <formula> for a curve'],
  [[...fit, '--model', 'y = a'], '--target is for a linear fit, and cannot be used with --model'],
  [['fit', stackLoss, '--model', 'y = a', '--no-intercept'], '--no-intercept is for a linear fit'],
  [[...fit, '--sigma', 'air_flow'], '--sigma needs --model: a linear fit takes --weights'],
  [[...fit, '--folds', '3'], '--folds needs --l1 auto'],
  [[...fit, '--l1', 'auto', '--folds', '22'], 'at most 21, the number of rows'],
  [[...fit, '--save', 'absent/model.json'], 'cannot write the model absent/model.json: no such file'],
  [['predict', 'absent.json', stackLoss], 'absent.json: no such file or directory'],
  [[...fit, '--encoding', 'klingon'], 'Give an encoding'],
])('%j is bad usage', async (args, message) => {
  const { status, stdout, stderr } = await madam(args);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect([status, stdout]).toEqual([2, '']);
});

test('a report never replaces the data', async () => {
  const file = saved('x,y\n1,2\n2,3\n');
  const { status, stderr } = await madam('fit', file, '--target', 'y', '--report', file);
  expect([status, readFileSync(file, 'utf8')]).toEqual([2, 'x,y\n1,2\n2,3\n']);
  expect(stderr).toContain('which is not an HTML file');
});

test('a mistyped flag does not print a password', async () => {
  const { stderr } = await madam('worker', '--reddis=redis://me:secret@example.invalid');
  expect(stderr).toContain('unknown option');
  expect(stderr).not.toContain('secret');
});

test('info tells how the kernels run', async () => {
  expect((await madamJson('info')).json).toMatchObject({ ...runtime(), node: process.versions.node });
  expect((await madam('info')).stdout).toMatch(new RegExp(`Instruction set +${runtime().simd}`));
});

test.each([
  [['--help'], /piscina|bullmq|\.node$/],
  [fit, /piscina|bullmq/],
  [run, /bullmq/],
])('%j loads only what it needs', async (args, unwanted) => {
  const spy = saved("process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));", 'spy.cjs');
  const { status, stderr } = await runNode(['--require', spy, main, ...args]);
  const packages = stderr.split('\n').filter((file) => /node_modules|\.node$/.test(file));
  expect(status).toBe(0);
  expect(packages.join()).toContain('commander');
  expect(packages.filter((file) => unwanted.test(file))).toEqual([]);
});
