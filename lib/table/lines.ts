import { endOfLines } from './text.js';

/** Some text, and the number of lines above it. */
export interface Passage {
  text: string;
  linesBefore: number;
}

/** The header and the decimal mark of a table are found within this many lines. */
export const HEAD_LINES = 1000;

/** Very wide files give fewer lines to the search for their layout. */
const HEAD_CHARACTERS = 2 ** 20;
const FEWEST_HEAD_LINES = 10;

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** A stream of lines that can be looked ahead in, and that takes back what one table's reader did not use. */
export class Lines {
  #ahead = '';

  constructor(
    readonly blocks: AsyncIterator<string, void> | Iterator<string, void>,
    /** The lines that have been passed. */
    public line = 0,
  ) {}

  /** The next lines, which are not used up. It is empty at the end. */
  async head(): Promise<Passage> {
    const enough = (): boolean =>
      endOfLines(this.#ahead, this.#ahead.length < HEAD_CHARACTERS ? HEAD_LINES : FEWEST_HEAD_LINES) <
      this.#ahead.length;
    while (!enough()) {
      const { value } = await this.blocks.next();
      if (value === undefined) break;
      this.#ahead += value;
    }
    return { text: this.#ahead.slice(0, endOfLines(this.#ahead, HEAD_LINES)), linesBefore: this.line };
  }

  /** Passes over the head as far as this line. */
  skipTo(line: number): void {
    this.#ahead = this.#ahead.slice(endOfLines(this.#ahead, line - this.line));
    this.line = line;
  }

  /** The next block of whole lines, or nothing at the end. Whoever takes it counts them. */
  async take(): Promise<string | undefined> {
    const ahead = this.#ahead;
    this.#ahead = '';
    return ahead || ((await this.blocks.next()).value ?? undefined);
  }

  putBack({ text, linesBefore }: Passage): void {
    [this.#ahead, this.line] = [text + this.#ahead, linesBefore];
  }
}

/** What is left of a passage below this line. */
export const below = ({ text, linesBefore }: Passage, line: number): Passage => ({
  text: text.slice(endOfLines(text, line - linesBefore)),
  linesBefore: line,
});
