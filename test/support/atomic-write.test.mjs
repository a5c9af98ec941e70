import fs from 'node:fs';
import { join } from 'node:path';
import timers from 'node:timers/promises';
import { Adam } from 'madam-opt';
import { afterEach, expect, test, vi } from 'vitest';
import { scratchFolder } from '../helpers/sandbox.mjs';

afterEach(() => vi.restoreAllMocks());

const failure = (code) => Object.assign(new Error(`${code}: held`), { code });

/** A checkpoint of [1], whose next `times` renames fail. The pauses are summed and not waited for. */
async function heldFile(code, times) {
  const folder = scratchFolder();
  const file = join(folder, 'run.madam');
  await new Adam([1]).save(file);
  const { rename } = fs.promises;
  let [tries, waited] = [0, 0];
  vi.spyOn(fs.promises, 'rename').mockImplementation((...paths) =>
    tries++ < times ? Promise.reject(failure(code)) : rename(...paths),
  );
  vi.spyOn(timers, 'setTimeout').mockImplementation(async (pause) => void (waited += pause));
  const outcome = async () => ({ saved: (await Adam.load(file)).current()[0], files: fs.readdirSync(folder), waited });
  return { file, outcome };
}

test.each(['EPERM', 'EACCES', 'EBUSY'])('a save outlasts %s from a file that is held for a while', async (code) => {
  const { file, outcome } = await heldFile(code, 8);
  await new Adam([2]).save(file);
  expect(await outcome()).toMatchObject({ saved: 2, files: ['run.madam'] });
});

test.each([
  ['EPERM', 10],
  ['EIO', 0],
])('a lasting %s is reported after %i s, and leaves the old file alone', async (code, seconds) => {
  const { file, outcome } = await heldFile(code, Infinity);
  await expect(new Adam([2]).save(file)).rejects.toMatchObject({ code });
  const { waited, ...left } = await outcome();
  expect(left).toEqual({ saved: 1, files: ['run.madam'] });
  expect(Math.round(waited / 1000)).toBe(seconds);
});

test('a draft that cannot be removed does not hide the cause', async () => {
  const { file } = await heldFile('EIO', Infinity);
  vi.spyOn(fs.promises, 'rm').mockRejectedValue(failure('EBUSY'));
  await expect(new Adam([2]).save(file)).rejects.toMatchObject({ code: 'EIO' });
});

test('a save outlasts a reader, which on Windows holds the file', async () => {
  const file = join(scratchFolder(), 'run.madam');
  await new Adam([1]).save(file);
  const reader = await fs.promises.open(file);
  await Promise.all([new Adam([2]).save(file), timers.setTimeout(300).then(() => reader.close())]);
  expect((await Adam.load(file)).current()[0]).toBe(2);
});
