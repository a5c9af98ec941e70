import type { Matrix } from '../arguments/matrices.js';
import { columnsOf, productsOf } from '../kernels/factorizations.js';
import { divided, dot, range, scaled, times, unit, vector } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import { safeNorm } from '../linalg/qr.js';
import { mapPaced, pause } from '../support/work.js';
import type { Work } from '../support/work.js';
import { directionsOf } from './directions.js';
import { lengthIn, Propagation, spreadOf } from './propagation.js';
import type { Kind, Sensitivities } from './propagation.js';

/** A confidence interval: its lower end, then its upper. */
export type Interval = [lower: number, upper: number];

/** A least-squares fit as it looks near its answer. */
export interface FactoredFit {
  /** The Jacobian of the weighted residuals, by rows, or better its triangular factor. */
  factor: Rows;
  /** A bound on each column's error, as a share of its length. Rounding by default. */
  accuracy?: number | ArrayLike<number>;
  /** If other parameters were eliminated from the factor: how many combinations, and its columns' lengths before. */
  eliminated?: { rank: number; lengths: Float64Array };
  /** The number of residuals. */
  rows: number;
  /** The sum of their squares, or what stands for it in a robust fit. */
  squares: number;
  /** Whether the residuals are known to have a variance of 1. */
  absoluteSigma?: boolean;
  /** The parameters that were not fitted, by index. Their columns are ignored. */
  fixed?: readonly number[];
  /** Those that are known to be undetermined, though their columns do not show it. */
  flat?: readonly number[];
  /** Those of them that have lost their effect. They are taken as known in the errors of the others. */
  idle?: readonly number[];
}

/** What rounding leaves in a column that was computed from a formula, and then factored. */
const ROUNDING = 128 * Number.EPSILON;

/** With the cosines between the parameters' moves in the seen directions, if those are worked out beforehand. */
type Correlated = Sensitivities & { correlations?: Rows };

/** Each of the Jacobian's columns is first divided by its own error, which frees the result from the parameters' units. */
export function* sensitivitiesOf({
  factor,
  accuracy = 0,
  eliminated,
  fixed = [],
  idle = [],
}: Omit<FactoredFit, 'rows' | 'squares'>): Work<Sensitivities> {
  const columns = yield* columnsOf(factor);
  const size = columns.length;
  const errors = columns.map(
    (column, j) =>
      (eliminated?.lengths[j] ?? safeNorm(column)) *
      Math.max(typeof accuracy === 'number' ? accuracy : accuracy[j], ROUNDING),
  );
  const fitted = range(size).filter((j) => !fixed.includes(j));
  const blind = fitted.filter((j) => !(Number.isFinite(errors[j]) && Number.isFinite(1 / errors[j])));
  const usable = fitted.filter((j) => !blind.includes(j) && !idle.includes(j));

  const directions = yield* directionsOf(yield* mapPaced(usable, size, (j) => divided(columns[j], errors[j])));
  const byParameter = (moves: Rows): Work<Rows> =>
    mapPaced(errors, size, (error, j) => {
      const i = usable.indexOf(j);
      return vector(moves.length, (k) => (i < 0 ? 0 : moves[k][i] / error));
    });
  const [seen, unseen] = [yield* byParameter(directions.seen), yield* byParameter(directions.unseen)];
  return { seen, unseen, blind };
}

/** The errors of fitted parameters. Whatever changes along a direction that the data do not see is undetermined. */
export class Uncertainty extends Propagation {
  /** The residuals, less the number of independent combinations of parameters that they determine. */
  readonly dof: number;
  /** 0 for a fixed parameter. Infinite for an undetermined one, and for all if no freedom is left to judge by. */
  readonly stderr: Float64Array;
  readonly undetermined: number[];
  /** The standard errors for residuals of variance 1. */
  readonly spreads: Float64Array;

  readonly #correlations: Rows | undefined;
  #covariance: Matrix<Float64Array> | undefined;

  static *of(fit: FactoredFit): Work<Uncertainty> {
    const sensitivities = yield* sensitivitiesOf(fit);
    const { seen } = sensitivities;
    const units = yield* mapPaced(seen, seen.length, (moves) => divided(moves, safeNorm(moves) || 1));
    const uncertainty = new Uncertainty(fit, { ...sensitivities, correlations: yield* productsOf(units) });
    yield* pause(seen.length ** 2);
    return uncertainty;
  }

