/** One set of values over a chart's `x`. NaN leaves a gap. */
export interface Series {
  label: string;
  y: number[];
  style: 'line' | 'steps' | 'points' | 'bars' | 'guide' | 'band';
  /** The lower edge of a band, whose upper edge is `y`. */
  lower?: number[];
  /** How far a bar reaches above and below each point. */
  error?: number[];
  /** Series with the same number share a colour. */
  colour?: number;
  /** Leaves it out of the legend. */
  unlisted?: boolean;
}

export interface Chart {
  title: string;
  xLabel: string;
  yLabel: string;
  /** In rising order. */
  x: number[];
  series: Series[];
  /** `y` holds logarithms to base 10, and is labelled with the values themselves. */
  logarithmic?: boolean;
  /** What `x` holds, if not the values themselves: their logarithms to base 10, or dates as days since 1970. */
  xHolds?: 'logarithms' | 'days';
  /** Names that stand for x = 0, 1, 2 and so on. */
  categories?: string[];
  size?: 'small' | 'wide';
}

export interface Section {
  heading: string;
  /** About the charts. */
  caption?: string;
  /** Called only if a page is written. */
  charts?: () => Chart[];
  /** The first row is the header, and the first column names the rows. */
  table?: string[][];
  /** Whether the table's last column holds sentences. */
  endsInRemark?: boolean;
  /** Leaves the table out of the terminal. */
  pageOnly?: boolean;
}

/** What a command found, for the terminal and for the page alike. Every string in it is plain text. */
export interface Report {
  title: string;
  facts: [label: string, value: string][];
  notes: string[];
  sections: Section[];
}
