import { open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { getSystemErrorMap } from 'node:util';
import { createGunzip } from 'node:zlib';
import { codeOf, messageOf } from '../arguments/errors.js';
import { TableError } from './errors.js';
import { mebibytes, pastLimit } from './limits.js';
import type { TextOptions } from './types.js';

/** Enough of a file's start to tell its format and its encoding. */
export const OPENING_BYTES = 512;

/** Larger chunks would make strings that V8 keeps outside its young generation, and frees late. */
const CHUNK = 120 * 1024;

type Chunks = AsyncGenerator<Buffer, void>;

/** Holds back the first chunks until they make an opening, which those of a pipe may not. */
async function* measured(chunks: AsyncIterable<Buffer>, onRead: (bytes: number) => void): Chunks {
  let read = 0;
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    onRead((read += chunk.length));
    held = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    if (read < OPENING_BYTES) continue;
    yield held;
    held = Buffer.alloc(0);
  }
  if (held.length > 0) yield held;
}

async function* unpacked(chunks: Chunks, limit: number): Chunks {
  const { value: opening } = await chunks.next();
  if (!opening) return;
  const whole = (async function* () {
    yield opening;
    yield* chunks;
  })();
  if (opening.toString('hex', 0, 2) !== '1f8b') {
    yield* whole;
    return;
  }
  // A failure anywhere in the pipeline is thrown by its last stream.
  const stream = pipeline(Readable.from(whole), createGunzip({ chunkSize: CHUNK }), () => undefined);
  yield* measured(stream, (read) => {
    if (read > limit) throw pastLimit('its unpacked size', mebibytes(limit));
  });
}

function unreadable(cause: unknown): TableError {
  if (cause instanceof TableError) return cause;
  const reason = String(codeOf(cause)).startsWith('Z_')
    ? `its gzip data is damaged: ${messageOf(cause)}`
    : getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return Object.assign(new TableError(reason ?? messageOf(cause), { cause }), { code: codeOf(cause) });
}

/** The bytes of a file, or of standard input for "-", unpacked if they are gzip's. The first chunk is an opening. */
export async function* readBytes(file: string, limit: number, { signal, onProgress }: TextOptions): Chunks {
  let handle;
  let chunks: Chunks | undefined;
  try {
    handle = file === '-' ? undefined : await open(file);
    const size = (await handle?.stat())?.size ?? 0;
    chunks = measured(handle?.createReadStream({ highWaterMark: CHUNK }) ?? process.stdin, (read) => {
      signal?.throwIfAborted();
      if (Math.max(size, read) > limit) throw pastLimit('its size', mebibytes(limit));
      if (size > 0) onProgress?.(read / size);
    });
    yield* unpacked(chunks, limit);
  } catch (error) {
    signal?.throwIfAborted();
    throw unreadable(error);
  } finally {
    await chunks?.return();
    await handle?.close();
  }
}
