import { chartMarkup, svgOf } from './svg/chart.js';
import { pixels, tag } from './svg/markup.js';
import type { Axis, Chart, FigureOptions, Report } from './types.js';

/** In pixels: the width of a lone panel, and of each among several. */
const [ALONE, AMONG_OTHERS] = [640, 360];

const ASPECT = 2 / 3;

/** Dates and categories have no logarithms. */
function amended(axis: Axis, values: number[], option: string, log = axis.log, label = axis.label): Axis {
  if (!log || axis.log) return { ...axis, log, label };
  if (axis.holds && axis.holds !== 'integers') throw new TypeError(`${option} needs an axis of numbers`);
  if (!values.some((value) => value > 0)) throw new RangeError(`${option} needs values above 0, and there are none`);
  return { ...axis, log, label };
}

/** A report's main plot, as a file of its own. */
export function figureOf(report: Report, options: FigureOptions = {}): string {
  const { logX, logY, xLabel, yLabel } = options;
  const drawn = report.figure(logX);
  if (drawn.length === 0) throw new RangeError('there is nothing to draw, since no fit was made');
  const [xs, ys] = (['x', 'y'] as const).map((axis) =>
    drawn.flatMap(({ series }) => series.flatMap((one) => one[axis])),
  );
  const charts = drawn.map((chart): Chart => ({
    ...chart,
    x: amended(chart.x, xs, 'logX', logX, xLabel),
    y: amended(chart.y, ys, 'logY', logY, yLabel),
  }));

  const columns = Math.min(4, Math.ceil(Math.sqrt(charts.length)));
  const rows = Math.ceil(charts.length / columns);
  const { width = columns > 1 ? columns * AMONG_OTHERS : ALONE } = options;
  const { height = Math.round(((rows * width) / columns) * ASPECT) } = options;
  const panel = { width: width / columns, height: height / rows };
  const panels = charts.map((chart, k) => {
    const corner = [(k % columns) * panel.width, Math.floor(k / columns) * panel.height];
    const markup = chartMarkup(chart, { ...panel, titled: chart.size === 'small' });
    return tag('g', { transform: `translate(${corner.map(pixels).join(' ')})` }, markup);
  });
  return `${svgOf(report.title, { width, height }, panels.join('\n'))}\n`;
}
