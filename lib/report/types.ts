// What is shown of a result, in the terminal, on a page or in a figure. Every string is plain text.

/** Values in the data's own units. NaN leaves a gap. */
export interface Series {
  /** Its entry in the legend, if it has one. */
  label?: string;
  /** Bars lie along x. A rug has no `y`: it marks places along x, above the frame. */
  style: 'points' | 'rings' | 'line' | 'dashes' | 'steps' | 'band' | 'bars' | 'rug';
  x: number[];
  y: number[];
  /** The ends of a band, or of the error bars of points. */
  lower?: number[];
  upper?: number[];
  /** Series with the same number share a colour. One with none is grey. */
  colour?: number;
}

export interface Axis {
  label: string;
  log?: boolean;
  /** Whole numbers, dates as days since 1970, or the places 0, 1, 2 and so on of these categories. */
  holds?: 'integers' | 'days' | string[];
}

export interface Chart {
  title: string;
  x: Axis;
  y: Axis;
  /** Later ones are drawn over earlier ones. */
  series: Series[];
  size?: 'small' | 'wide';
}

export interface Drawing {
  charts: Chart[];
  caption?: string;
}

export interface Section {
  heading: string;
  /** Called only if a page is written. */
  draw?: () => Drawing;
  /** The first row is the header, and the first column names the rows. */
  table?: string[][];
  /** How many rows it stands for, if it has only the first. */
  total?: number;
  /** Whether the table's last column holds sentences. */
  endsInRemark?: boolean;
  /** Leaves the table out of the terminal. */
  pageOnly?: boolean;
}

export interface Report {
  title: string;
  facts: [label: string, value: string][];
  notes: string[];
  sections: Section[];
  /** The panels of its main plot. A curve must know whether x is logarithmic to be smooth; by default its data decide. */
  figure: (logX?: boolean) => Chart[];
}

/** The options of {@link figure}. */
export interface FigureOptions {
  /** Whether the axis is logarithmic. By default the data decide. A value of 0 is drawn beyond a break in the axis. */
  logX?: boolean;
  /** The same for the vertical axis. */
  logY?: boolean;
  /** The axis's label, as plain text. By default it is the name of its column. */
  xLabel?: string;
  /** The same for the vertical axis. */
  yLabel?: string;
  /** Of the whole figure, in pixels, at 96 to the inch. The default is 640 for one panel. */
  width?: number;
  /** The default is two thirds of the width, for one panel. */
  height?: number;
}
