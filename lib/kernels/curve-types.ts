/** What a formula is compiled to: see native/kernels/curve_table.h. */
export type Operation =
  | ('add' | 'subtract' | 'multiply' | 'divide' | 'chain' | 'pow' | 'copy' | 'negate' | 'abs' | 'sqrt')
  | ('min' | 'max' | 'atMost' | 'below' | 'equal' | 'when' | 'floor')
  | ('exp' | 'expm1' | 'log' | 'log1p' | 'sin' | 'cos' | 'tan' | 'asin' | 'acos' | 'atan' | 'sinh' | 'cosh' | 'tanh')
  | ('erf' | 'erfc' | 'gamma' | 'lgamma' | 'digamma' | 'voigt' | 'voigtAlong' | 'voigtAcross' | 'deviance');

/** The local fits of one model's jobs. */
export interface AddonSolver {
  /**
   * Gives each so many more evaluations: on another thread if there is an `onEnd`, which is called however that ends. On
   * this thread it returns false if they take too long, and those that were made then count towards the next call's.
   */
  advance(evaluations: number, onEnd?: () => void): boolean | undefined;
  /** Writes each one's status, evaluations, iterations, cost, the cost's error and point, and its factor of [J r]. */
  read(out: Float64Array, factors?: Float64Array): void;
  /** Stops them for good. They can still be read. */
  cancel(): void;
  close(): void;
}

/** The fit of native/grouped/model.h. */
export interface AddonGroupedSolver extends Omit<AddonSolver, 'read'> {
  /**
   * Writes its state with all the values, and its factor once the levels' own parameters are eliminated. Then come the
   * squares of the columns' lengths before that; each level's status, cost and rank; and the rows taken from its factor.
   */
  read(out: Float64Array, factor: Float64Array, squares: Float64Array, ends: Float64Array, taken: Float64Array): void;
}

/** The addon's copy of some columns. */
export interface NativeColumns {
  /** Copies in a column's next values. False if any is not finite. */
  append(column: number, values: Float64Array): boolean;
  /** Fills `out` with rows of each of the program's outputs in turn. `begin` is a multiple of 256. */
  evaluate(program: Float64Array, x: Float64Array, begin: number, out: Float64Array): void;
  /** Frees the rows before this one. */
  release(row: number): void;
}

/** What native/binding/curve.cpp exports. */
export interface CurveAddon {
  operations: Record<Operation, number>;
  /**
   * One step from a system's initial values, so that a stepper can be tested alone. It gives the step's end, its error, and
   * the point at a share of it. Each is the states, and then the slopes of each.
   */
  takeStep(system: Float64Array, values: Float64Array, stiff: boolean, h: number, share: number): Float64Array;
  Columns: new (rows: number, cols: number) => NativeColumns;
  /**
   * The first four make the model of native/formula/model.h, and `settings` are those of native/nls/. Each job is its
   * first row, its number of rows, their magnitude, its place in `weights` or -1, its start, and its two bounds.
   */
  Solver: new (
    columns: NativeColumns,
    full: Float64Array,
    partial: Float64Array,
    linear: Float64Array,
    settings: Float64Array,
    jobs: Float64Array,
    weights: Float64Array,
  ) => AddonSolver;
  /** Each evaluation gives every level up to `evaluations` of its own. `counts` are the levels' numbers of rows. */
  GroupedSolver: new (
    columns: NativeColumns,
    full: Float64Array,
    partial: Float64Array,
    linear: Float64Array,
    settings: Float64Array,
    evaluations: number,
    own: Float64Array,
    counts: Float64Array,
    magnitude: number,
    start: Float64Array,
    lower: Float64Array,
    upper: Float64Array,
  ) => AddonGroupedSolver;
}
