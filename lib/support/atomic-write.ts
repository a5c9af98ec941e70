import { randomBytes } from 'node:crypto';
import { writeSync } from 'node:fs';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

type Fill = (file: FileHandle) => Promise<void>;

/** A single write may be short, as on a disk that is nearly full. The next one then throws. */
export function writeWhole(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length;) {
    done += writeSync(descriptor, bytes, done, bytes.length - done, position === undefined ? null : position + done);
  }
}

/** Makes a rename survive a power cut. Windows and some file systems cannot do this, and the write still stands. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** What a rename fails with, on Windows and its shares, while a virus scanner or a reader has either file open. */
const HELD = ['EPERM', 'EACCES', 'EBUSY'];

/** In milliseconds, about ten seconds in all: a scan of a large file ends by then, and a real refusal is not hidden long. */
const PAUSES = [10, 20, 50, 100, 200, ...Array<number>(19).fill(500)];

async function onceReleased(change: () => Promise<void>): Promise<void> {
  for (const pause of PAUSES) {
    try {
      await change();
      return;
    } catch (error) {
      if (!HELD.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
    await sleep(pause);
  }
  await change();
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
    await onceReleased(() => rename(draft, target));
  } catch (error) {
    // A draft that is held cannot be removed either, and that must not hide the cause.
    await rm(draft, { force: true }).catch(() => undefined);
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
