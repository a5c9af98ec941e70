import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished } from 'vitest';
import { root, runNode, scratchFolder } from '../helpers/sandbox.mjs';

export const main = join(root, 'dist/cli/main.js');
export const fixture = (name) => join(root, 'test/cli/fixtures', name);
export const stackLoss = join(root, 'examples/csv-fit/stack-loss.csv');

/** A file that lasts as long as the calling test. */
export function saved(content, name = 'data.csv') {
  const file = join(scratchFolder(), name);
  writeFileSync(file, content);
  return file;
}

/** The rows of CSV, as objects. */
export const records = (text) => parse(text, { columns: true });

/** Matches an object of numbers, to five places. */
export const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 5)]));

const env = { MADAM_REDIS: undefined };

/** V8's helper threads save a short command no time, and take it from the tests beside it. */
export const madam = (...args) => runNode(['--single-threaded', main, ...args.flat()], { env });

/** Runs the command with --json, which goes before any "--". */
export async function madamJson(...args) {
  const [command, ...rest] = args.flat();
  const outcome = await madam(command, '--json', rest);
  if (!outcome.stdout) throw new Error(`no result: ${outcome.stderr}`);
  return { ...outcome, json: JSON.parse(outcome.stdout) };
}

/** Starts a program for a test to talk to. `hears` waits for text on either of its outputs. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...env, ...options.env } });
  onTestFinished(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
      child.emit('output');
    });
  }
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  async function hears(pattern) {
    while (!pattern.test(output.stdout + output.stderr)) {
      const early = await Promise.race([once(child, 'output').then(() => undefined), ended]);
      if (early) throw new Error(`it ended without ${pattern}: ${JSON.stringify(early)}`);
    }
  }
  return { child, hears, ended };
}

export const startMadam = (...args) => start(process.execPath, [main, ...args.flat()]);
