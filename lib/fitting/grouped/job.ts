import { addon } from '../../kernels/addon.js';
import type { AddonGroupedSolver } from '../../kernels/curve-types.js';
import type { Rows } from '../../linalg/dense.js';
import type { Programs } from '../native/compiled-formula.js';
import { Descents, packedSettings, stateIn, stateLength, STATUSES, workOf } from '../native/jobs.js';
import type { JobState, SolverSettings } from '../native/jobs.js';
import type { NativeSolver } from '../native/solver.js';
import type { Layout } from './layout.js';

/** The numbers that the addon gives for each level: its status, its cost and its rank. */
const ENTRIES = 3;

/** Where each level's own fit has ended. */
export class LevelEnds {
  readonly entries: Float64Array;
  readonly taken: Float64Array;

  constructor(readonly layout: Layout) {
    const { levels, own, parameters } = layout;
    this.entries = new Float64Array(ENTRIES * levels);
    this.taken = new Float64Array(levels * own.length * (parameters + 1));
  }

  status(level: number): JobState['status'] {
    return STATUSES[this.entries[ENTRIES * level]];
  }

  cost(level: number): number {
    return this.status(level) === 'notFinite' ? Infinity : this.entries[ENTRIES * level + 1];
  }

  /** How many combinations of their own parameters the levels determine in all. */
  get rank(): number {
    return this.entries.reduce((sum, entry, k) => (k % ENTRIES === 2 ? sum + entry : sum), 0);
  }

  /** The rows of the whole Jacobian's triangular factor that belong to a level's own parameters, as points. */
  factor(level: number): Rows {
    const { own, parameters } = this.layout;
    return own.map((_, k) => {
      const first = (level * own.length + k) * (parameters + 1);
      return this.taken.subarray(first, first + parameters);
    });
  }
}

/** Where a grouped fit has got to. `x` has all the values. */
export interface GroupedEnd extends JobState {
  /** That of [J r] at a point, by rows, once the levels' own parameters are eliminated. */
  factor: Float64Array;
  /** Those of J's columns before that. */
  lengths: Float64Array;
  levels: LevelEnds;
}

/** The bounds of all the values. */
export type Limits = Pick<NativeSolver, 'lower' | 'upper'>;

export interface GroupedSettings extends SolverSettings {
  /** The most that a level's fit may make, within each evaluation of the whole. */
  evaluations: number;
}

/** One fit of the shared parameters and of every level's own, in the addon. */
export class GroupedJob extends Descents<AddonGroupedSolver> {
  constructor(
    { rows, magnitude }: NativeSolver,
    readonly layout: Layout,
    { full, partial, linear }: Programs,
    start: Float64Array,
    { lower, upper }: Limits,
    settings: GroupedSettings,
  ) {
    const [{ GroupedSolver }, { evaluations }, { own, counts, levels }] = [addon(), settings, layout];
    const model = [rows.native, full.code, partial.code, linear, packedSettings(settings), evaluations] as const;
    super(
      new GroupedSolver(...model, Float64Array.from(own), new Float64Array(counts), magnitude, start, lower, upper),
      evaluations * levels * workOf(full, rows.count / levels),
    );
  }

  read(): GroupedEnd {
    const { size, parameters } = this.layout;
    const [state, levels] = [new Float64Array(stateLength(size)), new LevelEnds(this.layout)];
    const [factor, squares] = [new Float64Array((parameters + 1) ** 2), new Float64Array(parameters)];
    this.native.read(state, factor, squares, levels.entries, levels.taken);
    const end = stateIn(state);
    return { ...end, f: Number.isNaN(end.f) ? Infinity : end.f, factor, lengths: squares.map(Math.sqrt), levels };
  }
}
