import { clamp } from '../linalg/dense.js';
import { chartMarkup, svgOf } from './svg/chart.js';
import { escaped } from './svg/markup.js';
import { MOST_TABLE_ROWS } from './thinning.js';
import type { Chart, Report, Section } from './types.js';
import { whole } from './words.js';

/** In pixels: three, two or one to a line. */
const SIZES = { small: [350, 220], usual: [540, 320], wide: [1100, 400] };

/** The height that a category needs on a vertical axis, and that of all else in its chart. */
const [CATEGORY, SURROUNDINGS, MOST_HEIGHT] = [20, 70, 700];

const STYLE = `
body { margin: 0 auto; padding: 24px; max-width: 1100px; font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff }
h1 { margin: 0 0 12px; font-size: 24px }
h2 { margin: 24px 0 8px; padding-top: 16px; font-size: 18px; border-top: 1px solid #d8dce1 }
h1, p, dd, th, figcaption { overflow-wrap: anywhere }
p, dt { margin: 4px 0; color: #57606a }
dl { display: flex; flex-wrap: wrap; gap: 4px 32px; margin: 0 0 8px }
dt { margin: 0; font-size: 13px }
dd { margin: 0; font-weight: 600 }
section { overflow-x: auto }
.charts { display: flex; flex-wrap: wrap; gap: 12px 20px }
figure { max-width: 100%; margin: 0; overflow-x: auto }
figcaption { width: 0; min-width: 100%; font-weight: 600 }
section > table { margin-top: 12px; border-collapse: collapse; font-variant-numeric: tabular-nums }
section > table :is(th, td) { padding: 3px 0 3px 28px; text-align: right; border-bottom: 1px solid #e6e8eb }
section > table.remarks td:last-child { min-width: 16em; text-align: left; white-space: normal }
section > table.remarks :is(th, td) { white-space: nowrap }
section > table.remarks tr > * + * { padding-left: 14px }
section > table th:first-child { padding-left: 0; text-align: left }
section > table tbody th { font-weight: normal }
`;

const element = (tag: string, text: string): string => `<${tag}>${escaped(text)}</${tag}>`;

const paragraph = (text?: string): string => (text ? element('p', text) : '');

function tableHtml([header, ...rows]: string[][], { endsInRemark, total = rows.length }: Section): string {
  const row = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell, j) => element(j === 0 ? 'th' : tag, cell)).join('')}</tr>`;
  const body = rows.slice(0, MOST_TABLE_ROWS).map((cells) => row(cells, 'td'));
  const rest = total > body.length ? `The first ${whole(body.length)} of ${whole(total)}.` : '';
  return `<table${endsInRemark ? ' class="remarks"' : ''}><thead>${row(header, 'th')}</thead><tbody>\n${body.join('\n')}</tbody></table>${paragraph(rest)}`;
}

/** Categories need room: a line each on a vertical axis, and perhaps a slant under a horizontal one. */
function heightOf({ x, y, size }: Chart): number {
  const [, usual] = SIZES[size ?? 'usual'];
  if (Array.isArray(x.holds)) return usual + SURROUNDINGS;
  if (!Array.isArray(y.holds)) return usual;
  return clamp(SURROUNDINGS + CATEGORY * y.holds.length, size === 'small' ? usual : 0, MOST_HEIGHT);
}

function chartHtml(chart: Chart): string {
  const panel = { width: SIZES[chart.size ?? 'usual'][0], height: heightOf(chart), tips: true };
  return `<figure>${element('figcaption', chart.title)}${svgOf(chart.title, panel, chartMarkup(chart, panel))}</figure>`;
}

function sectionHtml(section: Section): string {
  const { heading, draw, table } = section;
  const { charts = [], caption = '' } = draw?.() ?? {};
  if (charts.length === 0 && !table) return '';
  return `<section>${element('h2', heading)}${paragraph(caption)}
<div class="charts">${charts.map(chartHtml).join('\n')}</div>${table ? tableHtml(table, section) : ''}</section>`;
}

/** One page that needs no other file, no network and no script. */
export function pageOf({ title, facts, notes, sections }: Report): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${element('title', title)}
<style>${STYLE}</style>
</head>
<body>
${element('h1', title)}
<dl>${facts.map(([label, value]) => `<div>${element('dt', label)}${element('dd', value)}</div>`).join('\n')}</dl>
${notes.map(paragraph).join('\n')}
${sections.map(sectionHtml).join('\n')}
</body>
</html>
`;
}
