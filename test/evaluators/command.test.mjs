import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CommandLoss } from 'madam-opt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { lacks, which } from '../helpers/needs.mjs';
import { root, runScript, scratchFolder } from '../helpers/sandbox.mjs';
import { closing, errorOf, scratchFile, until } from './support.mjs';

const open = (command, options) => closing(new CommandLoss({ command, ...options }));
const nodeCommand = (source, ...args) => [process.execPath, '--eval', source, '--', ...args];

/** What a program is given. It reports that by failing. */
async function received(args, point, { batch, ...options } = {}) {
  const source = `
    const [args, { MADAM_BATCH: batch, EXTRA: extra }] = [process.argv.slice(1), process.env];
    console.error(JSON.stringify({ args, input: fs.readFileSync(0, 'utf8'), batch, extra, here: fs.readdirSync('.').slice(0, 1) }));`;
  return JSON.parse((await errorOf(open(nodeCommand(source, ...args), options).evaluate([point], { batch }))).stderr);
}

describe('input', () => {
  test('placeholders are filled at full precision, and all other text stays as it is', async () => {
    const plain = ['$(echo 1); * "a b" | %PATH% $&', '', '{x}'];
    const { args, input } = await received(
      ['--k={1}', '{0},{0}', '{"c":{2}}', '{{0}}', ...plain],
      [0.1 + 0.2, -1e-300, -0],
    );
    expect(args).toEqual(['--k=-1e-300', '0.30000000000000004,0.30000000000000004', '{"c":-0.0}', '{0}', ...plain]);
    expect(input).toBe('');
  });

  test('with no placeholder the point is one JSON array on standard input', async () => {
    expect((await received(['{{0}}'], Float32Array.of(0.1, 2))).input).toBe('[0.10000000149011612,2]\n');
  });

  test('the batch is in {batch} and MADAM_BATCH', async () => {
    const json = '{"rows":[4,9]}';
    const batch = { rows: Int32Array.of(4, 9) };
    expect(await received(['{batch}'], [1], { batch })).toMatchObject({ args: [json], batch: json, input: '[1]\n' });
    expect((await received(['{batch}'], [1], { batch: '{0} $&' })).args).toEqual(['{0} $&']);
    expect((await received([], [1], { env: { MADAM_BATCH: 'inherited' } })).batch).toBeUndefined();
  });

  test('cwd and env reach the program', async () => {
    const cwd = dirname(scratchFile('marker', ''));
    expect(await received([], [1], { cwd, env: { EXTRA: 'x' } })).toMatchObject({ here: ['marker'], extra: 'x' });
  });

  test('a program need not read a long input', async () => {
    expect([...(await open(nodeCommand('console.log(3)')).evaluate([new Float64Array(500_000)]))]).toEqual([3]);
  });

  test('a placeholder that cannot be filled is an error before anything runs', async () => {
    await expect(open(['a', '{1}', '{2}']).evaluate([[1, 2]])).rejects.toThrow(
      'has {2}, but there are only 2 parameters',
    );
    await expect(open(['a', '{batch}']).evaluate([[1]])).rejects.toThrow(/no batch was given/);
  });

  test.each([
    [{}, /^command must be an array/],
    [{ command: './simulate {0}' }, /^command must be an array such as/],
    [{ command: [] }, /^command\[0\] must be a non-empty string/],
    [{ command: ['a', 1] }, /^command\[1\] must be a string/],
    [{ command: ['a', 'b\0'] }, /^command\[1\] must be free of null/],
    [{ command: ['a'], concurrency: 0 }, /^concurrency must be/],
    [{ command: ['a'], cwd: 'no/such' }, /^cwd must be a folder that exists/],
    [{ command: ['a'], env: { A: 1 } }, /^env\.A must be a string/],
  ])('the options %o are refused', (options, why) => {
    expect(() => new CommandLoss(options)).toThrow(why);
  });
});

