import { fdatasyncSync, fstatSync, ftruncateSync, readSync } from 'node:fs';
import { messageOf } from '../../../arguments/errors.js';
import { openLocked } from './lock.js';
import type { LockedFile } from './lock.js';
import { writeWhole } from '../../../support/atomic-write.js';

/** Where a line lies, in bytes, with its line break. */
export interface Extent {
  start: number;
  end: number;
}

const CHUNK = 2 ** 20;
const NEWLINE = 10;

/** Lines reach the operating system at once, and the disk itself when this many milliseconds have passed. */
const SYNC_EVERY = 1000;

/** A locked file of lines, which grows at its end. */
export class LineFile {
  readonly #path: string;
  readonly #file: LockedFile;
  #size: number;
  #syncedAt = performance.now();

  private constructor(path: string, file: LockedFile) {
    this.#path = path;
    this.#file = file;
    this.#size = fstatSync(file.descriptor).size;
  }

  static async open(path: string): Promise<LineFile> {
    const file = await openLocked(path).catch((cause: unknown) => {
      throw new Error(`journal ${path} cannot be opened: ${messageOf(cause)}`, { cause });
    });
    if (!file) throw new Error(`journal ${path} is in use by another run: wait for it, or name another file`);
    return new LineFile(path, file);
  }

  #bytes({ start, end }: Extent): Buffer {
    const bytes = Buffer.alloc(end - start);
    return bytes.subarray(0, readSync(this.#file.descriptor, bytes, 0, bytes.length, start));
  }

  /** Trimming also drops a byte-order mark and a carriage return. */
  read(place: Extent): string {
    return this.#bytes(place).toString().trim();
  }

  /** Every line, without ever holding the whole file. */
  *lines(): Generator<Extent & { text: string }> {
    let start = 0;
    for (let offset = 0; offset < this.#size; offset += CHUNK) {
      const chunk = this.#bytes({ start: offset, end: Math.min(offset + CHUNK, this.#size) });
      for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) {
        const end = offset + at + 1;
        const text = start < offset ? this.read({ start, end }) : chunk.toString('utf8', start - offset, at).trim();
        yield { start, end, text };
        start = end;
      }
    }
    if (start < this.#size) yield { start, end: this.#size, text: this.read({ start, end: this.#size }) };
  }

  /** Drops what follows `end`, and makes sure that the next line starts on its own. */
  keep(end: number): void {
    if (end < this.#size) ftruncateSync(this.#file.descriptor, (this.#size = end));
    if (end > 0 && this.#bytes({ start: end - 1, end })[0] !== NEWLINE) this.append('\n');
  }

  /** Writes `text` over as many bytes, where `pattern` first matches in a line. */
  overwrite(place: Extent, pattern: RegExp, text: string): void {
    const at = this.#bytes(place).toString('latin1').search(pattern);
    if (at >= 0) writeWhole(this.#file.descriptor, Buffer.from(text), place.start + at);
  }

  append(line: string): Extent {
    const { descriptor } = this.#file;
    const [bytes, start] = [Buffer.from(line), this.#size];
    try {
      // The lock does not reach another container or machine that has the same file.
      if (fstatSync(descriptor).size !== start) throw new Error('something else is writing to it');
      writeWhole(descriptor, bytes, start);
      this.#size += bytes.length;
      if (performance.now() - this.#syncedAt > SYNC_EVERY) {
        fdatasyncSync(descriptor);
        this.#syncedAt = performance.now();
      }
    } catch (cause) {
      throw new Error(`journal ${this.#path} cannot be written: ${messageOf(cause)}`, { cause });
    }
    return { start, end: this.#size };
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
