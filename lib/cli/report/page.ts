import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { printable, whole } from '../output/words.js';
import { draw } from './draw.js';
import type { Chart, Report, Section } from './report.js';

const MOST_TABLE_ROWS = 1000;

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
figure { flex: 1 1 420px; min-width: 0; margin: 0; overflow: hidden }
figure.small { flex: 0 1 350px }
figure.wide { flex-basis: 100% }
figcaption { font-weight: 600 }
.u-legend { font-size: 12px }
.u-legend .unlisted { display: none }
.u-inline.u-live th::after { content: none }
section > table { margin-top: 12px; border-collapse: collapse; font-variant-numeric: tabular-nums }
section > table :is(th, td) { padding: 3px 0 3px 28px; text-align: right; border-bottom: 1px solid #e6e8eb }
section > table.remarks td:last-child { min-width: 16em; text-align: left; white-space: normal }
section > table.remarks :is(th, td) { white-space: nowrap }
section > table.remarks tr > * + * { padding-left: 14px }
section > table th:first-child { padding-left: 0; text-align: left }
section > table tbody th { font-weight: normal }
`;

const escaped = (text: string): string => printable(text).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const element = (tag: string, text: string): string => `<${tag}>${escaped(text)}</${tag}>`;

const uPlotFile = (name: string): string => readFileSync(require.resolve(`uplot/dist/${name}`), 'utf8');

function tableHtml([header, ...rows]: string[][], endsInRemark = false): string {
  const row = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell, j) => element(j === 0 ? 'th' : tag, cell)).join('')}</tr>`;
  const body = rows.slice(0, MOST_TABLE_ROWS).map((cells) => row(cells, 'td'));
  const rest =
    rows.length > body.length ? element('p', `The first ${whole(body.length)} of ${whole(rows.length)}.`) : '';
  return `<table${endsInRemark ? ' class="remarks"' : ''}><thead>${row(header, 'th')}</thead><tbody>\n${body.join('\n')}</tbody></table>${rest}`;
}

/** Adds the section's charts to `all`, whose order numbers their places in the page. */
function sectionHtml({ heading, caption, charts, table, endsInRemark }: Section, all: Chart[]): string {
  const figures = (charts?.() ?? []).map((chart) => {
    const place = `<div id="chart${all.push(chart) - 1}" role="img" aria-label="${escaped(chart.title)}"></div>`;
    return `<figure class="${chart.size ?? ''}">${element('figcaption', chart.title)}${place}</figure>`;
  });
  return `<section>${element('h2', heading)}${caption ? element('p', caption) : ''}
<div class="charts">${figures.join('\n')}</div>${table ? tableHtml(table, endsInRemark) : ''}</section>`;
}

/** One page that needs no other file and no network. */
export function pageOf({ title, facts, notes, sections }: Report): string {
  const charts: Chart[] = [];
  const body = sections.map((section) => sectionHtml(section, charts));
  // With no "<" in it, no name can end the script.
  const data = JSON.stringify(charts).replaceAll('<', '\\u003c');
  const script = `${uPlotFile('uPlot.iife.min.js')}\n(${draw.toString()})(window, ${data});`.replace(/\r\n?/g, '\n');
  const hash = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
${element('title', title)}
<!-- The charts are drawn by uPlot, copyright Leon Sorokin, under the MIT licence. -->
<style>${uPlotFile('uPlot.min.css')}${STYLE}</style>
</head>
<body>
${element('h1', title)}
<dl>${facts.map(([label, value]) => `<div>${element('dt', label)}${element('dd', value)}</div>`).join('\n')}</dl>
${notes.map((note) => element('p', note)).join('\n')}
${body.join('\n')}
<script>${script}</script>
</body>
</html>
`;
}
