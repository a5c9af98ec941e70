import { printable } from '../words.js';

/** In pixels, which makes 9 points in print. */
export const FONT_SIZE = 12;

export const INK = '#1c2128';

/** Users' text within HTML or XML, which has no way to write a lone surrogate or a noncharacter. */
export const escaped = (text: string): string =>
  printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

export const pixels = (value: number): string => String(Math.round(10 * value) / 10);

export type Attributes = Record<string, string | number>;

/** @param content - Markup, not text. */
export function tag(name: string, attributes: Attributes, content = ''): string {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? pixels(value) : escaped(value)}"`,
  );
  return `<${name}${written.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

/** Text centred on the height `y`. Drawing programs ignore `dominant-baseline`, so the baseline is moved. */
export const text = (words: string, x: number, y: number, attributes: Attributes = {}): string =>
  words && tag('text', { x, y: y + 0.35 * FONT_SIZE, ...attributes }, escaped(words));

export const turned = (radians: number, x: number, y: number): Attributes => ({
  transform: `rotate(${pixels((180 * radians) / Math.PI)} ${pixels(x)} ${pixels(y)})`,
});

/** There is no font to measure, so these suit DejaVu Sans, the widest that is likely. East Asian scripts are square. */
function advanceOf(character: string): number {
  if (character >= '\u2e80') return 1;
  return /[ .,:;'ijlft()[\]⁰¹²³⁴-⁹⁻]/.test(character) ? 0.4 : /[A-Zmw%@&<>=+×−#…]/.test(character) ? 0.84 : 0.63;
}

export const widthOf = (words: string): number =>
  Array.from(printable(words)).reduce((sum, character) => sum + FONT_SIZE * advanceOf(character), 0);

/** Cut in the middle to fit a width, since like names differ at either end. */
export function shortened(words: string, width: number): string {
  const [characters, share] = [Array.from(words), width / widthOf(words)];
  if (share >= 1) return words;
  const half = Math.max(1, Math.floor((share * characters.length - 2) / 2));
  return [...characters.slice(0, half), '…', ...characters.slice(-half)].join('');
}
