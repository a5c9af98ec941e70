import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, copyFileSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { minimize, Study } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { range } from '../../dist/linalg/dense.js';
import { root, runScript, scratchFolder } from '../helpers/sandbox.mjs';
import { bowl, box, carryOn, paramsOf, repeatsIn, studied } from './drive.mjs';

const scratchJournal = () => join(scratchFolder(), 'study.jsonl');

test('a journal of version 1 opens whole, and is not written to', async () => {
  const [fixture, journal] = [new URL('fixtures/v1.jsonl', import.meta.url), scratchJournal()];
  copyFileSync(fixture, journal);
  const study = await Study.open(undefined, { journal });
  const at = (time) => Date.parse(`2026-12-${time}Z`);
  expect(study.trials()).toEqual([
    {
      id: 0,
      params: { depth: 3, kernel: 'linear' },
      state: 'done',
      fun: 0.81,
      atMostZero: [-Infinity],
      zero: [0],
      extra: { seconds: 12 },
      started: at('01T09:00:01'),
      ended: at('01T11:00:00'),
    },
    { id: 1, params: { depth: 3, kernel: 'rbf', gamma: 0.5 }, state: 'pending', started: at('02T09:00:02') },
    {
      id: 2,
      params: { depth: 5, kernel: 'rbf', gamma: 0.01 },
      state: 'done',
      fun: 0.9,
      atMostZero: [-1],
      zero: [0],
      started: at('02T09:00:01'),
      ended: at('02T09:00:01'),
    },
  ]);
  expect((await study.best()).id).toBe(2);
  expect(readFileSync(journal)).toEqual(readFileSync(fixture));
});

test('a study that is opened afresh for each trial goes as one that stays open', async () => {
  const journal = scratchJournal();
  for (let k = 0; k < 20; k++) await studied(box(2), bowl, 1, { journal, seed: 3 });
  expect(paramsOf(await Study.open(undefined, { journal }))).toEqual(
    paramsOf(await studied(box(2), bowl, 20, { seed: 3 })),
  );
});

test('a file that was cut at any byte opens with its whole lines, and takes more', async () => {
  const journal = scratchJournal();
  await studied(box(1), ({ x0 }) => ({ fun: x0, extra: 'é' }), 1, { journal });
  const whole = readFileSync(journal);
  const [asked, told] = [2, 3].map((line) => Buffer.byteLength(`${whole}`.split('\n', line + 1).join('\n')));
  for (let size = 0; size <= whole.length; size++) {
    writeFileSync(journal, whole.subarray(0, size));
    await (await Study.open(box(1), { journal })).add({ x0: 1 }, 1);
    const states = (await Study.open(undefined, { journal })).trials().map(({ state }) => state);
    expect(states).toEqual([...(size >= told ? ['done'] : size >= asked ? ['pending'] : []), 'done']);
  }
});

test('a mark of byte order, CRLF and blank lines are accepted', async () => {
  const journal = scratchJournal();
  const trials = (await studied(box(2), bowl, 3, { journal })).trials();
  writeFileSync(journal, `\ufeff${readFileSync(journal, 'utf8').replaceAll('\n', '\r\n\r\n')}`);
  expect((await Study.open(box(2), { journal })).trials()).toEqual(trials);
});

test.each([
  ['a table', (journal) => writeFileSync(journal, 'x,y'), "is not a study's"],
  ['a later version', (journal) => writeFileSync(journal, '{"format":"madam-study","version":2}\n'), 'has version 2'],
  ['a search', (journal) => minimize(([x]) => x * x, [1], { journal }), 'is that of a search other than a study'],
  ...['nonsense', '{"event":"tell","id":7,"fun":1,"time":"2026-01-01"}', '{"event":"add","id":0}'].map((line) => [
    line,
    (journal) => Study.open(box(2), { journal }).then(() => appendFileSync(journal, `${line}\n`)),
    'is damaged in line 3',
  ]),
])('the file of %s is refused, and left as it is', async (_, make, message) => {
  const journal = scratchJournal();
  await make(journal);
  const before = readFileSync(journal);
  await expect(Study.open(box(2), { journal })).rejects.toThrow(message);
  expect(readFileSync(journal)).toEqual(before);
});

