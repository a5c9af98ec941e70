import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';

const KEPT = 2000;

/** The end of a stream's text, in bounded memory however much is printed and however much of it is blank. */
export class Tail {
  #text = '';
  #gap = '';
  #decoder?: StringDecoder;

  add(bytes: Buffer): void {
    // Windows tools write UTF-16, and mark it so.
    this.#decoder ??= new StringDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8');
    const chunk = this.#decoder.write(bytes);
    const content = chunk.trimEnd();
    const blank = chunk.slice(content.length);
    if (content) {
      const text = this.#text + this.#gap + content;
      // The dots keep the end of an overlong line from passing for a number.
      this.#text = text.length > KEPT ? `[...]${text.slice(-KEPT)}` : text;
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

/** R's `[1] 0.25` and NumPy's `np.float64(0.25)`. */
const WRAPPED = /^\[1\]\s+(.*)$|^np\.float\d+\((.*)\)$/;
const DECIMAL = /^(\d+\.?\d*|\.\d+)(?:[edq]([+-]?\d+))?$/;
/** Fortran drops the letter to make room for a third digit: `0.15-102`. */
const BARE_EXPONENT = /^(\d*\.\d+)([+-]\d{3})$/;
const HEXADECIMAL = /^0x([\da-f]+)\.?([\da-f]*)p([+-]?\d+)$/;
const INFINITE = /^(inf|infinity|1\.#inf0*)$/;
const NOT_A_NUMBER = /^(nan[qs]?(\(\w*\))?|na|1\.#(ind|[qs]nan)0*)$/;

function magnitude(text: string): number | undefined {
  const decimal = DECIMAL.exec(text) ?? BARE_EXPONENT.exec(text);
  if (decimal) return Number(`${decimal[1]}e${decimal.at(2) ?? 0}`);
  const hex = HEXADECIMAL.exec(text);
  if (hex) return (Number(`0x${hex[1]}${hex[2]}`) / 16 ** hex[2].length) * 2 ** Number(hex[3]);
  if (INFINITE.test(text)) return Infinity;
  return NOT_A_NUMBER.test(text) ? NaN : undefined;
}

/** The number on a line, as C, Python, R or Fortran print it; undefined if the line is anything else. */
export function parseLoss(line: string): number | undefined {
  const text = line.toLowerCase().replace(WRAPPED, '$1$2');
  const value = magnitude(text.replace(/^[+-]/, ''));
  return value !== undefined && text.startsWith('-') ? -value : value;
}
