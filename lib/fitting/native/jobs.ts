import type { Program } from '../../formula/compile.js';
import { addon } from '../../kernels/addon.js';
import { awaitTurn, inBackground } from '../../kernels/background.js';
import type { AddonSolver } from '../../kernels/curve-types.js';
import type { Turn } from '../../kernels/turns.js';
import { range } from '../../linalg/dense.js';
import type { Sample } from '../../search/protocol.js';
import { pause } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { Programs } from './compiled-formula.js';
import { SHORT_WORK } from './rows.js';
import type { NativeRows } from './rows.js';

// In the order of native/nls/iteration.h, which explains these and the settings.
export const STATUSES = ['running', 'converged', 'target', 'stalled', 'notFinite'] as const;
export const PROJECTIONS = ['never', 'atStart', 'always'] as const;

export interface SolverSettings {
  projection: (typeof PROJECTIONS)[number];
  tolerance: number;
  target: number;
  longestStep?: number;
}

/** One local fit, as in native/nls/model.h. Its points are in the user's values. */
export interface Job {
  begin: number;
  count: number;
  weights?: Float64Array;
  magnitude: number;
  start: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** Where a job has got to. `f` is NaN until a point has been finite. */
export interface JobState extends Sample {
  status: (typeof STATUSES)[number];
  costError: number;
  nfev: number;
  nit: number;
}

/** A job with the triangular factor of [J r] where it ended, by rows. */
export interface FactoredJob extends JobState {
  factor: Float64Array;
}

/** What a step's own algebra costs, counted as rows for each parameter. */
const STEP_ROWS = 40;

/** What one evaluation costs: a pass of a program over so many rows, their factor, and the step. */
export const workOf = ({ cost, outputs }: Program, rows: number): number =>
  (cost + outputs ** 2 / 2) * (rows + STEP_ROWS * (outputs - 1));

/** The numbers that come before the points of a job, and before the point of its state. */
const HEADER = { job: 4, state: 5 };

/** The jobs and their weights, as the addon takes them. */
function pack(jobs: readonly Job[], size: number): [Float64Array, Float64Array] {
  const width = HEADER.job + 3 * size;
  const packed = new Float64Array(jobs.length * width);
  const allWeights = new Float64Array(jobs.reduce((sum, { weights }) => sum + (weights?.length ?? 0), 0));
  let place = 0;
  jobs.forEach(({ begin, count, magnitude, weights, start, lower, upper }, i) => {
    const at = i * width;
    [packed[at], packed[at + 1], packed[at + 2], packed[at + 3]] = [begin, count, magnitude, weights ? place : -1];
    packed.set(start, at + HEADER.job);
    packed.set(lower, at + HEADER.job + size);
    packed.set(upper, at + HEADER.job + 2 * size);
    if (weights) allWeights.set(weights, (place += weights.length) - weights.length);
  });
  return [packed, allWeights];
}

export const packedSettings = ({ projection, tolerance, target, longestStep = 0 }: SolverSettings): Float64Array =>
  Float64Array.of(PROJECTIONS.indexOf(projection), tolerance, target, longestStep);

/** Room for the state of a job with so many parameters. */
export const stateLength = (size: number): number => HEADER.state + size;

export function stateIn(packed: Float64Array): JobState {
  const x = packed.subarray(HEADER.state);
  return { status: STATUSES[packed[0]], nfev: packed[1], nit: packed[2], f: packed[3], costError: packed[4], x };
}

/** One of the addon's solvers. */
export class Descents<Native extends Omit<AddonSolver, 'read'>> {
  /** How many evaluations of each job are still short work. */
  #short: number;

  /** @param work - That of one evaluation of each. */
  constructor(
    protected readonly native: Native,
    work: number,
  ) {
    this.#short = Math.floor(SHORT_WORK / work);
  }

  /**
   * Gives each up to so many more evaluations, and returns how many. The first few are made on this thread, unless they turn
   * out long, and the rest on another, once the turn has come. Stopping the run stops them.
   */
  *advance(evaluations: number, turn?: Turn): Work<number> {
    const here = Math.min(evaluations, this.#short);
    this.#short -= here;
    if (here > 0 && this.native.advance(here)) return here;
    this.#short = 0;
    if (turn) yield* awaitTurn(turn);
    yield* inBackground(
      (onEnd) => this.native.advance(Math.min(evaluations, 2 ** 31), onEnd),
      () => this.native.cancel(),
    );
    return evaluations;
  }

  close(): void {
    this.native.close();
  }
}

/** Jobs of one model, in the addon's solver. */
export class Jobs extends Descents<AddonSolver> {
  readonly #size: number;
  readonly #count: number;

  constructor(rows: NativeRows, { full, partial, linear }: Programs, jobs: readonly Job[], settings: SolverSettings) {
    const size = jobs[0].start.length;
    const both = { ...full, cost: full.cost + (settings.projection === 'never' ? 0 : partial.cost) };
    super(
      new (addon().Solver)(rows.native, full.code, partial.code, linear, packedSettings(settings), ...pack(jobs, size)),
      jobs.reduce((work, { count }) => work + workOf(both, count), 0),
    );
    [this.#size, this.#count] = [size, jobs.length];
  }

  /** @param factors - Gets each one's triangular factor of [J r], by rows. */
  read(factors?: Float64Array): JobState[] {
    const width = stateLength(this.#size);
    const out = new Float64Array(this.#count * width);
    this.native.read(out, factors);
    return range(this.#count).map((i) => stateIn(out.subarray(i * width, (i + 1) * width)));
  }
}

/** The cost and the factor at one point, on all the rows. It is no part of a search, so no budget counts it. */
export function* measure(rows: NativeRows, programs: Programs, x: Float64Array, magnitude = 0): Work<FactoredJob> {
  const job = { begin: 0, count: rows.count, magnitude, start: x, lower: x, upper: x };
  const jobs = new Jobs(rows, programs, [job], { projection: 'never', tolerance: 0, target: -1 });
  try {
    yield* jobs.advance(1);
    yield* pause();
    const factor = new Float64Array((x.length + 1) ** 2);
    return { factor, ...jobs.read(factor)[0] };
  } finally {
    jobs.close();
  }
}
