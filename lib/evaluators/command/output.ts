import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';

const KEPT = 2000;

/** It keeps the end of an overlong line from passing for a result. */
const CUT = '[...]';

/** The end of a stream's text, in bounded memory however much is printed and however much of it is blank. */
export class Tail {
  #text = '';
  #gap = '';
  #lineLength = 0;
  #decoder?: StringDecoder;

  /** The last line is kept whole if it has no more than `longestLine` characters. */
  constructor(readonly longestLine = 0) {}

  add(bytes: Buffer): void {
    // Windows tools write UTF-16, and mark it so.
    this.#decoder ??= new StringDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8');
    const chunk = this.#decoder.write(bytes);
    const content = chunk.trimEnd();
    const blank = chunk.slice(content.length);
    if (content) {
      const added = this.#gap + content;
      const lastBreak = Math.max(added.lastIndexOf('\n'), added.lastIndexOf('\r'));
      // Colour codes on a line of their own do not make it the last.
      const fresh = lastBreak >= 0 && stripVTControlCharacters(added.slice(lastBreak)).trim() !== '';
      this.#lineLength = fresh ? added.length - lastBreak : this.#lineLength + added.length;
      const text = this.#text + added;
      const kept = KEPT + (this.#lineLength <= this.longestLine ? this.#lineLength : 0);
      this.#text = text.length > CUT.length + kept ? CUT + text.slice(-kept) : text;
      this.#gap = '';
    }
    if (/[\r\n]/.test(blank)) this.#gap = '\n';
    else if (blank) this.#gap ||= ' ';
  }

  get text(): string {
    return stripVTControlCharacters(this.#text).trim();
  }

  /** A lone carriage return ends a line too, as it does under a progress bar. */
  get lastLine(): string {
    const lines = this.text.split(/[\r\n]/);
    return lines[lines.length - 1].trim();
  }
}
