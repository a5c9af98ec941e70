import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { leastSquares, minimize, Study } from '../../dist/index.js';
import { root, scratchFolder } from '../helpers/sandbox.mjs';
import { madam, records, saved } from './helpers.mjs';

const newFile = () => join(scratchFolder(), 'study.jsonl');
const study = (...args) => madam('study', ...args);
const lines = ({ stdout }) => stdout.trim().split('\n').map(JSON.parse);
const shown = async (...args) => JSON.parse((await study('show', ...args, '--json')).stdout);

const SPACE = {
  rate: { min: 1e-5, max: 1, log: true },
  flag: { choices: ['-O2', 'none', true] },
  depth: { min: 1, max: 8, integer: true, when: { flag: 'none' } },
};

/** A study with one pending trial. */
async function begun() {
  const journal = newFile();
  const opened = await Study.open(SPACE, { journal });
  await opened.ask();
  return { journal, opened };
}

test('trials are handed out, told and listed', async () => {
  const file = newFile();
  const space = ['--param', 'x=-1:1', '--param', 'kind=a/b', '--param', 'y=0:1', '--when', 'y:kind=b'];
  const asked = lines(await study('ask', file, space, '--count', '4', '--maximize'));
  expect(asked.map(({ id, params }) => [id, 'y' in params])).toEqual(
    asked.map(({ params }, k) => [k, params.kind === 'b']),
  );
  await study('tell', file, '0', '-2e-3');
  await study('tell', file, '1', '{"fun": -5, "extra": [7]}');
  await study('tell', file, '2', '--failed', '=out of memory');

  const { best, trials } = await shown(file);
  expect(best).toMatchObject({ ...asked[0], fun: -0.002 });
  expect(trials).toMatchObject([
    { state: 'done' },
    { state: 'done', fun: -5, extra: [7] },
    { state: 'failed', cause: '=out of memory' },
    { state: 'pending', ...asked[3] },
  ]);
  const rows = records((await study('show', file, '--csv')).stdout);
  expect(rows[2]).toMatchObject({ id: '2', fun: '', x: String(asked[2].params.x), cause: "'=out of memory" });
  expect((await study('show', file)).stdout).toMatch(/2 done, 1 failed, 1 pending\nBest value +-0.002, in trial 0\n$/);

  const changed = await study('ask', file, '--param', 'x=5:6');
  expect(lines(changed)).toEqual([{ id: 4, params: { x: expect.closeTo(5.5, -0.01) } }]);
  expect(changed.stderr).toContain('no longer has "kind", "y"');
});

test('many processes begin one study at once, and none is lost', async () => {
  const file = newFile();
  async function job() {
    const [{ id, params }] = lines(await study('ask', file, '--param', 'x=0:1'));
    await study('tell', file, String(id), String(params.x));
  }
  await Promise.all(Array.from({ length: 6 }, job));
  const { trials } = await shown(file);
  expect(trials.map(({ fun }) => fun)).toEqual(trials.map(({ params }) => params.x));
  expect(new Set(trials.map(({ fun }) => fun)).size).toBe(6);
});

test('a table is added as a spreadsheet saves it, and as show prints it', async () => {
  const { journal, opened } = await begun();
  const table = saved("note;Rate;flag;depth;loss\na;0,5;'-O2;;1,5\nb;1e-3;none;3;2\nc;0,1;none;4;\nd;0,25;TRUE;;-1\n");
  expect((await study('add', journal, table, '--target', 'loss')).stderr).toContain('Left out 1 row with no "loss"');
  await study('add', journal, saved((await study('show', journal, '--csv')).stdout), '--target', 'fun');
  const added = [
    [{ rate: 0.5, flag: '-O2' }, 1.5],
    [{ rate: 0.001, flag: 'none', depth: 3 }, 2],
    [{ rate: 0.25, flag: true }, -1],
  ];
  expect(
    opened
      .trials()
      .slice(1)
      .map(({ params, fun }) => [params, fun]),
  ).toEqual([...added, ...added]);
});

