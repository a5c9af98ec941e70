import { StandardOutput } from './stdout.js';
import { printable } from './words.js';

const REDRAW_EVERY = 100;

/** Away from a terminal the wait between lines doubles from the first of these to the second, in milliseconds. */
const [FIRST_WAIT, LONGEST_WAIT] = [1000, 600_000];

/** In characters: about what a pipe holds. */
const WRITTEN_AT_ONCE = 2 ** 16;

const ERASE_LINE = '\r\x1b[K';

/** Messages may hold users' text, with line breaks that are meant. */
const tame = (message: string): string => message.split(/\r?\n/).map(printable).join('\n');

/** Standard output for results, and standard error for all else, with a line of progress kept at its foot. */
export class Terminal {
  /** Silences progress, but not notes or errors. */
  quiet = false;
  /** Whether the results go to a person, and not to a file or a program. */
  readonly showsResults = process.stdout.isTTY;
  readonly #live = process.stderr.isTTY && process.env.TERM !== 'dumb';
  readonly #out = new StandardOutput();
  readonly #err = process.stderr.write.bind(process.stderr);
  #drawn = false;
  /** Whether a loss has left a line of its own unfinished. */
  #midLine = false;

  /** From here on, whatever a user's loss prints goes to standard error, where it cannot spoil the results. */
  constructor() {
    const aside = (...args: Parameters<typeof process.stderr.write>): boolean => {
      this.#erase();
      this.#err(...args);
      if (args[0].length > 0) this.#midLine = !['\n', 10].includes(args[0].at(-1) ?? '');
      // A thread's output is piped to standard output, and would wait for a 'drain' that never comes from there.
      return true;
    };
    process.stdout.write = process.stderr.write = aside as typeof process.stderr.write;
  }

  result(text: string): void {
    this.#freshLine();
    this.#out.write(text);
  }

  /** Prints a long result piece by piece, as fast as it is taken. */
  async results(pieces: Iterable<string>): Promise<void> {
    let text = '';
    for (const piece of pieces) {
      if ((text += piece).length < WRITTEN_AT_ONCE) continue;
      this.result(text);
      text = '';
      if (await this.readerHasGone()) return;
    }
    this.result(text);
  }

  /** Waits for the results so far to be taken. It throws if they could not be written. */
  readerHasGone(): Promise<boolean> {
    return this.#out.flush();
  }

  note(message: string): void {
    this.#freshLine();
    this.#err(`${tame(message)}\n`);
  }

  /** Says what is about to be done. */
  announce(message: string): void {
    if (!this.quiet) this.note(message);
  }

  /** Shows `status()` for as long as `work` takes. */
  async showing<T>(status: () => string, work: () => Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const after = (wait: number): void => {
      timer = setTimeout(() => {
        if (this.#live) this.#draw(status());
        else this.note(status());
        after(this.#live ? wait : Math.min(2 * wait, LONGEST_WAIT));
      }, wait).unref();
    };
    if (!this.quiet) after(this.#live ? REDRAW_EVERY : FIRST_WAIT);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      this.#erase();
    }
  }

  #draw(line: string): void {
    if (this.#midLine) this.#freshLine();
    // A line that wrapped could not be erased.
    this.#err(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.#drawn = true;
  }

  #freshLine(): void {
    this.#erase();
    if (this.#midLine) this.#err('\n');
    this.#midLine = false;
  }

  #erase(): void {
    if (this.#drawn) this.#err(ERASE_LINE);
    this.#drawn = false;
  }
}