  /** @param fit - It stays in its own units, whatever those of the sensitivities. */
  constructor(
    readonly fit: FactoredFit,
    sensitivities: Correlated,
  ) {
    const { rows, squares, absoluteSigma = false, eliminated, fixed = [], flat = [], idle = [] } = fit;
    const { seen, correlations } = sensitivities;
    const dof = Math.max(0, rows - seen[0].length - (eliminated?.rank ?? 0));
    super(
      sensitivities,
      absoluteSigma ? 1 : dof > 0 ? Math.sqrt(squares / dof) : Infinity,
      absoluteSigma ? Infinity : dof,
    );
    [this.dof, this.#correlations] = [dof, correlations];
    const [isFixed, isUnknown] = [new Set(fixed), new Set([...flat, ...idle, ...this.blind])];
    this.spreads = vector(seen.length, (j) => (isUnknown.has(j) ? Infinity : this.#spreadOf(j)));
    this.undetermined = range(seen.length).filter((j) => this.spreads[j] === Infinity && !isFixed.has(j));
    this.stderr = this.spreads.map((spread) => this.errorFor(spread));
  }

  #spreadOf(j: number): number {
    return spreadOf(lengthIn(this.sensitivities, 'seen', j), lengthIn(this.sensitivities, 'unseen', j));
  }

  intervals(x: ArrayLike<number>, level?: unknown): Interval[] {
    const reach = this.reach(level);
    return Array.from(this.stderr, (error, j) => {
      const margin = error === 0 ? 0 : reach * error;
      return [x[j] - margin, x[j] + margin];
    });
  }

  /** The move of all the parameters that shifts parameter `j` by 1 and fits best. */
  profile(j: number): Float64Array {
    const kind = this.#spreadOf(j) < Infinity ? 'seen' : 'unseen';
    const spread = lengthIn(this.sensitivities, kind, j);
    if (!(spread > 0)) return unit(this.stderr.length, j);
    return this.#productsWith(kind, j, (move) => move / spread / spread);
  }

  /** The product of each parameter's moves with those of parameter `j`, which are scaled first to keep it in range. */
  #productsWith(kind: Kind, j: number, scale: (move: number) => number): Float64Array {
    const { [kind]: moves, own } = this.sensitivities;
    const products = times(moves, moves[j].map(scale));
    if (!own) return products;
    const ownMoves = own[kind][j].map(scale);
    return products.map((sum, i) => (own.levels[i] === own.levels[j] ? sum + dot(own[kind][i], ownMoves) : sum));
  }

  /** Moves that each change the residuals by 1, at right angles, and span all that the data see. */
  axes(): Work<Rows> {
    return columnsOf(this.sensitivities.seen);
  }

  /** The same for parameters that change by these amounts, which are not negative, when ours do by 1. */
  inUnits(units: Float64Array): Uncertainty {
    if (units.every((entry) => entry === 1)) return this;
    const { seen, unseen, blind, own } = this.sensitivities;
    const rescaled = (moves: Rows): Rows => moves.map((move, j) => scaled(move, units[j]));
    const vanished = range(units.length).filter((j) => units[j] === 0);
    return new Uncertainty(this.fit, {
      seen: rescaled(seen),
      unseen: rescaled(unseen),
      own: own && { ...own, seen: rescaled(own.seen), unseen: rescaled(own.unseen) },
      correlations: this.#correlations,
      blind: [...blind, ...vanished],
    });
  }

  /** An undetermined parameter's variance is infinite, and its covariances with other fitted ones are NaN. */
  get covariance(): Matrix<Float64Array> {
    return (this.#covariance ??= this.#denseCovariance());
  }

  #denseCovariance(): Matrix<Float64Array> {
    const { stderr, sensitivities } = this;
    const [size, isFixed] = [stderr.length, new Set(this.fit.fixed)];
    const data = new Float64Array(size * size);
    const lengths = vector(size, (j) => lengthIn(sensitivities, 'seen', j) || 1);
    const fitted = range(size).filter((j) => !isFixed.has(j));
    fitted.forEach((i, k) => {
      const correlations =
        this.#correlations?.[i] ??
        this.#productsWith('seen', i, (move) => move / lengths[i]).map((product, j) => product / lengths[j]);
      for (const j of fitted.slice(k)) {
        const known = stderr[i] < Infinity && stderr[j] < Infinity;
        const unknown = i === j ? Infinity : NaN;
        data[i * size + j] = data[j * size + i] = known ? stderr[i] * correlations[j] * stderr[j] : unknown;
      }
    });
    return { data, rows: size, cols: size };
  }
}
