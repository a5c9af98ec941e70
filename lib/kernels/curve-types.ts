/** What a formula is compiled to: see native/kernels/curve_table.h. */
export type Operation =
  | ('add' | 'subtract' | 'multiply' | 'divide' | 'chain' | 'min' | 'max' | 'atMost' | 'pow')
  | ('copy' | 'negate' | 'abs' | 'sqrt' | 'exp' | 'log' | 'log1p' | 'erf' | 'erfc')
  | ('sin' | 'cos' | 'tan' | 'asin' | 'acos' | 'atan' | 'sinh' | 'cosh' | 'tanh');

/** Local fits of one problem from several starts. */
export interface NativeDescents {
  /** Gives each so many more evaluations: on another thread if there is an `onEnd`, which is called however that ends. */
  advance(evaluations: number, onEnd?: () => void): void;
  /** Writes each one's status, evaluations, iterations, sum of squares and point, and the first one's factor of [J r]. */
  read(out: Float64Array, factor?: Float64Array): void;
  /** Stops them for good. They can still be read. */
  cancel(): void;
  close(): void;
}

/** The addon's copy of some columns. */
export interface NativeColumns {
  /** Copies in a column's next values. False if any is not finite. */
  append(column: number, values: Float64Array): boolean;
  /** Fills `out` with rows of each of the program's outputs in turn. `begin` is a multiple of 8,192. */
  evaluate(program: Float64Array, x: Float64Array, begin: number, out: Float64Array): void;
  /** Frees the rows before this one. */
  release(row: number): void;
}

/** What native/binding/curve.cpp exports. */
export interface CurveAddon {
  operations: Record<Operation, number>;
  Columns: new (rows: number, cols: number) => NativeColumns;
  /** The arguments are those of Problem in native/curve/descent.h. `starts` holds one point after another. */
  Descents: new (
    full: Float64Array,
    partial: Float64Array,
    linear: Float64Array,
    lower: Float64Array,
    upper: Float64Array,
    settings: Float64Array,
    starts: Float64Array,
    columns: NativeColumns,
  ) => NativeDescents;
}
