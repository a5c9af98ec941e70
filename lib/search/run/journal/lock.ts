import { once } from 'node:events';
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { codeOf } from '../../../arguments/errors.js';

// Every lock here is held by the operating system, which drops it with the process, however that ends.

export interface LockedFile {
  descriptor: number;
  close(): Promise<void>;
}

/** A file has two locks: one for writing to it, and one for running a search on a study that others may write to. */
type Purpose = 'journal' | 'run';

/** On macOS and the BSDs, `open` can take the lock itself. Node has no name for the flag. */
const O_EXLOCK = 0x20;
const locksOnOpen = process.platform === 'darwin' || process.platform.endsWith('bsd');

/** Elsewhere the lock is a name that only one listener can hold: a named pipe, or a socket with no file. */
function lockName(descriptor: number, purpose: Purpose): string {
  const { dev, ino } = fstatSync(descriptor, { bigint: true });
  const name = `madam-${purpose}-${dev}-${ino}`;
  // Versions of Node pad a shorter socket name in different ways.
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`.padEnd(107, '-');
}

/** Opens or creates a file to read and write. Resolves to undefined if another run holds it. */
export async function openLocked(path: string, purpose: Purpose = 'journal'): Promise<LockedFile | undefined> {
  const flags = constants.O_RDWR | constants.O_CREAT | (locksOnOpen ? O_EXLOCK | constants.O_NONBLOCK : 0);
  const listener = createServer((socket) => socket.destroy()).unref();
  let opened: number | undefined;
  try {
    const descriptor = (opened = openSync(locksOnOpen && purpose === 'run' ? `${path}.lock` : path, flags));
    if (!fstatSync(descriptor).isFile()) throw new Error('it is not a regular file');
    if (!locksOnOpen)
      await once(listener.listen({ path: lockName(descriptor, purpose), exclusive: true }), 'listening');
    const close = async (): Promise<void> => {
      if (listener.listening) await once(listener.close(), 'close');
      closeSync(descriptor);
    };
    return { descriptor, close };
  } catch (error) {
    if (opened !== undefined) closeSync(opened);
    if (codeOf(error) === (locksOnOpen ? 'EAGAIN' : 'EADDRINUSE')) return undefined;
    throw error;
  }
}
