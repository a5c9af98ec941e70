import { addScaled, clamp, dot, range, vector } from '../linalg/dense.js';
import { safeNorm } from '../linalg/qr.js';
import { effectiveSquares } from '../statistics/robust.js';
import type { RobustLoss } from '../statistics/robust.js';
import { Uncertainty } from '../statistics/uncertainty.js';
import type { Linearization } from '../statistics/uncertainty.js';
import { factorColumn } from './fitting.js';
import type { Fit, Fitting } from './fitting.js';

/** A robust loss, and the residuals of all the rows or of a fair sample. */
export interface Weighting {
  loss: RobustLoss;
  scale: number;
  residuals: Float64Array;
}

/** A parameter whose error is this many times its size is either near 0, or on a plateau. */
const SUSPECT = 100;

/** It is on a plateau if a move of one standard error costs this many times more, or less, than it should. */
const MISJUDGED = 100;

/** A fit that came within this many times its tolerance was not troubled by rounding. */
const SHARP = 10;

/** Residuals are taken to be at least this large beside the observations, so that an exact fit can be probed too. */
const LEAST_NOISE = 1e-12;

/**
 * The parameters that the Jacobian seems to determine, but only as it would any that has run off to where it no longer
 * matters, such as the rate of a decay that is over before the second row.
 */
async function onPlateau(fitting: Fitting, fit: Fit, uncertainty: Uncertainty): Promise<number[]> {
  const { lower, upper, model } = fitting.task;
  const noise = Math.max(Math.sqrt(fit.fun / Math.max(1, uncertainty.dof)), LEAST_NOISE * fitting.magnitude);
  const flat: number[] = [];
  for (const j of lower.keys()) {
    const error = noise * uncertainty.spreads[j];
    if (!(error > SUSPECT * Math.abs(fit.x[j]) && error < Infinity)) continue;
    for (const sign of [1, -1]) {
      const move = addScaled(new Float64Array(lower.length), sign * error, uncertainty.profile(j));
      const x = move.map((step, i) => clamp(fit.x[i] + step, lower[i], upper[i]));
      if (x.some((value, i) => value !== fit.x[i] + move[i])) continue;
      const rise = (await fitting.measure(model.squares, x)).fun - fit.fun - slopeAlong(fit, move);
      if (rise > noise ** 2 / MISJUDGED && rise < noise ** 2 * MISJUDGED) continue;
      flat.push(j);
      break;
    }
  }
  return flat;
}

/** The sum's change to first order, which is not 0 at a bound or at a robust fit. */
const slopeAlong = (fit: Fit, move: Float64Array): number =>
  move.reduce((sum, step, j) => sum + 2 * step * dot(factorColumn(fit, j), factorColumn(fit, move.length)), 0);

/** Each column's relative error. It is far above rounding where the formula cancels, as 1 − exp(−k·t) does near k = 0. */
async function accuracyOf(fitting: Fitting, fit: Fit): Promise<Float64Array | number> {
  const size = fit.x.length;
  const offset = range(size).reduce((sum, i) => sum + fit.factor[i * (size + 1) + size] ** 2, 0);
  if (offset < ((SHARP * fitting.tolerance) ** 2 * fit.fun) / fitting.rows.count) return 0;
  const errors = await fitting.measure(fitting.task.model.rounding, fit.x);
  return vector(size, (j) => safeNorm(factorColumn(errors, j)) / safeNorm(factorColumn(fit, j)) || 0);
}

/** The errors of a fit's parameters. */
export async function assess(fitting: Fitting, fit: Fit, weighting?: Weighting): Promise<Uncertainty> {
  const { lower, upper, model, options } = fitting.task;
  const [size, rows] = [lower.length, fitting.rows.count];
  const plain = weighting ? await fitting.measure(model.squares, fit.x) : fit;
  const fixed = range(size).filter((j) => lower[j] === upper[j]);
  const linearization: Linearization = {
    factor: range(size).map((i) => vector(size, (j) => plain.factor[i * (size + 1) + j])),
    accuracy: await accuracyOf(fitting, plain),
    rows,
    squares: plain.fun,
    absoluteSigma: options.absoluteSigma,
    fixed,
  };
  if (weighting) {
    const { loss, scale, residuals } = weighting;
    linearization.squares = (effectiveSquares(loss, scale, residuals, size - fixed.length) * rows) / residuals.length;
  }
  const uncertainty = new Uncertainty(linearization);
  const flat = await onPlateau(fitting, plain, uncertainty);
  return flat.length > 0 ? new Uncertainty({ ...linearization, flat }) : uncertainty;
}