test('a file that is missing, a folder or cut short is named', async () => {
  const journal = scratchJournal();
  await expect(Study.open(undefined, { journal })).rejects.toThrow('holds no study yet');
  await expect(Study.open(box(1), { journal: scratchFolder() })).rejects.toThrow(/^journal .* cannot be/);
  await expect(Study.open(box(1), { journal: join(journal, 'below') })).rejects.toThrow('cannot be opened');
  const study = await studied(box(2), bowl, 2, { journal });
  truncateSync(journal);
  await expect(study.ask()).rejects.toThrow('was cut short');
});

describe('under another space', () => {
  test('keys move, and a new parameter has for good the start that it came with', async () => {
    const journal = scratchJournal();
    const before = paramsOf(await studied(box(2), bowl, 5, { journal }));
    const wider = (start) => ({ added: { min: 0, max: 9, start }, x1: { min: -9, max: 9 }, x0: { min: -2, max: 2 } });
    for (const start of [4, 7]) {
      expect(paramsOf(await Study.open(wider(start), { journal }))).toEqual(
        before.map((params) => ({ ...params, added: 4 })),
      );
    }
  });

  test('trials outside it inform the search, but cannot be the best', async () => {
    const journal = scratchJournal();
    const loss = (params) => bowl(params) + (params.c === 'old' ? 0 : 0.5);
    await studied({ ...box(2), c: { choices: ['old', 'kept'] } }, loss, 25, { journal });
    const study = await Study.open({ ...box(2), x0: { min: 1, max: 3 }, c: { choices: ['new', 'kept'] } }, { journal });
    const { params, fun } = await (await carryOn(study, loss, 4)).best();
    expect(params.c).not.toBe('old');
    expect(params.x0).toBeGreaterThanOrEqual(1);
    expect(fun).toBeCloseTo(0.75, 1);
  });

  test.each([
    [{ choices: ['low', 'high'] }],
    [{ min: 1e-9, max: 1e-3, log: true }],
    [{ min: 0, max: 1e-300 }],
    [{ min: -3, max: 3, integer: true }],
    [{ start: 0.25, fixed: true }],
    [undefined],
  ])('a number may become %o', async (x0) => {
    const journal = scratchJournal();
    await studied(box(2), bowl, 12, { journal });
    const study = await studied({ ...(x0 && { x0 }), x1: box(2).x1 }, ({ x1 }) => (x1 + 0.7) ** 2 - 9, 12, { journal });
    expect((await study.best()).fun).toBeLessThan(-8.5);
  });
});

describe('many processes', () => {
  const worker = (journal, count) => `
    import { writeSync } from 'node:fs';
    import { Study } from 'madam-opt';
    const study = await Study.open(${JSON.stringify(box(2))}, { journal: ${JSON.stringify(journal)} });
    for (let k = 0; k < ${count}; k++) {
      const { id, params } = await study.ask();
      await study.tell(id, { fun: params.x0 ** 2 + params.x1, extra: process.pid });
      writeSync(1, id + '\\n');
    }`;

  test('wait for each other, and lose nothing', async () => {
    const journal = scratchJournal();
    const ends = await Promise.all(range(5).map(() => runScript(worker(journal, 6))));
    expect(ends.map(({ status, stderr }) => [status, stderr])).toEqual(range(5).map(() => [0, '']));
    const study = await Study.open(undefined, { journal });
    expect(study.trials().map(({ id, state }) => [id, state])).toEqual(range(30).map((id) => [id, 'done']));
    expect(repeatsIn(paramsOf(study))).toBe(0);
    expect(readFileSync(journal, 'utf8').match(/"event":"space"/g)).toHaveLength(1);
  });

  test('one that is killed loses nothing that it had told, and holds up no other', async () => {
    const journal = scratchJournal();
    const study = await Study.open(box(2), { journal });
    const child = spawn(process.execPath, ['--input-type=module', '--eval', worker(journal, Infinity)], { cwd: root });
    let told = '';
    child.stdout.on('data', (text) => (told += text).length > 20 && child.kill('SIGKILL'));
    await once(child, 'close');
    for (const id of told.trim().split('\n')) expect(study.trials()[id].state).toBe('done');
    const { length } = study.trials();
    expect((await study.ask()).id).toBe(length);
  });

  test('only one of two may tell of a trial', async () => {
    const journal = scratchJournal();
    const [a, b] = await Promise.all([0, 1].map(() => Study.open(box(2), { journal })));
    const { id } = await a.ask();
    const ends = await Promise.allSettled([a.tell(id, 1), b.tell(id, 2)]);
    expect(ends.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(a.trials()).toEqual(b.trials());
  });
});
