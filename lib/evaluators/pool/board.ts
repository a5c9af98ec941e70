import { vectorType } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { BASE, Probes } from '../points.js';
import type { Points } from '../points.js';

// The header, in 32-bit words.
const NEXT_TICKET = 0;
const END_TICKET = 1;
const COUNT = 2;
const NOTICE = 3;
const NEXT_PLACE = 4;
const PUBLISHED = 5;
const AWAITED = 6;
const HEADER_BYTES = 32;

// A point's record, in 64-bit words. The probes of one call all have the same offset.
const OFFSET = 0;
const LENGTH = 1;
const SINGLE = 2;
const MOVED = 3;
const MOVED_TO = 4;
const LOSS = 5;
/** Not about this point: one more than the index of the point that finished in this place, as a 32-bit word. */
const FINISHER = 6;
const RECORD = 7;

const LAST_TICKET = 2 ** 30;
const SEALED = 2 ** 31 - 1;

const field = (j: number, which: number): number => HEADER_BYTES / 8 + j * RECORD + which;
const padded = (vector: Vector): number => 8 * Math.ceil(vector.byteLength / 8);
const vectorsOf = (points: Points): readonly Vector[] => (points instanceof Probes ? [points.base] : points);

/**
 * The shared memory of one call: its points, a counter from which threads claim them, and their losses. A board is
 * used again by later calls, since shared memory is freed only once every thread has collected its garbage. Tickets
 * go on rising from call to call, so a thread that is late for one can claim nothing of the next.
 */
export class Board {
  readonly #words: Int32Array;
  readonly #doubles: Float64Array;
  readonly #singles: Float32Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.#words = new Int32Array(buffer);
    this.#doubles = new Float64Array(buffer);
    this.#singles = new Float32Array(buffer);
  }

  static bytesFor(points: Points): number {
    return vectorsOf(points).reduce((bytes, vector) => bytes + padded(vector), 8 * field(points.length, 0));
  }

  holds(bytes: number): boolean {
    return bytes <= this.buffer.byteLength && this.#words[NEXT_TICKET] < LAST_TICKET;
  }

  /** Opens the points to the threads that have had the given notice. */
  write(points: Points, notice: number): void {
    const doubles = this.#doubles;
    const probing = points instanceof Probes;
    let offset = 8 * field(points.length, 0);
    for (let j = 0; j < points.length; j++) {
      const vector = probing ? points.base : points[j];
      const single = vector.BYTES_PER_ELEMENT === 4;
      if ((!probing || j === 0) && vector.length > 0) {
        (single ? this.#singles : doubles).set(vector, offset / vector.BYTES_PER_ELEMENT);
      }
      doubles[field(j, OFFSET)] = offset;
      doubles[field(j, LENGTH)] = vector.length;
      doubles[field(j, SINGLE)] = Number(single);
      doubles[field(j, MOVED)] = probing ? points.indices[j] : BASE;
      doubles[field(j, MOVED_TO)] = probing ? points.values[j] : 0;
      doubles[field(j, FINISHER)] = 0;
      if (!probing) offset += padded(vector);
    }
    Atomics.store(this.#words, NEXT_PLACE, 0);
    Atomics.store(this.#words, PUBLISHED, 0);
    Atomics.store(this.#words, COUNT, points.length);
    Atomics.store(this.#words, NOTICE, notice);
    Atomics.add(this.#words, END_TICKET, points.length);
  }

  /** The index of a point that is now the caller's to evaluate, or -1 if none is left. */
  claim(notice: number): number {
    const words = this.#words;
    for (;;) {
      // If the exchange succeeds, the call that holds the ticket was open all through these reads.
      const ticket = Atomics.load(words, NEXT_TICKET);
      const end = Atomics.load(words, END_TICKET);
      if (ticket >= end || Atomics.load(words, NOTICE) !== notice) return -1;
      if (Atomics.compareExchange(words, NEXT_TICKET, ticket, ticket + 1) === ticket)
        return ticket - end + words[COUNT];
    }
  }

  get unclaimed(): number {
    return Math.max(0, Atomics.load(this.#words, END_TICKET) - Atomics.load(this.#words, NEXT_TICKET));
  }

  get sealed(): boolean {
    return Atomics.load(this.#words, NEXT_TICKET) === SEALED;
  }

  /** Lets nobody claim anything more, for good. */
  seal(): void {
    Atomics.store(this.#words, NEXT_TICKET, SEALED);
  }

  /** A private copy of point `j`, written over `spare` if that has the right type and length. */
  read(j: number, spare?: Vector): Vector {
    const doubles = this.#doubles;
    const Type = doubles[field(j, SINGLE)] ? Float32Array : Float64Array;
    const length = doubles[field(j, LENGTH)];
    const start = doubles[field(j, OFFSET)] / Type.BYTES_PER_ELEMENT;
    const point = spare?.length === length && vectorType(spare) === Type ? spare : new Type(length);
    point.set((Type === Float32Array ? this.#singles : doubles).subarray(start, start + length));
    const moved = doubles[field(j, MOVED)];
    if (moved !== BASE) point[moved] = doubles[field(j, MOVED_TO)];
    return point;
  }

  /** Publishes a loss, and says whether it was the last. */
  finish(j: number, loss: number): boolean {
    const count = this.#words[COUNT];
    this.#doubles[field(j, LOSS)] = loss;
    const place = Atomics.add(this.#words, NEXT_PLACE, 1);
    Atomics.store(this.#words, 2 * field(place, FINISHER), j + 1);
    return Atomics.add(this.#words, PUBLISHED, 1) + 1 === count;
  }

  /** Whether every loss is out, and no thread has anything more to write. */
  get done(): boolean {
    return Atomics.load(this.#words, PUBLISHED) === this.#words[COUNT];
  }

  /** Blocks until the last loss is out, or the time is up. */
  awaitLast(milliseconds: number): void {
    const words = this.#words;
    Atomics.store(words, AWAITED, 1);
    if (!this.done) Atomics.wait(words, AWAITED, 1, milliseconds);
    Atomics.store(words, AWAITED, 0);
  }

  /** Ends an `awaitLast`, and says whether there was one. */
  wakeOwner(): boolean {
    if (Atomics.exchange(this.#words, AWAITED, 0) === 0) return false;
    Atomics.notify(this.#words, AWAITED);
    return true;
  }

  /** The index of the point that finished in the given place, or -1 if none has yet. */
  finisher(place: number): number {
    return Atomics.load(this.#words, 2 * field(place, FINISHER)) - 1;
  }

  loss(j: number): number {
    return this.#doubles[field(j, LOSS)];
  }
}
