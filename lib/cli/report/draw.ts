import type UPlot from 'uplot';
import type { Chart, Series } from './report.js';

/** The little of the browser that is used here, which spares the rest of the package the DOM's global types. */
export interface Browser {
  uPlot: typeof UPlot;
  document: { getElementById(id: string): { clientWidth: number } };
  ResizeObserver: new (listener: () => void) => { observe(target: unknown): void };
  Path2D: new () => Record<'moveTo' | 'lineTo', (x: number, y: number) => void>;
}

/** Runs in the page, which gets its source: it may use nothing from outside its own body. */
export function draw({ uPlot, document, ResizeObserver, Path2D }: Browser, charts: Chart[]): void {
  const colours = ['#0b6bcb', '#d1590a', '#1a7f4b', '#b5179e', '#a68100', '#0f9fb0', '#6741d9', '#6b3a1e'];
  const font = '12px system-ui, sans-serif';

  function format(value: number, digits: number): string {
    const near = Number(value.toPrecision(digits));
    const size = Math.abs(near);
    return size >= 1e7 || (size > 0 && size < 1e-4) ? near.toExponential() : String(near);
  }

  /** A range too narrow for its magnitude would leave no distinct ticks. */
  function padded(least: number, most: number, share: number): [number, number] {
    const size = Math.max(Math.abs(least), Math.abs(most));
    const margin = most > least ? Math.max(share * (most - least), 1e-9 * size) : size / 20 || 1;
    return [least - margin, most + margin];
  }

  /** The places where a band or error bars have two ends, and those ends. JSON has turned each gap into null. */
  function spansOf({ y, lower, error }: Series): [at: number, low: number, high: number][] {
    return y.flatMap((value, i) => {
      if (![value, (lower ?? error)?.[i]].every(Number.isFinite)) return [];
      return [lower ? [i, lower[i], value] : [i, value - (error?.[i] ?? 0), value + (error?.[i] ?? 0)]];
    });
  }

  function spanPaths(series: Series, yUnit: number): UPlot.Series.PathBuilder {
    const spans = spansOf(series);
    return (plot) => {
      const path = new Path2D();
      const across = (i: number): number => plot.valToPos(plot.data[0][i], 'x', true);
      // A canvas loses a path that strays too far.
      const up = (y: number): number => Math.min(Math.max(plot.valToPos(y / yUnit, 'y', true), -1e4), 1e4);
      for (const [i, low, high] of spans) {
        if (series.error) path.moveTo(across(i), up(low));
        path.lineTo(across(i), up(high));
      }
      if (series.error) return { stroke: path };
      for (const [i, low] of spans.slice().reverse()) path.lineTo(across(i), up(low));
      return { fill: path };
    };
  }

  function look(series: Series, yUnit: number, value: (y: number) => string): UPlot.Series {
    const { label, y, style, colour = 0 } = series;
    const stroke = colours[colour % colours.length];
    const styles: Record<Series['style'], UPlot.Series> = {
      line: { pxAlign: false },
      steps: { paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: y.length < 10 } },
      points: {
        paths: series.error ? spanPaths(series, yUnit) : () => null,
        width: series.error ? 1 : 0,
        fill: stroke,
        points: { show: true, size: y.filter(Number.isFinite).length > 300 ? 4 : 7, width: 0, fill: `${stroke}b0` },
      },
      bars: { paths: uPlot.paths.bars?.({ size: [0.6, 60] }), fill: stroke, width: 0 },
      guide: { stroke: '#777', width: 1, dash: [5, 4] },
      band: { paths: spanPaths(series, yUnit), fill: `${stroke}38`, width: 0, auto: false, value: () => '' },
    };
    const shown = (_: UPlot, at: number | null): string => (at === null ? '' : value(at));
    const legend = series.unlisted ? { class: 'unlisted' } : {};
    return { label, ...legend, stroke, width: 2, points: { show: false }, value: shown, ...styles[style] };
  }

  function axis(label: string, tick: (value: number) => string): UPlot.Axis {
    const lines = { stroke: '#e6e8eb', width: 1 };
    const values = (_: UPlot, splits: number[]): string[] => splits.map(tick);
    return { label: label || undefined, labelSize: 20, labelFont: font, font, grid: lines, ticks: lines, values };
  }

  /** uPlot draws no ticks for numbers that are very large or very small, so those are plotted in other units. */
  function unitFor(values: number[]): number {
    const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return size > 1e9 || (size < 1e-6 && size > 1e-300) ? 10 ** Math.floor(Math.log10(size)) : 1;
  }

  function optionsFor(chart: Chart, xUnit: number, yUnit: number): Omit<UPlot.Options, 'width'> {
    const { xLabel, yLabel, x, series, logarithmic, xHolds, categories, size } = chart;
    const actual = (y: number): number => (logarithmic ? 10 ** y : y * yUnit);
    const span = (x[x.length - 1] - x[0]) / xUnit;
    const name = (at: number): string => {
      if (xHolds === 'days')
        return new Date(at * 864e5)
          .toJSON()
          .slice(0, span < 10 ? 16 : 10)
          .replace('T', ' ');
      return categories?.[at] ?? (xHolds ? format(10 ** at, 3) : format(at * xUnit, 12));
    };
    const across = { ...axis(xLabel, name), size: 34, space: xHolds === 'days' ? 120 : 70 };
    if (xHolds === 'logarithms' && span >= 2) across.incrs = [1, 2, 5, 10, 20, 50, 100];
    const ends = series.flatMap(spansOf).flatMap(([, low, high]) => [low / yUnit, high / yUnit]);
    // Bands and bars widen the range, but not so far that they flatten the data.
    const widened = (least: number, most: number): [number, number] => [
      Math.max(Math.min(least, ...ends), least - (most - least) / 2),
      Math.min(Math.max(most, ...ends), most + (most - least) / 2),
    ];
    const up = axis(yLabel, (y) => format(actual(y), 12));
    up.size = (_, ticks: string[] | null) => 18 + 8 * Math.max(3, ...(ticks ?? []).map((tick) => tick.length));
    if (logarithmic) up.incrs = [1, 2, 5, 10, 20, 50, 100, 200];
    if (categories) {
      const short = categories.map((text) => (text.length > 18 ? `${text.slice(0, 17)}…` : text));
      const longest = Math.max(...short.map((text) => text.length));
      const slanted = longest * x.length > 60 && { rotate: 45, size: 30 + 5 * longest };
      Object.assign(across, { splits: x, values: short, space: 1 }, slanted);
    }
    return {
      height: size === 'small' ? 170 : 300,
      series: [
        { label: xLabel || 'column', value: (_, at: number | null) => (at === null ? '' : name(at)) },
        ...series.map((one) => look(one, yUnit, (y) => format(actual(y), 7))),
      ],
      axes: [across, up],
      scales: {
        x: {
          time: false,
          range: (_, least, most) => (categories ? [-0.5, x.length - 0.5] : padded(least, most, 0.02)),
        },
        y: {
          range: (_, least, most) =>
            categories ? padded(Math.min(least, 0), Math.max(most, 0), 0.05) : padded(...widened(least, most), 0.05),
        },
      },
    };
  }

  charts.forEach((chart, i) => {
    const place = document.getElementById(`chart${i}`);
    const [xUnit, yUnit] = [unitFor(chart.x), unitFor(chart.series.flatMap(({ y, lower }) => (lower ? [] : y)))];
    const options = { ...optionsFor(chart, xUnit, yUnit), width: place.clientWidth };
    // JSON has turned each gap into null.
    const ys = chart.series.map(({ y }) => y.map((value) => (Number.isFinite(value) ? value / yUnit : null)));
    const plot = new uPlot(options, [chart.x.map((value) => value / xUnit), ...ys], place);
    new ResizeObserver(() => plot.setSize({ width: place.clientWidth, height: options.height })).observe(place);
  });
}
