import type { Series } from '../types.js';
import { marksOf } from './marks.js';
import { FONT_SIZE, shortened, text, widthOf } from './markup.js';

export const LINE_HEIGHT = 1.5 * FONT_SIZE;

/** The width of a sample of a series, and the space after a label. */
const [SAMPLE, SPACE] = [20, 18];

/** A series in small, drawn by the same code. */
function sampleOf({ style, colour }: Series, left: number, middle: number): string {
  const x = ['points', 'rings', 'rug'].includes(style) ? [0.5] : [0, 1];
  const band = style === 'band' && { lower: [-1, -1], upper: [1, 1] };
  const frame = { x: (at: number) => left + SAMPLE * at, y: (at: number) => middle - 5 * at, rug: middle };
  return marksOf({ style, colour, x, y: [0, 0], ...band }, frame);
}

/** One for each style that has this label. It is grey if it stands for several colours. */
function samplesFor(series: Series[], label: string): Series[] {
  const own = series.filter((one) => one.label === label);
  const colour = own.every((one) => one.colour === own[0].colour) ? own[0]?.colour : undefined;
  return [...new Map(own.map((one) => [one.style, { ...one, colour }])).values()];
}

/** Lines of entries, from a top left corner. Series with one label share an entry. A remark has no sample. */
export function legendOf(
  series: Series[],
  remarks: string[],
  [left, top]: number[],
  width: number,
): { markup: string; height: number } {
  const isShared = (label: string): number =>
    Number(samplesFor(series, label).some(({ colour }) => colour === undefined));
  const named = [...new Set(series.flatMap(({ label }) => label ?? []))].sort((a, b) => isShared(a) - isShared(b));
  let [markup, x, lines] = ['', Infinity, 0];
  for (const label of [...named, ...remarks]) {
    const own = samplesFor(series, label);
    const indent = own.length > 0 ? SAMPLE + 4 : 0;
    const words = shortened(label, width - indent);
    if (x + indent + widthOf(words) > left + width) [x, lines] = [left, lines + 1];
    const middle = top + (lines - 0.5) * LINE_HEIGHT;
    markup += own.map((one) => sampleOf(one, x, middle)).join('') + text(words, x + indent, middle);
    x += indent + widthOf(words) + SPACE;
  }
  return { markup, height: lines * LINE_HEIGHT };
}
