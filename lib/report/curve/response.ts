// The pictures of one response of a fit.
import { band } from '../../curve/bands.js';
import type { FittedCurve } from '../../curve/bands.js';
import { residualsOf } from '../../curve/likelihood.js';
import type { CurveRecord, Measured } from '../../curve/measured.js';
import type { Curve } from '../../curve/predict.js';
import { MOST_POINTS, rowsToDraw } from '../thinning.js';
import type { Chart, Drawing } from '../types.js';
import { axisFor, fitDrawing, MOST_COLOURED, MOST_PANELS, residualChart } from './charts.js';
import type { Subject } from './charts.js';
import { groupOf, holdsNumbers, missOf, rowsByValues, subset, thinned, varyingIn } from './groups.js';
import type { Group } from './groups.js';

/** A curve is drawn for each value of a second column, such as a dose, if that leaves it so many places on average. */
const LEAST_PLACES = 3;

/** The columns whose values part the rows into curves, though no parameter is grouped by them. */
function settingsOf(all: Group): string[] {
  const varying = varyingIn([all]);
  if (varying.length < 2) return [];
  const sample = thinned(all, MOST_POINTS);
  const counts = new Map(varying.map((name) => [name, new Set(Array.from(sample.columns[name])).size]));
  const [along, ...others] = varying.sort((a, b) => Number(counts.get(b)) - Number(counts.get(a)));
  if (!holdsNumbers(all.columns[along]) || Number(counts.get(others[0])) > MOST_COLOURED) return [];
  const curves = rowsByValues(sample, others).size;
  return curves <= MOST_COLOURED && rowsByValues(sample, varying).size >= LEAST_PLACES * curves ? others : [];
}

export class ResponsePictures {
  readonly #all: Group;
  readonly #curve: Curve;

  constructor(
    readonly subject: Subject,
    readonly record: CurveRecord,
    readonly measured: Measured,
  ) {
    const fitted = record.curves.get(subject.target) as FittedCurve;
    this.#curve = fitted.curve;
    this.#all = groupOf('', { ...measured, curve: fitted.curve }, record, (columns) => band(fitted, columns));
  }

  fit(logX?: boolean): Drawing {
    const [all, subject, { levels }] = [this.#all, { ...this.subject, logX }, this.#curve];
    if (all.observed.length === 0) return { charts: [] };
    const { time } = this.record;
    const series = time === undefined ? undefined : varyingIn([all]).filter((name) => name !== time);
    const names = series ?? (levels?.size ? [...levels.keys()] : settingsOf(all));
    if (names.length === 0) return fitDrawing(subject, [all]);
    const parts = Array.from(rowsByValues(all, names), ([title, rows]) => {
      return { title, rows, misfit: rows.reduce((sum, i) => sum + missOf(all, i) ** 2, 0) / rows.length };
    });
    const measure = 'those with the largest mean square of their residuals';
    const ranking = parts.length > MOST_COLOURED ? { total: parts.length, measure } : undefined;
    if (ranking) parts.sort((a, b) => b.misfit - a.misfit);
    const groups = parts.slice(0, MOST_PANELS).map(({ title, rows }) => ({ ...subset(all, rows), title }));
    return fitDrawing(subject, groups, ranking);
  }

  /** Against each column of numbers that varies. */
  residuals(): Chart[] {
    const [{ family, hasSigma }, { y, n }, all] = [this.record, this.measured, this.#all];
    if (y.length === 0) return [];
    const residuals = residualsOf(family, all.predicted, [y, n]);
    const label =
      family !== 'gaussian' ? 'deviance residual' : hasSigma ? '(observed − fit) / sigma' : 'observed − fit';
    const rows = rowsToDraw(y.length, (i) => Math.abs(residuals[i]));
    const heights = rows.map((i) => -residuals[i]);
    const names = varyingIn([all]).filter(
      (name) => holdsNumbers(all.columns[name]) && this.#curve.inputs().includes(name),
    );
    return names.map((name) => {
      const places = rows.map((i) => Number(all.columns[name][i]));
      const title = names.length > 1 ? `Residuals against ${name}` : 'Residuals';
      const chart = residualChart(title, axisFor(this.subject, name, places), label, places, heights);
      return names.length > 1 ? chart : { ...chart, size: 'wide' };
    });
  }
}