test('a parameter that exists in no row may have an empty column', async () => {
  const { journal, opened } = await begun();
  await study('add', journal, saved('rate,depth,flag,loss\n0.5,,true,1\n0.25,,true,2\n'), '--target', 'loss');
  expect(opened.trials().at(2).params).toEqual({ rate: 0.25, flag: true });
});

const adding = (text, ...flags) => ['add', saved(text), '--target', 'loss', ...flags];

test.each([
  [() => ['tell', '1', '0.5'], 'id must be that of a trial, from 0 to 0'],
  [() => ['tell', '0'], "give either the trial's value or --failed"],
  [() => ['ask', '--param', 'x=0:'], "parameter 'x' needs a finite min and max"],
  [() => adding('rate,flag,loss\n0.1,true,1\n2,true,1\n'), /in row 2 .* 'rate' .* from 0.00001 to 1, got 2/],
  [() => adding('rate,flag,loss\n0.1,,1\n0.2,,2\n'), "no value for 'flag'"],
  [() => adding('rate,loss\n0.1,1\n', '--param', 'x=0:1'), 'no column for the parameter "x"'],
])('mistake %# changes nothing', async (argsOf, message) => {
  const [{ journal }, [action, ...rest]] = [await begun(), argsOf()];
  const before = readFileSync(journal, 'utf8');
  const { status, stderr } = await study(action, journal, rest);
  expect([status, readFileSync(journal, 'utf8')]).toEqual([2, before]);
  expect(stderr).toMatch(message);
});

test('a study that has not begun leaves no file', async () => {
  const file = newFile();
  const outcomes = [await study('ask', file), await study('show', file)];
  expect([...outcomes.map(({ status }) => status), existsSync(file)]).toEqual([2, 2, false]);
});

describe("an ordinary run's journal", () => {
  test('is shown while the run holds it, and with a torn line', async () => {
    const [journal, seen] = [newFile(), []];
    let live;
    async function loss(params) {
      if (seen.length === 8) live = await shown(journal);
      seen.push({ params, fun: -((params.x - 2) ** 2) });
      return seen.at(-1).fun;
    }
    const result = await minimize(loss, { x: 0, kind: { choices: ['a', 'b'] } }, { journal, maximize: true });
    expect(live.trials).toMatchObject(seen.slice(0, 8));

    appendFileSync(journal, '{"evaluation":99,"fu');
    const before = readFileSync(journal, 'utf8');
    const { best, trials } = await shown(journal);
    expect([trials.length, best.fun + 0, readFileSync(journal, 'utf8')]).toEqual([result.nfev, result.fun + 0, before]);
    appendFileSync(journal, '\n{"restart":true}\n');
    expect((await study('show', journal)).stderr).toContain('is damaged in line');
  });

  test('gives the sums of squares of residuals', async () => {
    const journal = newFile();
    const { x, fun } = await leastSquares(([a]) => [a - 1, a - 3], [0], { journal });
    const { best, trials } = await shown(journal);
    expect([trials[0].fun, best.fun, best.params['x[0]']]).toEqual([10, fun, expect.closeTo(x[0], 6)]);
  });

  test('gives a retried failure its new result', async () => {
    const journal = newFile();
    await minimize(() => NaN, [3], { journal, maxEvaluations: 1 });
    await minimize(([x]) => x, [3], { journal, maxEvaluations: 1, retryFailed: true });
    expect((await shown(journal)).trials).toMatchObject([{ id: 0, state: 'done', fun: 3 }]);
  });

  test.each([
    ['version-1', 'Trials     4 done, 2 failed\nBest loss  1, in trial 5'],
    ['version-2-constraints', 'infeasible'],
  ])('of %s is read', async (name, text) => {
    expect((await study('show', join(root, `test/minimize/fixtures/${name}.jsonl`))).stdout).toContain(text);
  });
});
