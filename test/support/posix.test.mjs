import * as fs from 'node:fs';
import { join } from 'node:path';
import { Adam } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { lacks } from '../helpers/needs.mjs';
import { run, scratchFolder } from '../helpers/sandbox.mjs';

async function savedFile() {
  const file = join(scratchFolder(), 'run.madam');
  await new Adam([1, 2, 3]).save(file);
  return file;
}

describe.skipIf(lacks('a POSIX system', process.platform !== 'win32'))('on POSIX', () => {
  test('a write that runs out of room leaves the old file and no other', async () => {
    const file = await savedFile();
    const bytes = fs.readFileSync(file);
    const script = `
      process.on('SIGXFSZ', () => {});
      new (require('madam-opt').Madam)(new Float64Array(1e5)).save(process.argv[1]).catch((error) => console.log(error.code));`;
    const { stdout } = await run('sh', ['-c', 'ulimit -f 100; exec "$@"', 'sh', process.execPath, '-e', script, file]);
    expect(stdout.trim()).toBe('EFBIG');
    expect(fs.readFileSync(file)).toEqual(bytes);
    expect(fs.readdirSync(join(file, '..'))).toEqual(['run.madam']);
  });

  test('a save through a link keeps the link, and the permissions', async () => {
    const file = await savedFile();
    fs.chmodSync(file, 0o600);
    fs.symlinkSync(file, `${file}.link`);
    await new Adam([7]).save(`${file}.link`);
    expect([...(await Adam.load(file)).current()]).toEqual([7]);
    expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  });
});
