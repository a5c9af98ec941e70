import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { saved } from '../cli/helpers.mjs';
import { lacksSharedData, sharedData } from '../helpers/needs.mjs';
import { columns, read, readFile } from './helpers.mjs';
import { layouts, POINTS } from './layouts.mjs';

const wanted = { columns: ['t', 'y'] };

describe('four points are found, with a note, in', () => {
  test.each(Object.entries(layouts))('%s', async (_, [text, flags = wanted]) => {
    for (const saving of [text, text.replaceAll('\n', '\r\n'), text.trimEnd()]) {
      const { columns, notes } = await read(saving, flags);
      expect(Object.values(columns)).toEqual([POINTS.t, POINTS.y]);
      expect(notes).not.toEqual([]);
    }
  });

  test.skipIf(lacksSharedData())('each of the shared exports', async () => {
    const files = readdirSync(sharedData('exports')).filter((name) => name !== 'README.md');
    expect(files.length).toBeGreaterThan(10);
    for (const name of files) {
      const flags = /prose|footer/.test(name) ? { columns: ['c1', 'c2'] } : wanted;
      const { columns } = await readFile(sharedData(`exports/${name}`), flags);
      expect(Object.values(columns), name).toEqual([POINTS.t, POINTS.y]);
    }
  });
});

describe('several tables', () => {
  const runs = 'Run 1\nt,y\n0,1\n1,4\n5,2\n\nRun 2\nt,y\n0,7\n1,9\n';

  test('that would do are listed, and one can be chosen', async () => {
    await expect(read(runs, wanted)).rejects.toThrow(
      '2 tables that would do: table 1 (lines 2 to 5), table 2 (lines 8 to 10). Choose with --table',
    );
    expect(await columns(runs, { table: 2 })).toEqual({ t: [0, 1], y: [7, 9] });
    await expect(read(runs, { table: 3 })).rejects.toThrow('it has only 2 tables');
  });

  test('are told apart far down a file, by both readers', async () => {
    const rows = Array.from({ length: 30_000 }, (_, i) => `${i},${i % 7}.5`).join('\n');
    for (const native of [true, false]) {
      const text = `a,b\n${rows}\n\nSecond\nt,y\n${rows}\n\nSaved by version 2\n`;
      expect((await read(text, { ...wanted, native })).rows).toBe(30_000);
    }
  });

  test('a blank line alone does not end one', async () => {
    expect(await columns('t,y\n0,1\n1,5\n\n\n2,3\n')).toEqual({ t: [0, 1, 2], y: [1, 5, 3] });
  });
});

describe('a damaged row in the middle is an error', () => {
  test.each(['oops', '2', 'x,y,z', 'sensor lost,', '2,3,4', 'two,4.5'])('%s', async (row) => {
    for (const above of [3, 5000]) {
      const text = `t,y\n${'1,2.5\n'.repeat(above)}${row}\n7,8\n9,1\n`;
      await expect(read(text, wanted)).rejects.toThrow(`line ${above + 2}`);
    }
  });
});

describe('names', () => {
  test('that repeat are numbered', async () => {
    expect(await columns('a,b,a,a_2\n1,2,3,4\n')).toEqual({ a: [1], b: [2], a_3: [3], a_2: [4] });
  });

  test.each(['# Please cite', '# Values are', 'These, too.', '##TITLE= a'])('are not taken from %s', async (line) => {
    expect(Object.keys(await columns(`${line}\n1 2\n3 5\n`))).toEqual(['c1', 'c2']);
  });

  test('are hinted at only if they are near', async () => {
    await expect(read('time,signal\n1,2\n', { target: 'singal' })).rejects.toThrow('did you mean "signal"?');
    await expect(read('time,signal\n1,2\n', { target: 'volume' })).rejects.toThrow(/^(?!.*did you mean)/);
  });
});

test.each([
  ['0:01:30', 90],
  ['36:00:00.5', 129_600.5],
  ['1:30', 90],
  ['1 days 00:00:01', 86_401],
  ['1 h 5 min', 3900],
])('the elapsed time %s is %d seconds', async (cell, seconds) => {
  expect((await columns(`t;y\n${cell};1\n${cell};2\n`, wanted)).t).toEqual([seconds, seconds]);
});

describe('gzip', () => {
  test('members may have zeros between them', async () => {
    const packed = Buffer.concat([gzipSync('a\n1\n5\n'), Buffer.alloc(700), gzipSync('2\n9\n'), Buffer.alloc(9)]);
    expect(await columns(packed)).toEqual({ a: [1, 5, 2, 9] });
  });

  test('is refused if it expands beyond the limit', async () => {
    const member = gzipSync('\n'.repeat(2 ** 24));
    const file = saved(Buffer.concat([gzipSync('a\n1\n'), ...Array(250).fill(member)]));
    await expect(readFile(file)).rejects.toThrow(/limit of 300/);
  });
});
