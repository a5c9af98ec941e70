// Whatever the command writes is whole, or it fails.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { run } from '../helpers/sandbox.mjs';
import { fixture, main, saved, stackLoss } from './helpers.mjs';

const curve = fixture('curve-model-v1.json');
const ROWS = '12.5\n'.repeat(10_000);

describe('predict', () => {
  /** Offers rows without end, and counts the bytes that are taken. */
  function fedForever() {
    const child = spawn(process.execPath, [main, 'predict', curve, '-']);
    onTestFinished(() => child.kill('SIGKILL'));
    const fed = { child, bytes: 0 };
    const feed = (error) => error || child.stdin.write(ROWS, (failure) => ((fed.bytes += ROWS.length), feed(failure)));
    child.stdin.on('error', () => undefined).write('girth\n', feed);
    return fed;
  }

  test('waits for a reader that pauses', async () => {
    const fed = fedForever();
    await once(fed.child.stdout, 'readable');
    for (let before = -1; fed.bytes !== before && fed.bytes < 2 ** 23; await sleep(500)) before = fed.bytes;
    expect(fed.bytes).toBeLessThan(2 ** 23);
  });

  test('ends quietly when its reader has gone', async () => {
    const { child } = fedForever();
    await once(child.stdout, 'readable');
    child.stdout.destroy();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });
});

// Windows has no limit on a file's size.
describe.skipIf(process.platform === 'win32')('where a file can take only a kilobyte or less', () => {
  const limited = (rest, ...args) =>
    run('sh', ['-c', `ulimit -f 1; "$@" ${rest}`, 'sh', process.execPath, main, ...args]);

  test('a short last write is an error', async () => {
    const { status, stderr } = await limited(
      `> '${saved('')}'`,
      'predict',
      curve,
      saved(`girth\n${'12.5\n'.repeat(200)}`),
    );
    expect(status).toBe(1);
    expect(stderr).toContain('cannot write the results');
  });

  test('the earlier report survives', async () => {
    const page = saved('earlier', 'fit.html');
    const { status, stdout, stderr } = await limited('', 'fit', stackLoss, '--target', 'stack_loss', '--report', page);
    expect(status).toBe(1);
    expect(stdout).toContain('air_flow');
    expect(stderr).toContain('cannot write the report');
    expect(readFileSync(page, 'utf8')).toBe('earlier');
    expect(readdirSync(dirname(page))).toEqual(['fit.html']);
  });
});
