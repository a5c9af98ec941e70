// The container of a checkpoint: a JSON header and raw vectors under checksums. docs/checkpoints.md has the layout.
import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { vectorType } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { vectorToFill } from '../kernels/memory.js';
import { writeAtomically } from '../support/atomic-write.js';

const MAGIC = Buffer.from('MADAMOPT');
const VERSION = 1;
const AT = { version: 8, headerBytes: 12, fileBytes: 16, preambleSum: 24, header: 32 };
const DIGEST_BYTES = 32;
/** Small enough that hashing one does not hold up the event loop. */
const PIECE_BYTES = 2 ** 22;

export interface Contents<Facts> {
  facts: Facts;
  /** All of one type and length, `theta` among them. */
  vectors: Record<string, Vector>;
}

interface CheckpointLayout {
  precision: 'float64' | 'float32';
  length: number;
  vectors: string[];
}

function* pieces(vectors: Record<string, Vector>): Generator<Uint8Array> {
  for (const { buffer, byteOffset, byteLength } of Object.values(vectors)) {
    for (let at = 0; at < byteLength; at += PIECE_BYTES) {
      yield new Uint8Array(buffer, byteOffset + at, Math.min(PIECE_BYTES, byteLength - at));
    }
  }
}

/** Covers the header too, so that nothing is allocated on the word of a damaged one. */
function preambleSum(preamble: Buffer, header: Buffer): Buffer {
  const digest = createHash('sha256').update(preamble.subarray(0, AT.preambleSum)).update(header).digest();
  return digest.subarray(0, AT.header - AT.preambleSum);
}

export function writeContents(path: string, { facts, vectors }: Contents<object>): Promise<void> {
  const names = Object.keys(vectors);
  const { theta } = vectors;
  const precision = vectorType(theta) === Float32Array ? 'float32' : 'float64';
  const layout: CheckpointLayout = { precision, length: theta.length, vectors: names };
  const header = Buffer.from(JSON.stringify({ ...facts, ...layout }));
  const preamble = Buffer.alloc(AT.header);
  MAGIC.copy(preamble);
  preamble.writeUInt32LE(VERSION, AT.version);
  preamble.writeUInt32LE(header.length, AT.headerBytes);
  const fileBytes = AT.header + header.length + names.length * theta.byteLength + DIGEST_BYTES;
  preamble.writeBigUInt64LE(BigInt(fileBytes), AT.fileBytes);
  preambleSum(preamble, header).copy(preamble, AT.preambleSum);

  return writeAtomically(path, async (file) => {
    const hash = createHash('sha256');
    for (const piece of [preamble, header, ...pieces(vectors)]) {
      // The piece is hashed while another thread writes it.
      const written = file.writev([piece]);
      hash.update(piece);
      const { bytesWritten } = await written;
      if (bytesWritten < piece.length) await file.writeFile(piece.subarray(bytesWritten));
    }
    await file.writeFile(hash.digest());
  });
}

/** Fills `into`, or as much of it as the file has left. */
async function readInto<Bytes extends Uint8Array>(file: FileHandle, into: Bytes): Promise<Bytes> {
  for (let filled = 0; filled < into.length;) {
    const { bytesRead } = await file.read(into, filled, into.length - filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return into;
}

const altered = (sign: string): Error => new Error(`it has been altered or corrupted: ${sign}`);
const truncated = (sign: string): Error => new Error(`it is truncated: ${sign}`);

/** Tells foreign, newer, truncated and altered files apart, before any vector is read. */
async function readHead(file: FileHandle): Promise<[preamble: Buffer, header: Buffer]> {
  const { size } = await file.stat();
  const preamble = await readInto(file, Buffer.alloc(AT.header));
  const begun = Math.min(size, MAGIC.length);
  if (!preamble.subarray(0, begun).equals(MAGIC.subarray(0, begun))) {
    throw new Error('it is not a madam-opt checkpoint');
  }
  if (size < AT.header) throw truncated(size === 0 ? 'it is empty' : `it has only ${size} bytes`);

  const version = preamble.readUInt32LE(AT.version);
  const headerBytes = preamble.readUInt32LE(AT.headerBytes);
  const fileBytes = Number(preamble.readBigUInt64LE(AT.fileBytes));
  const header = await readInto(file, Buffer.alloc(Math.min(headerBytes, PIECE_BYTES)));
  const sound = preambleSum(preamble, header).equals(preamble.subarray(AT.preambleSum));
  if (version > VERSION) {
    const newer = `its format version, ${version}, is newer than the ${VERSION} that this release reads: upgrade madam-opt`;
    throw new Error(sound ? newer : `${newer}. It may instead have been altered, as its checksum does not match`);
  }
  const endsInHeader = size < AT.header + headerBytes && AT.header + headerBytes < fileBytes;
  if (size < fileBytes && (sound || endsInHeader)) throw truncated(`it has ${size} of its ${fileBytes} bytes`);
  if (!sound) throw altered("its header's checksum does not match");
  if (size > fileBytes) throw altered(`it has ${size - fileBytes} bytes too many`);
  return [preamble, header];
}

export async function readContents<Facts>(path: string): Promise<Contents<Facts>> {
  const file = await open(path, 'r');
  try {
    const [preamble, header] = await readHead(file);
    const facts = JSON.parse(header.toString()) as Facts & CheckpointLayout;
    const Type = facts.precision === 'float32' ? Float32Array : Float64Array;
    const vectors = Object.fromEntries(facts.vectors.map((name) => [name, vectorToFill(Type, facts.length)]));
    const hash = createHash('sha256').update(preamble).update(header);
    for (const piece of pieces(vectors)) hash.update(await readInto(file, piece));
    const digest = await readInto(file, Buffer.alloc(DIGEST_BYTES));
    if (!hash.digest().equals(digest)) throw altered('its checksum does not match');
    return { facts, vectors };
  } finally {
    await file.close();
  }
}
