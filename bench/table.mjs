/**
 * What a suite returns. A row's `met` says whether it reached its target.
 * @typedef {string | number | boolean | null | undefined} Cell
 * @typedef {{ title: string, note?: string, rows: Record<string, Cell>[] }} Table
 */

/**
 * The table as docs/ shows it: the figures alone.
 * @param {Table} table
 * @returns {Table}
 */
export function withoutTargets(table) {
  const isFigure = (/** @type {[string, Cell]} */ [column]) => column !== 'target' && column !== 'met';
  return { ...table, rows: table.rows.map((row) => Object.fromEntries(Object.entries(row).filter(isFigure))) };
}

/** @param {Cell} cell */
function formatCell(cell) {
  if (typeof cell === 'boolean') return cell ? 'yes' : 'NO';
  if (typeof cell !== 'number') return cell ?? '-';
  const whole = Number.isInteger(cell) || Math.abs(cell) >= 1000;
  return whole ? Math.round(cell).toLocaleString('en') : cell.toPrecision(3);
}

/**
 * The table as aligned Markdown, fit for a terminal and for docs/.
 * @param {Table} table
 */
export function formatTable({ title, note, rows }) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const cells = [columns, ...rows.map((row) => columns.map((column) => formatCell(row[column])))];
  const widths = columns.map((_, j) => Math.max(...cells.map((line) => line[j].length)));
  cells.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  const lines = cells.map((line) => `| ${line.map((cell, j) => cell.padEnd(widths[j])).join(' | ')} |`);
  return `${[`### ${title}`, note, rows.length > 0 && lines.join('\n')].filter(Boolean).join('\n\n')}\n`;
}
