// All that the code above a fit knows of it. There are two backends: native/problem.ts and black-box.ts.
import { range } from '../linalg/dense.js';
import type { Obstacles } from '../search/derivatives/obstacles.js';
import type { Domain } from '../search/domain.js';
import type { Sample, Search } from '../search/protocol.js';
import type { Space } from '../search/space/space.js';
import type { Noise } from '../search/tolerance.js';
import type { FactoredFit } from '../statistics/uncertainty.js';
import type { ScaledLoss } from './robust.js';

/** Where a local fit has ended. `f` is its cost: the sum of the squares of the residuals, or of their robust losses. */
export interface LocalFit extends Sample {
  /** A fit is `'stalled'` if no step gains though its slope is not 0, and `'running'` if it used up its evaluations. */
  status: 'converged' | 'stalled' | 'running' | 'notFinite';
  /** The parameters in which it has converged so loosely that it may be on a slight kink. */
  loose?: readonly number[];
  /** How far rounding or noise may have moved the cost. */
  costError: number;
  /** The parameters that were still moving when the gains had died away. */
  drifting?: readonly number[];
  /** The integers and choices whose neighbours all fit as well. */
  tied?: readonly number[];
  /** What it came to rest against, if it had stalled. */
  obstacles?: Obstacles;
}

/** A fit as it looks near a point. The factor is that of the residuals' Jacobian, with no robust weights, or for a likelihood that of Fisher's information. */
export interface Linearization
  extends Sample, Required<Pick<FactoredFit, 'factor' | 'accuracy' | 'rows'>>, Pick<FactoredFit, 'eliminated'> {
  /** For a likelihood: Pearson's χ². */
  pearson?: number;
  /** That of the cost. */
  gradient: Float64Array;
  costError: number;
  /** The scatter of the cost, if the residuals are noisy or rounded. */
  noise: Noise;
}

export interface BrokenRow {
  row: number;
  /** The model's value there, which under a likelihood may be finite but impossible. */
  value: number;
  /** Such as "it is NaN at index 3". */
  clause: string;
}

export interface RefitOptions {
  /** The parameters that stay at the start. Integers and choices always do. */
  held?: readonly number[];
  /** A cost that is low enough to stop at. */
  goal?: number;
  /** Allows it to stop once its residuals are settled to a few digits. */
  rough?: boolean;
}

/** A nonlinear least-squares problem. Its points are in the coordinates of `space`, which alone says what `log` means. */
export interface FitProblem {
  readonly space: Space;
  readonly domain: Domain;
  /** The loss that makes the cost from the residuals. Without one, it is their sum of squares. */
  robust: ScaledLoss | undefined;

  /** How many more parameters it fits within each evaluation, for as many rows as `residuals` gives. */
  readonly inner?: number;

  /** Fits from a start that may be far from the answer, with every means that the backend has. */
  fit(start: Float64Array): Search<LocalFit>;
  /** Fits again, from near an answer. */
  refit(start: Float64Array, options?: RefitOptions): Search<LocalFit>;
  /** Starts in other basins than that of `x`, which may be lower with one parameter held, if any are known. */
  rivalStarts?(x: Float64Array, held: number): Search<Float64Array[]>;
  /** It costs least at the end of the latest fit. The cost must be finite at `x`. */
  linearize(x: Float64Array): Search<Linearization>;
  /** The cost at each point. */
  evaluate(points: readonly Float64Array[]): Search<Sample[]>;
  /** The residuals of all the rows, or of a fair sample if they are many. */
  residuals(x: Float64Array): Search<Float64Array>;
  /** The row to blame for a cost that is not finite. */
  brokenRow(x: Float64Array): Search<BrokenRow | undefined>;
}

/** What a profile needs. A problem with very many parameters has this much, and no linearization in them all. */
export type Refittable = Omit<FitProblem, 'fit' | 'linearize' | 'brokenRow'>;

export const isLinearizable = (problem: Refittable): problem is FitProblem => 'linearize' in problem;

/** The parameters that have no error, since they are fixed or discrete. */
export const notFitted = ({ space, domain }: Pick<FitProblem, 'space' | 'domain'>): number[] =>
  range(domain.n).filter((j) => !space.isContinuous(j) || !(domain.span(j) > 0));

/** The same problem, with parameter `j` held where `x` has it. */
export const holding = (problem: FitProblem, x: Float64Array, j: number): FitProblem => ({
  space: problem.space,
  domain: problem.domain.holding(x, [j]),
  robust: problem.robust,
  fit: (start) => problem.refit(start, { held: [j] }),
  refit: (start, options) => problem.refit(start, { ...options, held: [j, ...(options?.held ?? [])] }),
  linearize: (at) => problem.linearize(at),
  evaluate: (points) => problem.evaluate(points),
  residuals: (at) => problem.residuals(at),
  brokenRow: (at) => problem.brokenRow(at),
});

/** Whether a fit is lower than another by more than either could be off by. */
export const isLower = (a: LocalFit, b: LocalFit): boolean =>
  a.f < b.f - Math.max(NEGLIGIBLE * b.f, a.costError + b.costError);

/** A gain below this share of the cost is no sign of a better point. */
const NEGLIGIBLE = 1e-10;
