// The settings that the command and readTable spell alike.
import type { DecimalMark } from './cells.js';
import { SPACES } from './rows.js';

const DELIMITERS = new Map(Object.entries({ tab: '\t', '\\t': '\t', comma: ',', semicolon: ';', space: SPACES }));

export const DELIMITER_CHOICES = 'comma, semicolon, tab, space, or one character such as "|"';

/** Undefined for what could be part of a number, a quoted cell or a line's end. */
export function delimiterNamed(text: string): string | undefined {
  const mark = DELIMITERS.get(text) ?? text;
  return /^[^"\r\n\d.+-]$/u.test(mark) ? mark : undefined;
}

export function decimalNamed(text: string): DecimalMark | undefined {
  if (text === 'point' || text === '.') return '.';
  return text === 'comma' || text === ',' ? ',' : undefined;
}

export function encodingNamed(text: string): string | undefined {
  try {
    return new TextDecoder(text).encoding;
  } catch {
    return undefined;
  }
}