describe('running', () => {
  test('exactly `concurrency` programs run at once, over all calls', async () => {
    // Each leaves a file while it runs, and reports the most that it saw. None ends before three have started.
    const source = `
      const count = (kind) => fs.readdirSync('.').filter((name) => name.startsWith(kind)).length;
      for (const kind of ['live', 'started']) fs.writeFileSync(kind + process.pid, '');
      const live = count('live');
      while (count('started') < 3) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      fs.rmSync('live' + process.pid);
      console.log(live);`;
    const loss = open(nodeCommand(source), { concurrency: 3, cwd: scratchFolder() });
    const seen = await Promise.all([0, 1].map(() => loss.evaluate(Array(4).fill([0]))));
    expect(Math.max(...seen[0], ...seen[1])).toBeLessThanOrEqual(3);
  });

  test('a failure reports the status and the end of standard error, even if a number was printed', async () => {
    const source =
      "console.log(1); console.error('early\\n' + 'noise\\n'.repeat(1e4) + 'no convergence'); process.exitCode = 3";
    const error = await errorOf(open(nodeCommand(source)).evaluate([[0.5]]));
    expect(error.exitCode).toBe(3);
    expect(error.message).toMatch(/exited with status 3 \(at point 0, \[0\.5\]\):\n.*noise\nno convergence$/s);
    expect(error.message).not.toMatch(/early/);
  });

  test('silence is a failure, not a loss of 0', async () => {
    await expect(open(nodeCommand('console.log()')).evaluate([[1]])).rejects.toThrow(/printed nothing/);
  });

  test("a program that cannot start is an error even with onFailure 'nan'", async () => {
    const start = (program) => open([program], { onFailure: 'nan' }).evaluate([[1], [2]]);
    await expect(start('./no-such-program')).rejects.toThrow(/^cannot start \.\/no-such-program: there is no such/);
    await expect(start('python3 model.py')).rejects.toThrow(/There is no shell/);
    await expect(start(scratchFile('data.txt', ''))).rejects.toThrow(/^cannot start /);
  });

  test('a gigabyte of output does not fill our memory, and the process ends without close()', async () => {
    const flood = `
      const block = Buffer.alloc(1 << 20, 'x');
      (async () => {
        for (let i = 0; i < 512; i++) for (const out of [process.stdout, process.stderr]) await new Promise((go) => out.write(block, go));
        process.stdout.write('\\r\\n 1.5D-03 \\r\\n\\r\\n');
      })();`;
    const { stdout } = await runScript(`
      import { CommandLoss } from 'madam-opt';
      let peak = 0;
      setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 10).unref();
      const [loss] = await new CommandLoss({ command: ${JSON.stringify(nodeCommand(flood))} }).evaluate([[1]]);
      console.log(JSON.stringify({ loss, peak }));`);
    expect(JSON.parse(stdout).loss).toBe(0.0015);
    expect(JSON.parse(stdout).peak).toBeLessThan(300e6);
  });
});

describe.skipIf(lacks('/proc and setsid', existsSync('/proc/self/stat') && which('setsid')))(
  "a program's children",
  () => {
    /** A shell that starts a sleeper, and then goes on as told. */
    function family(launcher, then) {
      const file = join(scratchFolder(), 'pid');
      const command = [
        'sh',
        '-c',
        `${launcher} sh -c 'echo $$ > "$0"; exec sleep 100' "$0" & until [ -s "$0" ]; do sleep 0.01; done; ${then}`,
        file,
      ];
      const started = () => until(() => existsSync(file) && Number(readFileSync(file, 'utf8')));
      const isGone = (pid) => {
        try {
          return /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
        } catch {
          return true;
        }
      };
      const ended = async () => {
        const pid = await started();
        return until(() => isGone(pid));
      };
      return { command, started, ended };
    }

    test('end on a timeout', async () => {
      const { command, ended } = family('', 'wait');
      await expect(open(command, { timeout: 1500 }).evaluate([[1]])).rejects.toThrow(/timed out/);
      expect(await ended()).toBe(true);
    });

    test.each(['', 'setsid'])('end on an abort (%s)', async (launcher) => {
      const { command, started, ended } = family(launcher, 'wait');
      const stop = new AbortController();
      const error = errorOf(open(command).evaluate([[1]], { signal: stop.signal }));
      await started();
      stop.abort();
      expect((await error).name).toBe('AbortError');
      expect(await ended()).toBe(true);
    });

    test('that are left behind hold up no result, and end', async () => {
      const { command, ended } = family('', 'echo 4');
      expect([...(await open(command).evaluate([[1]]))]).toEqual([4]);
      expect(await ended()).toBe(true);
    });

    test.each(['SIGINT', 'SIGKILL'])('end when our process dies of %s', async (signal) => {
      const { command, started, ended } = family('', 'wait');
      const source = `new (require('madam-opt').CommandLoss)(${JSON.stringify({ command })}).evaluate([[1]]); console.log()`;
      const parent = spawn(process.execPath, ['--eval', source], { cwd: root, stdio: ['ignore', 'pipe', 'inherit'] });
      onTestFinished(() => parent.kill('SIGKILL'));
      await Promise.all([once(parent.stdout, 'data'), started()]);
      parent.kill(signal);
      expect(await once(parent, 'exit')).toEqual([null, signal]);
      expect(await ended()).toBe(true);
    });

    test('a program that is killed reports the signal', async () => {
      await expect(open(['sh', '-c', 'kill -TERM $$']).evaluate([[1]])).rejects.toThrow('sh was ended by SIGTERM');
    });
  },
);
