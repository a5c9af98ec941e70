import type { Matrix } from '../arguments/matrices.js';
import { columnsOf, productsOf } from '../kernels/factorizations.js';
import { divided, range, scaled, times, unit, vector } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import { safeNorm } from '../linalg/qr.js';
import { mapPaced, pause } from '../support/work.js';
import type { Work } from '../support/work.js';
import { directionsOf } from './directions.js';
import { Propagation, spreadOf } from './propagation.js';
import type { Sensitivities } from './propagation.js';

/** A confidence interval: its lower end, then its upper. */
export type Interval = [lower: number, upper: number];

/** A least-squares fit as it looks near its answer. */
export interface FactoredFit {
  /** The Jacobian of the weighted residuals, by rows, or better its triangular factor. */
  factor: Rows;
  /** A bound on each column's error, as a share of its length. Rounding by default. */
  accuracy?: number | ArrayLike<number>;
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

/** With the cosines between the parameters' moves in the seen directions. */
type Correlated = Sensitivities & { correlations: Rows };

/** Each of the Jacobian's columns is first divided by its own error, which frees the result from the parameters' units. */
function* sensitivitiesOf({ factor, accuracy = 0, fixed = [], idle = [] }: FactoredFit): Work<Correlated> {
  const columns = yield* columnsOf(factor);
  const size = columns.length;
  const errors = columns.map(
    (column, j) => safeNorm(column) * Math.max(typeof accuracy === 'number' ? accuracy : accuracy[j], ROUNDING),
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
  const correlations = yield* productsOf(yield* mapPaced(seen, size, (moves) => divided(moves, safeNorm(moves) || 1)));
  return { seen, unseen, correlations, blind };
}

/** The errors of fitted parameters. Whatever changes along a direction that the data do not see is undetermined. */
export class Uncertainty extends Propagation {
  /** The residuals, less the number of independent combinations of parameters that they determine. */
  readonly dof: number;
  /** 0 for a fixed parameter. Infinite for an undetermined one, and for all if no freedom is left to judge by. */
  readonly stderr: Float64Array;
  /** An undetermined parameter's variance is infinite, and its covariances with other fitted ones are NaN. */
  readonly covariance: Matrix<Float64Array>;
  readonly undetermined: number[];
  /** The standard errors for residuals of variance 1. */
  readonly spreads: Float64Array;

  readonly #correlations: Rows;

  static *of(fit: FactoredFit): Work<Uncertainty> {
    const uncertainty = new Uncertainty(fit, yield* sensitivitiesOf(fit));
    yield* pause(uncertainty.covariance.data.length);
    return uncertainty;
  }

  /** @param fit - It stays in its own units, whatever those of the sensitivities. */
  private constructor(
    readonly fit: FactoredFit,
    sensitivities: Correlated,
  ) {
    const { rows, squares, absoluteSigma = false, fixed = [], flat = [], idle = [] } = fit;
    const { seen, unseen, blind, correlations } = sensitivities;
    const dof = Math.max(0, rows - seen[0].length);
    super(
      sensitivities,
      absoluteSigma ? 1 : dof > 0 ? Math.sqrt(squares / dof) : Infinity,
      absoluteSigma ? Infinity : dof,
    );
    [this.dof, this.#correlations] = [dof, correlations];
    const fitted = range(seen.length).filter((j) => !fixed.includes(j));
    this.spreads = vector(seen.length, (j) =>
      flat.includes(j) || idle.includes(j) || blind.includes(j) ? Infinity : spreadOf(seen[j], unseen[j]),
    );
    this.undetermined = fitted.filter((j) => this.spreads[j] === Infinity);
    this.stderr = this.spreads.map((spread) => this.errorFor(spread));
    this.covariance = this.#covariance(fitted);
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
    const { seen, unseen } = this.sensitivities;
    const moves = spreadOf(seen[j], unseen[j]) < Infinity ? seen : unseen;
    const spread = safeNorm(moves[j]);
    return spread > 0
      ? times(
          moves,
          moves[j].map((move) => move / spread / spread),
        )
      : unit(moves.length, j);
  }

  /** Moves that each change the residuals by 1, at right angles, and span all that the data see. */
  axes(): Work<Rows> {
    return columnsOf(this.sensitivities.seen);
  }

  /** The same for parameters that change by these amounts, which are not negative, when ours do by 1. */
  inUnits(units: Float64Array): Uncertainty {
    if (units.every((entry) => entry === 1)) return this;
    const { seen, unseen, blind } = this.sensitivities;
    const rescaled = (moves: Rows): Rows => moves.map((move, j) => scaled(move, units[j]));
    const vanished = range(units.length).filter((j) => units[j] === 0);
    return new Uncertainty(this.fit, {
      seen: rescaled(seen),
      unseen: rescaled(unseen),
      correlations: this.#correlations,
      blind: [...blind, ...vanished],
    });
  }

  #covariance(fitted: number[]): Matrix<Float64Array> {
    const size = this.stderr.length;
    const data = new Float64Array(size * size);
    const correlations = this.#correlations;
    const { stderr } = this;
    fitted.forEach((i, k) => {
      for (const j of fitted.slice(k)) {
        const known = stderr[i] < Infinity && stderr[j] < Infinity;
        data[i * size + j] = data[j * size + i] = known
          ? stderr[i] * correlations[i][j] * stderr[j]
          : i === j
            ? Infinity
            : NaN;
      }
    });
    return { data, rows: size, cols: size };
  }
}
