import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { minimize } from 'madam-opt';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runNode, scratchFolder } from '../helpers/sandbox.mjs';
import { everyMethod, recorded, rosenbrock, rosenbrockGradient, wide } from './fixtures/losses.mjs';

const start = [-1.2, 1];
const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const newJournal = () => join(scratchFolder(), 'run.jsonl');
const text = (journal) => readFileSync(journal, 'utf8');
const evaluations = (journal) =>
  text(journal)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter((entry) => 'evaluation' in entry);

async function begun(maxEvaluations = 40) {
  const journal = newJournal();
  await minimize(rosenbrock, start, { journal, maxEvaluations });
  return journal;
}

function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** Runs the fixture in a process of its own, and kills it once it has begun this many evaluations. */
async function runUntil(options, width, count) {
  const child = spawn(process.execPath, [fixture('journaled-run.mjs'), JSON.stringify(options), String(width)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk).length >= count && child.kill('SIGKILL'));
  await once(child, 'close');
  const [dots, result] = output.split('\n');
  return { calls: dots.length, result: result && JSON.parse(result) };
}

test.each([
  [{}, 1],
  [{}, 8],
  [{ method: 'madam', options: { maxTemp: 2 }, maxEvaluations: 400 }, 2],
])('a run killed at random moments ends with the bits of an unbroken one: %j, width %d', async (options, width) => {
  const journal = newJournal();
  const unbroken = await minimize(width > 1 ? wide(rosenbrock, width) : rosenbrock, start, options);
  const runs = [];
  for (let kills = 0; kills < 4; kills++)
    runs.push(await runUntil({ ...options, journal }, width, 1 + 25 * Math.random()));
  runs.push(await runUntil({ ...options, journal }, width, Infinity));
  expect(runs[4].result).toEqual({ ...unbroken, x: [...unbroken.x] });
  expect(evaluations(journal)).toHaveLength(unbroken.nfev);
  // A kill may cost the one evaluation that was running.
  expect(runs.reduce((sum, { calls }) => sum + calls, 0)).toBeLessThanOrEqual(unbroken.nfev + 4);
});

test.each(everyMethod)('%s replays a finished run without evaluating', async (_, method) => {
  const options = { ...method, journal: newJournal(), maxEvaluations: 150 };
  const first = await minimize(rosenbrock, start, { ...options, gradient: rosenbrockGradient });
  const before = text(options.journal);
  expect(await minimize(expect.unreachable, start, { ...options, gradient: expect.unreachable })).toEqual(first);
  expect(text(options.journal)).toBe(before);
});

test.each(everyMethod)('%s continues under a larger budget', async (_, method) => {
  const [journal, warned, loss] = [newJournal(), warnings(), recorded(([a, b]) => Math.cosh(a) + (b - a * a) ** 2)];
  const first = await minimize(loss, start, { ...method, journal, maxEvaluations: 31 });
  const second = await minimize(loss, start, { ...method, journal, maxEvaluations: 90 });
  expect(second.fun).toBeLessThan(first.fun);
  expect(loss.calls).toHaveLength(second.nfev);
  expect(warned).not.toHaveBeenCalled();
  if (!method.options) expect(second).toEqual(await minimize(loss, start, { ...method, maxEvaluations: 90 }));
});

test('annealing continues under a larger maxIterations', async () => {
  const options = { journal: newJournal(), method: 'madam', options: { maxTemp: 2 } };
  await minimize(rosenbrock, start, { ...options, maxIterations: 8 });
  const { message } = await minimize(rosenbrock, start, { ...options, maxIterations: 500 });
  expect(message).toMatch(/^Converged to a local minimum/);
  expect(message).not.toMatch(/diverged/);
});

test('a journal of an earlier search costs none of its points again, and continues from its best', async () => {
  const journal = newJournal();
  copyFileSync(fixture('version-1-auto.jsonl'), journal);
  const paid = evaluations(journal);
  const best = paid.reduce((a, b) => (b.fun < a.fun ? b : a));
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  const loss = recorded(rosenbrock);
  const result = await minimize(loss, start, { journal });
  expect(result).toMatchObject({ success: true, fun: expect.closeTo(0, 12), nfev: paid.length + loss.calls.length });
  expect(loss.calls.filter(({ x }) => paid.some((entry) => entry.x.join() === x.join()))).toEqual([]);
  expect(loss.calls[0].x).toEqual(best.x.map((entry) => expect.closeTo(entry, 6)));
  expect(await minimize(expect.unreachable, start, { journal })).toMatchObject({ x: result.x, success: true });
});

test('a smaller budget replays part, and keeps the rest', async () => {
  const journal = await begun();
  expect(await minimize(expect.unreachable, start, { journal, maxEvaluations: 10 })).toEqual(
    await minimize(rosenbrock, start, { maxEvaluations: 10 }),
  );
  expect(evaluations(journal)).toHaveLength(40);
});

test('an evaluation is written before the rest of its batch has finished', async () => {
  const journal = newJournal();
  const written = [];
  await minimize(
    wide((x) => (written.push(evaluations(journal).length), rosenbrock(x)), 4),
    start,
    { journal, maxEvaluations: 5 },
  );
  expect(written).toEqual([0, 1, 2, 3, 4]);
});

