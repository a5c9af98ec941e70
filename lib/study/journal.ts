import { closeSync, fdatasyncSync, fstatSync, ftruncateSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, describe, fileFailure, messageOf } from '../arguments/errors.js';
import { fieldsOf } from '../search/run/journal/format.js';
import type { Fields } from '../search/run/journal/format.js';
import { openLocked } from '../search/run/journal/lock.js';
import type { LockedFile } from '../search/run/journal/lock.js';
import { writeWhole } from '../support/atomic-write.js';
import { FORMAT, HEADER, lineOf, toEntry, VERSION } from './format.js';
import type { Entry } from './format.js';
import { History } from './history.js';

/** Where a study's entries are kept. */
export interface Store {
  readonly history: History;
  /** Takes in what others have recorded. */
  refresh(): void;
  /** Records the entries that `decide` makes of the history, which nobody changes meanwhile. If it throws, none are. */
  record(decide: () => Entry[] | Promise<Entry[]>): Promise<void>;
}

export function inMemory(): Store {
  const history = new History();
  return {
    history,
    refresh: () => undefined,
    record: async (decide) => (await decide()).forEach((entry) => history.apply(entry)),
  };
}

const NEWLINE = 10;

/** A process that finds the file locked tries again within so many milliseconds, at random so that none is in step. */
const LONGEST_WAIT = 25;

function objection({ format, version }: Fields = {}): string | undefined {
  if (format === 'madam-journal') return "is that of a search other than a study or method 'bayesian'";
  if (format !== FORMAT) return `is not a study's: it does not begin with a "${FORMAT}" header in UTF-8`;
  return version === VERSION
    ? undefined
    : `has version ${describe(version)}, and this release reads version ${VERSION}`;
}

/**
 * A file of entries that many processes add to. Each holds the lock only while it reads on, decides and writes. An entry
 * counts once it is whole, so readers need no lock, and a line that a kill has torn is dropped by the next writer.
 */
export class StudyJournal implements Store {
  readonly history = new History();
  readonly #absolute: string;
  /** How many bytes and line breaks have been taken in, and whether the last byte was one. */
  readonly #read = { bytes: 0, lines: 0, broken: true };

  constructor(readonly path: string) {
    this.#absolute = resolve(path);
  }

  #refusal(why: string): Error {
    return new Error(`journal ${this.path} ${why}. It is unchanged; name another file to start afresh`);
  }

  #take(fields: Fields | undefined): void {
    const why = this.#read.bytes === 0 && objection(fields);
    if (why) throw this.#refusal(why);
    try {
      if (!fields) throw new Error('it is not a JSON object');
      if (this.#read.bytes > 0) this.history.apply(toEntry(fields));
    } catch (error) {
      throw this.#refusal(`is damaged in line ${this.#read.lines + 1}: ${messageOf(error)}`);
    }
  }

  #readOn(descriptor: number): void {
    const read = this.#read;
    const unread = fstatSync(descriptor).size - read.bytes;
    if (unread < 0) throw new Error(`journal ${this.path} was cut short or replaced while the study was open`);
    let rest = Buffer.alloc(unread);
    for (rest = rest.subarray(0, readSync(descriptor, rest, 0, unread, read.bytes)); rest.length > 0;) {
      const length = rest.indexOf(NEWLINE) + 1 || rest.length;
      // Trimming also drops a byte-order mark and a carriage return.
      const [text, broken] = [rest.toString('utf8', 0, length).trim(), rest[length - 1] === NEWLINE];
      const fields = fieldsOf(text);
      if (!fields && !broken && (read.bytes > 0 || HEADER.startsWith(text))) return;
      if (text !== '' || read.bytes === 0) this.#take(fields);
      Object.assign(read, { bytes: read.bytes + length, lines: read.lines + Number(broken), broken });
      rest = rest.subarray(length);
    }
  }

  refresh(): void {
    let descriptor: number | undefined;
    try {
      this.#readOn((descriptor = openSync(this.#absolute, 'r')));
    } catch (error) {
      if (codeOf(error) === undefined) throw error;
      if (codeOf(error) !== 'ENOENT') throw fileFailure(`journal ${this.path} cannot be read`, error);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  #lock(purpose: 'journal' | 'run'): Promise<LockedFile | undefined> {
    return openLocked(this.#absolute, purpose).catch((cause: unknown) => {
      throw fileFailure(`journal ${this.path} cannot be opened`, cause);
    });
  }

  /** Only one run of `minimize` has a study at a time, so the pending trials of any earlier run are known to be lost. */
  async lockForRun(): Promise<LockedFile> {
    const lock = await this.#lock('run');
    if (!lock) throw new Error(`journal ${this.path} is in use by another run: wait for it, or name another file`);
    return lock;
  }

  async #awaitLock(): Promise<LockedFile> {
    for (;;) {
      const file = await this.#lock('journal');
      if (file) return file;
      // A search of another kind holds the lock to its end, and this refuses its file.
      this.refresh();
      await sleep(LONGEST_WAIT * Math.random());
    }
  }

  #append(descriptor: number, entries: readonly Entry[]): void {
    const { bytes, broken } = this.#read;
    const lead = bytes === 0 ? HEADER : broken ? '' : '\n';
    try {
      ftruncateSync(descriptor, bytes);
      writeWhole(descriptor, Buffer.from(lead + entries.map(lineOf).join('')), bytes);
      fdatasyncSync(descriptor);
    } catch (cause) {
      ftruncateSync(descriptor, bytes);
      throw fileFailure(`journal ${this.path} cannot be written`, cause);
    }
  }

  async record(decide: () => Entry[] | Promise<Entry[]>): Promise<void> {
    const file = await this.#awaitLock();
    try {
      this.#readOn(file.descriptor);
      const { bytes } = this.#read;
      const entries = await decide();
      // The lock does not reach another container or machine that has the same file.
      this.#readOn(file.descriptor);
      if (this.#read.bytes > bytes) throw new Error(`journal ${this.path} is being written from elsewhere: try again`);
      if (entries.length > 0) this.#append(file.descriptor, entries);
      this.#readOn(file.descriptor);
    } finally {
      await file.close();
    }
  }
}
