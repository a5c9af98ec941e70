// Draws the kernels' speed over their best peers.
// usage: npm run --silent bench -- kernels --json | node bench/chart.mjs > docs/speed.svg
import { readFileSync } from 'node:fs';

/** @type {import('./table.mjs').Table[]} */
const tables = JSON.parse(readFileSync(0, 'utf8')).kernels;
const series = tables.filter(({ title }) => title.startsWith('Steps'));
const COLOURS = ['#0969da', '#d4620a'];
const [LEFT, TOP, WIDTH, ROW, BAR] = [215, 58, 500, 26, 9];

// A logarithmic axis from 0.5 to 128.
const x = (/** @type {number} */ ratio) => Math.round(LEFT + (WIDTH * Math.log2(2 * ratio)) / 8);
const bottom = TOP + ROW * series[0].rows.length;

/** @param {number} left @param {number} top @param {unknown} words @param {string} [more] */
const text = (left, top, words, more = '') => `<text x="${left}" y="${top}" ${more}>${words}</text>`;

const axis = [0.5, 1, 2, 4, 8, 16, 32, 64, 128].flatMap((tick) => [
  `<path d="M${x(tick)} ${TOP - 4}V${bottom}" stroke="${tick === 1 ? '#555' : '#e4e4e4'}"/>`,
  text(x(tick), bottom + 16, `${tick}×`, 'text-anchor="middle"'),
]);
const labels = series[0].rows.map(({ work }, i) => text(LEFT - 8, TOP + ROW * i + 14, work, 'text-anchor="end"'));
const bars = series.flatMap(({ title, rows }, k) => [
  text(LEFT + 250 * k, 42, `■ ${title}`, `fill="${COLOURS[k]}"`),
  ...rows.map(({ speed }, i) => {
    const [from, to] = [x(1), x(Number(speed))].sort((a, b) => a - b);
    return `<rect x="${from}" y="${TOP + ROW * i + (BAR + 1) * k}" width="${to - from}" height="${BAR}" fill="${COLOURS[k]}"/>`;
  }),
]);

console.log(
  [
    `<svg xmlns="http://www.w3.org/2000/svg" width="750" height="${bottom + 28}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(LEFT, 20, "Our speed over the best peer's", 'font-size="14"'),
    ...axis,
    ...labels,
    ...bars,
    '</svg>',
  ].join('\n'),
);
