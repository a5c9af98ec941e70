// What runs and workers say to each other through Redis. They may be of different versions, so whatever an older
// worker would misread gets a new number, and keeps `Address` as it is, so that the worker can say what is wrong.
import { deserialize, serialize } from 'node:v8';
import { messageOf } from '../../arguments/errors.js';
import type { Vector } from '../../arguments/vectors.js';
import type { Json } from '../extra.js';
import { isFailure } from '../failure.js';
import type { Failure } from '../failure.js';
import type { Naming } from '../naming.js';
import { extraOf, withExtra } from '../outcome.js';
import type { Expects, Outcome } from '../outcome.js';
import { BASE, Probes } from '../points.js';
import type { Points } from '../points.js';

export const FORMATS = [1, 2];

/**
 * Format 2 is for what a worker of format 1 would get wrong: it would give the loss a vector for names, or a loss for
 * residuals. Constraints need none, since such a worker fails on them, and they are sent only to a run that expects them.
 */
export const formatFor = ({ expects, naming }: Pick<Brief, 'expects' | 'naming'>): number =>
  naming || expects === 'residuals' ? 2 : 1;

/** Whose point a job is. Its reply has the same `call` and `index`. */
export interface Address {
  format: number;
  run: string;
  call: number;
  index: number;
}

/** A job's data: a whole point, or the coordinate of its call's base point that it moves, and where to. */
export type Task = Address &
  ({ point: string } | { moved: number; to: string }) & {
    /** Some worker has claimed the point before, and may yet be at work on it. */
    begun?: true;
  };

/** What the jobs of one call have in common. It is stored once, for as long as the call is wanted. */
export interface Brief {
  base?: Vector;
  batch?: unknown;
  timeout: number;
  expects?: Expects;
  naming?: Naming;
}

/** What a worker made of a point. */
export interface Answer {
  outcome: Outcome | Failure;
  /** Why the outcome is NaN, if the worker's own evaluator forgave a failure. */
  cause?: string;
}

export interface Reply extends Answer {
  call: number;
  index: number;
}

/** These keys follow the queue's own prefix. */
export const briefKey = (run: string, call: number): string => `madam:${run}:${call}`;
export const inboxKey = (run: string): string => `madam:${run}:inbox`;
export const claimKey = (run: string, call: number, index: number): string => `madam:${run}:${call}:${index}`;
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

/** V8's own format, which holds what JSON does not, such as a choice of Infinity. */
const encodeValue = (value: unknown): string => serialize(value).toString('base64');
const decodeValue = (text: string): unknown => deserialize(Buffer.from(text, 'base64'));

function encodeBatch(batch: unknown): string | undefined {
  try {
    return batch === undefined ? undefined : encodeValue(batch);
  } catch (error) {
    throw new TypeError(`batch must be something that can be sent to a worker: ${messageOf(error)}`, { cause: error });
  }
}

export function encodeBrief({ base, batch, timeout, expects, naming }: Brief): string {
  return JSON.stringify({
    base: base && encodeVector(base),
    batch: encodeBatch(batch),
    timeout,
    expects,
    naming: naming && encodeValue(naming),
  });
}

export function decodeBrief(text: string): Brief {
  type Encoded = { base?: string; batch?: string; timeout: number | null; expects?: Expects; naming?: string };
  const { base, batch, timeout, expects, naming } = JSON.parse(text) as Encoded;
  return {
    base: base === undefined ? undefined : decodeVector(base),
    batch: batch === undefined ? undefined : decodeValue(batch),
    timeout: timeout ?? Infinity,
    expects,
    naming: naming === undefined ? undefined : (decodeValue(naming) as Naming),
  };
}

export function encodeTask(address: Address, points: Points): Task {
  const { index } = address;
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

type EncodedOutcome =
  { loss: string } | { residuals: string } | { fun: string; atMostZero: string; zero: string } | { failure: Failure };

function encodeOutcome(outcome: Outcome | Failure): EncodedOutcome {
  if (typeof outcome === 'number') return { loss: encodeNumber(outcome) };
  if (isFailure(outcome)) return { failure: outcome };
  if (!('fun' in outcome)) return { residuals: encodeVector(outcome) };
  const { fun, atMostZero, zero } = outcome;
  return { fun: encodeNumber(fun), atMostZero: encodeVector(atMostZero), zero: encodeVector(zero) };
}

function decodeOutcome(encoded: EncodedOutcome): Outcome | Failure {
  const list = (text: string): Float64Array => decodeVector(text) as Float64Array;
  if ('loss' in encoded) return decodeNumber(encoded.loss);
  if ('residuals' in encoded) return list(encoded.residuals);
  if ('failure' in encoded) return encoded.failure;
  return { fun: decodeNumber(encoded.fun), atMostZero: list(encoded.atMostZero), zero: list(encoded.zero) };
}

export function encodeReply({ call, index, outcome, cause }: Reply): string {
  const extra = isFailure(outcome) ? undefined : extraOf(outcome);
  return JSON.stringify({ call, index, ...encodeOutcome(outcome), extra, cause });
}

export function decodeReply(text: string): Reply {
  const reply = JSON.parse(text) as Omit<Reply, 'outcome'> & EncodedOutcome & { extra?: Json };
  const [{ call, index, extra, cause }, outcome] = [reply, decodeOutcome(reply)];
  return { call, index, outcome: isFailure(outcome) ? outcome : withExtra(outcome, extra), cause };
}