test('NaN, infinities, negative zero and single precision survive', async () => {
  const odd = [1, NaN, Infinity, -Infinity, -0];
  const [journal, x0] = [newJournal(), Float32Array.of(-0, 0.1)];
  const first = await minimize(() => odd.shift() ?? 2, x0, { journal, maxEvaluations: 30 });
  expect(
    evaluations(journal)
      .slice(0, 5)
      .map(({ fun }) => fun),
  ).toEqual([1, 'NaN', 'Infinity', '-Infinity', -0]);
  expect(await minimize(expect.unreachable, x0, { journal, maxEvaluations: 30 })).toEqual(first);
});

test('a file cut at any byte resumes to the same file', async () => {
  const journal = await begun(3);
  const whole = text(journal);
  for (let length = 0; length < whole.length; length++) {
    writeFileSync(journal, whole.slice(0, length));
    await minimize(rosenbrock, start, { journal, maxEvaluations: 3 });
    expect(text(journal)).toBe(whole);
  }
});

test('a file that an editor saved again still replays', async () => {
  const journal = await begun();
  writeFileSync(journal, `\uFEFF${text(journal).replaceAll('\n', '\r\n\r\n')}`);
  expect((await minimize(expect.unreachable, start, { journal, maxEvaluations: 40 })).nfev).toBe(40);
});

test('version 1 stays readable', async () => {
  const journal = newJournal();
  copyFileSync(fixture('version-1.jsonl'), journal);
  const options = {
    journal,
    method: 'descent',
    options: { alpha: 0.25 },
    gradient: expect.unreachable,
    maxIterations: 2,
  };
  const result = await minimize(expect.unreachable, [-0, 8], options);
  expect(result).toMatchObject({ x: Float64Array.of(0, 1), fun: 1, nfev: 6, njev: 2 });
});

test.each([
  ['another start', [-1.2, 2], (whole) => `${whole}{"torn`, /another start: its x0\[1\] is 1, not 2/],
  ['another dimension', [-1.2, 1, 0], (whole) => whole, /another dimension/],
  ['another precision', Float32Array.from(start), (whole) => whole, /precision/],
  ['a later version', start, (whole) => whole.replace('"version":1', '"version":3'), /has version 3/],
  ['a damaged line', start, (whole) => whole.replace('{"evaluation":3,', '{'.repeat(2)), /damaged: line 5/],
  ['a foreign entry', start, (whole) => `${whole}{"a":1}\n`, /damaged: line 42/],
  ['some other file', start, () => 'year,hare', /is not a journal/],
])('%s is refused, with the file untouched', async (_, x0, change, message) => {
  const journal = await begun();
  writeFileSync(journal, change(text(journal)));
  const before = text(journal);
  await expect(minimize(expect.unreachable, x0, { journal })).rejects.toThrow(message);
  await expect(minimize(expect.unreachable, x0, { journal })).rejects.toThrow(message);
  expect(text(journal)).toBe(before);
});

test('a path that cannot be opened is named', async () => {
  const journal = join(scratchFolder(), 'missing', 'run.jsonl');
  await expect(minimize(expect.unreachable, start, { journal })).rejects.toThrow(`journal ${journal} cannot be opened`);
});

describe('a replay that diverges', () => {
  test('says so, continues from the best point, and can itself be resumed', async () => {
    const [journal, warned, loss] = [await begun(), warnings(), recorded(rosenbrock)];
    const earlier = evaluations(journal);
    const best = earlier.reduce((a, b) => (b.fun < a.fun ? b : a));
    const options = { journal, method: 'adam', maxEvaluations: 100 };
    const result = await minimize(loss, start, options);
    expect(result).toMatchObject({ nfev: 100, message: expect.stringMatching(/diverged/) });
    expect(loss.calls).toHaveLength(60);
    expect(loss.calls[0].x).toEqual(best.x.map((value) => expect.closeTo(value, 6)));
    expect(loss.calls.map(({ x }) => x)).not.toContainEqual(best.x);
    expect(await minimize(expect.unreachable, start, options)).toEqual(result);
    expect(warned).toHaveBeenCalledOnce();
  });

  test('keeps to new bounds', async () => {
    warnings();
    const { x } = await minimize(rosenbrock, start, { journal: await begun(200), bounds: [[-2, 0.5], null] });
    expect([...x]).toEqual([0.5, expect.closeTo(0.25, 6)]);
  });
});

test('two live runs cannot share a journal', async () => {
  const journal = newJournal();
  const rivals = [];
  const onProgress = async () => {
    if (rivals.length > 0) return;
    rivals.push(await minimize(rosenbrock, start, { journal }).catch(({ message }) => message));
    rivals.push((await runNode([fixture('journaled-run.mjs'), JSON.stringify({ journal }), '1'])).stderr);
  };
  expect((await minimize(rosenbrock, start, { journal, onProgress })).success).toBe(true);
  expect(rivals).toEqual([
    expect.stringMatching(/in use by another run/),
    expect.stringMatching(/in use by another run/),
  ]);
});

test('a writer that the lock cannot reach stops the run', async () => {
  const journal = newJournal();
  const error = await minimize(rosenbrock, start, { journal, onProgress: () => appendFileSync(journal, '\n') }).catch(
    (thrown) => thrown,
  );
  expect(error.message).toMatch(/something else is writing/);
  expect(error.result.fun).toBeLessThan(24);
});

test('the example resumes a killed run', async () => {
  const { status, stdout } = await runNode(['examples/resume/main.mjs']);
  expect(stdout).toMatch(/held 60 evaluations[^]*the same bits/);
  expect(status).toBe(0);
});
