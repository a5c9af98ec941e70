import { randomBytes } from 'node:crypto';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';

type Fill = (file: FileHandle) => Promise<void>;

/** Makes a rename survive a power cut. Windows and some file systems cannot do this, and the write still stands. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

async function replace(path: string, fill: Fill): Promise<void> {
  // A link keeps pointing at the file, and the file keeps its permissions.
  const target = await realpath(path).catch(() => path);
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile()) throw new Error('it is not a regular file');
  const draft = join(dirname(target), `.madam-${randomBytes(6).toString('hex')}.tmp`);
  const file = await open(draft, 'wx', old?.mode);
  try {
    try {
      await fill(file);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  await syncFolder(dirname(target));
}

const latestWrites = new Map<string, Promise<void>>();

/** Replaces a file whole or not at all. Writes to one path land in the order of their calls. */
export async function writeAtomically(path: string, fill: Fill): Promise<void> {
  const key = resolve(path);
  const start = (): Promise<void> => replace(key, fill);
  const write = latestWrites.get(key)?.then(start, start) ?? start();
  latestWrites.set(key, write);
  try {
    await write;
  } finally {
    if (latestWrites.get(key) === write) latestWrites.delete(key);
  }
}
