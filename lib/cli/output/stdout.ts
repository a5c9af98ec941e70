// Results are written whole, or the command fails.
import { fstatSync } from 'node:fs';
import { codeOf } from '../../arguments/errors.js';
import { writeWhole } from '../../support/atomic-write.js';
import { systemReason } from '../errors.js';

const STDOUT = 1;

/** What a write fails with when a reader such as `head` has seen enough. Windows may say EOF. */
const GONE = ['EPIPE', 'EOF', 'ECONNRESET'];

/** Windows tells nothing of a handle that may only be appended to. */
function isFile(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isFile();
  } catch {
    return false;
  }
}

export class StandardOutput {
  readonly #write = process.stdout.write.bind(process.stdout);
  /** Node's own stream for a file takes a short write, as on a full disk, for a whole one. */
  readonly #isFile = !process.stdout.isTTY && isFile(STDOUT);
  #written = Promise.resolve();
  #gone = false;
  #failure: unknown;

  constructor() {
    // Each write's callback gets the error too.
    process.stdout.on('error', () => undefined);
  }

  write(text: string): void {
    if (this.#gone || this.#failure) return;
    const settle = (error?: unknown): void => {
      if (GONE.includes(String(codeOf(error)))) this.#gone = true;
      else if (!this.#gone) this.#failure ??= error ?? undefined;
    };
    if (!this.#isFile) {
      this.#written = new Promise((resolve) => this.#write(text, resolve)).then(settle);
      return;
    }
    try {
      writeWhole(STDOUT, Buffer.from(text));
    } catch (error) {
      settle(error);
    }
  }

  /** Waits until the reader has taken everything, and says whether it has gone. It throws if a write has failed. */
  async flush(): Promise<boolean> {
    await this.#written;
    if (this.#failure)
      throw new Error(`cannot write the results: ${systemReason(this.#failure)}`, { cause: this.#failure });
    return this.#gone;
  }
}
