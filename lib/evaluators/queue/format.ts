// What runs and workers say to each other through Redis. They may be of different versions, so it is never changed:
// a new format gets a new number, and keeps `Address` as it is, so that an older worker can say what is wrong.
import { deserialize, serialize } from 'node:v8';
import { messageOf } from '../../arguments/errors.js';
import type { Vector } from '../../arguments/vectors.js';
import type { Failure } from '../failure.js';
import { BASE, Probes } from '../points.js';
import type { Points } from '../points.js';

export const FORMAT = 1;

/** Whose point a job is. Its reply has the same `call` and `index`. */
export interface Address {
  format: number;
  run: string;
  call: number;
  index: number;
}

/** A job's data: a whole point, or the coordinate of its call's base point that it moves, and where to. */
export type Task = Address & ({ point: string } | { moved: number; to: string });

/** What the jobs of one call have in common. It is stored once, for as long as the call is wanted. */
export interface Brief {
  base?: Vector;
  batch?: unknown;
  timeout: number;
}

export interface Reply {
  call: number;
  index: number;
  outcome: number | Failure;
}

/** These keys follow the queue's own prefix. */
export const briefKey = (run: string, call: number): string => `madam:${run}:${call}`;
export const inboxKey = (run: string): string => `madam:${run}:inbox`;
export const jobId = (run: string, call: number, index: number): string => `${run}-${call}-${index}`;

/** Numbers travel as their little-endian bits, since JSON has no NaN, infinities or -0. */
function encodeVector(vector: Vector): string {
  const bytes = Buffer.from(vector.buffer, vector.byteOffset, vector.byteLength);
  return `f${8 * vector.BYTES_PER_ELEMENT}:${bytes.toString('base64')}`;
}

function decodeVector(text: string): Vector {
  const { buffer } = new Uint8Array(Buffer.from(text.slice('f64:'.length), 'base64'));
  return text.startsWith('f32:') ? new Float32Array(buffer) : new Float64Array(buffer);
}

const encodeNumber = (x: number): string => encodeVector(Float64Array.of(x));
const decodeNumber = (text: string): number => decodeVector(text)[0];

function encodeBatch(batch: unknown): string | undefined {
  try {
    return batch === undefined ? undefined : serialize(batch).toString('base64');
  } catch (error) {
    throw new TypeError(`batch must be something that can be sent to a worker: ${messageOf(error)}`, { cause: error });
  }
}

export function encodeBrief({ base, batch, timeout }: Brief): string {
  return JSON.stringify({ base: base && encodeVector(base), batch: encodeBatch(batch), timeout });
}

export function decodeBrief(text: string): Brief {
  const { base, batch, timeout } = JSON.parse(text) as { base?: string; batch?: string; timeout: number | null };
  return {
    base: base === undefined ? undefined : decodeVector(base),
    batch: batch === undefined ? undefined : deserialize(Buffer.from(batch, 'base64')),
    timeout: timeout ?? Infinity,
  };
}

export function encodeTask(run: string, call: number, points: Points, index: number): Task {
  const address = { format: FORMAT, run, call, index };
  return points instanceof Probes
    ? { ...address, moved: points.indices[index], to: encodeNumber(points.values[index]) }
    : { ...address, point: encodeVector(points[index]) };
}

/** The task's one point. */
export function decodeTask(task: Task, { base }: Brief): Points {
  if ('point' in task) return [decodeVector(task.point)];
  if (!base || !(task.moved >= BASE && task.moved < base.length)) throw new RangeError('the job has no point');
  return new Probes(base, Int32Array.of(task.moved), Float64Array.of(decodeNumber(task.to)));
}

export function encodeReply({ call, index, outcome }: Reply): string {
  const result = typeof outcome === 'number' ? { loss: encodeNumber(outcome) } : { failure: outcome };
  return JSON.stringify({ call, index, ...result });
}

export function decodeReply(text: string): Reply {
  const reply = JSON.parse(text) as { call: number; index: number } & ({ loss: string } | { failure: Failure });
  return { call: reply.call, index: reply.index, outcome: 'loss' in reply ? decodeNumber(reply.loss) : reply.failure };
}
