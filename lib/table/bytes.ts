import { open } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { createGunzip } from 'node:zlib';
import { codeOf, messageOf } from '../arguments/errors.js';
import { TableError } from './errors.js';
import { checkUnpacked, mebibytes, pastLimit } from './limits.js';
import type { TextOptions } from './types.js';

/** Enough of a file's start to tell its format and its encoding. */
export const OPENING_BYTES = 512;

/** Larger chunks would make strings that V8 keeps outside its young generation, and frees late. */
const CHUNK = 120 * 1024;

export type Chunks = AsyncGenerator<Buffer, void>;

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

/** The first chunk, which is empty if there is none, and all the chunks again. */
export async function peeked(chunks: Chunks): Promise<{ opening: Buffer; chunks: Chunks }> {
  const { value: opening } = await chunks.next();
  async function* again(): Chunks {
    if (opening) yield opening;
    yield* chunks;
  }
  return { opening: opening ?? Buffer.alloc(0), chunks: again() };
}

/** zlib takes a zero after a member for the end, as on a tape. Other members may follow, so each run gets its own stream. */
async function* gunzipped(chunks: Chunks, onPacked: (bytes: number) => void): Chunks {
  let rest: Buffer | undefined = (await chunks.next()).value ?? undefined;
  for (let used = 0; rest;) {
    const gunzip = createGunzip({ chunkSize: CHUNK });
    const feed = async (): Promise<void> => {
      for (let fed = 0; rest; rest = (await chunks.next()).value ?? undefined) {
        const chunk: Buffer = rest;
        await new Promise((written) => gunzip.write(chunk, written));
        const unused = (fed += chunk.length) - gunzip.bytesWritten;
        rest = chunk.subarray(chunk.length - unused);
        if (unused > 0 || gunzip.destroyed) return;
      }
      gunzip.end();
    };
    const feeding = feed().catch((error: unknown) => gunzip.destroy(error as Error));
    for await (const chunk of gunzip.iterator({ destroyOnReturn: true })) {
      onPacked(used + gunzip.bytesWritten);
      yield chunk as Buffer;
    }
    await feeding;
    used += gunzip.bytesWritten;
    while (rest?.every((byte) => byte === 0)) rest = (await chunks.next()).value ?? undefined;
    rest = rest?.subarray(rest.findIndex((byte) => byte !== 0));
  }
}

async function* unpacked(source: Chunks, limit: number): Chunks {
  const { opening, chunks } = await peeked(source);
  let packed = 0;
  if (opening.toString('hex', 0, 2) !== '1f8b') yield* chunks;
  else
    yield* measured(
      gunzipped(chunks, (bytes) => (packed = bytes)),
      (read) => checkUnpacked(read, packed, limit),
    );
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
