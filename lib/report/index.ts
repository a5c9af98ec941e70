/**
 * Pictures of results: a page to read, and a figure for a paper.
 *
 * @module madam-opt/report
 */
import * as check from '../arguments/checks.js';
import { wrongType } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import type { CurveFits } from '../curve/each/index.js';
import { eachRecords } from '../curve/each/result.js';
import { curveRecords } from '../curve/measured.js';
import type { CurveResult } from '../curve/types.js';
import type { LinearModel } from '../fit/index.js';
import { linearSamples } from '../fit/sample.js';
import { courses } from '../search/run/course.js';
import { Study } from '../study/index.js';
import { eachReport } from './curve/each.js';
import { curveReport } from './curve/single.js';
import { figureOf } from './figure.js';
import { linearReport, sampledFit } from './linear.js';
import { pageOf } from './page.js';
import { runReport } from './run.js';
import type { RunResult } from './run.js';
import { studyView, withTrials } from './study.js';
import { trialsReport } from './trials.js';
import type { FigureOptions, Report } from './types.js';

export type { FigureOptions } from './types.js';

/** A study, or what `minimize`, `leastSquares`, `curveFit`, `curveFitEach` or `fit` resolved to. A copy will not do. */
export type Reportable = { fun: number; nfev: number } | CurveFits | LinearModel | Pick<Study<unknown>, 'trials'>;

/** The options of {@link report}. */
export interface ReportOptions {
  /** The page's title and heading, as plain text. */
  title?: string;
}

function reportOn(result: Reportable): Report {
  if (result instanceof Study) return trialsReport(studyView(result.core.terms, result.core.trials()));
  if (curveRecords.has(result)) return curveReport({ result: result as CurveResult });
  if (courses.has(result)) return withTrials(runReport({ result: result as RunResult }), result as RunResult);
  if (linearSamples.has(result)) return linearReport(sampledFit(result as LinearModel));
  if (eachRecords.has(result)) return eachReport({ fits: result as CurveFits, by: eachRecords.of(result).by ?? 'row' });
  const wanted =
    'a study, or what minimize, leastSquares, curveFit, curveFitEach or fit resolved to, and not a copy or a promise';
  throw wrongType('result', wanted, result);
}

const label: check.Check<string> = (value, name) => (value === '' ? value : check.text(value, name));

/** Less would leave no room for the data between the labels. */
const size = check.numberThat('a number of pixels from 100 to 100000', (pixels) => pixels >= 100 && pixels <= 1e5);

const figureOptions = {
  logX: check.boolean,
  logY: check.boolean,
  xLabel: label,
  yLabel: label,
  width: size,
  height: size,
};

/**
 * A result's tables and charts, as one HTML page that works offline. It is the page of the command's `--report`.
 *
 * @example
 * ```js
 * writeFileSync('fit.html', report(await curveFit('y = a * exp(-k * t)', { t, y })));
 * ```
 */
export function report(result: Reportable, options?: ReportOptions): string {
  const given = parseOptions({ title: check.text }, options);
  return pageOf({ ...reportOn(result), ...given });
}

/**
 * A result's main plot, as SVG that a drawing program can edit: a fit's data and curve, or a search's best loss so far.
 *
 * @example
 * ```js
 * writeFileSync('fit.svg', figure(fit, { logX: true, xLabel: 'Dose (µM)', width: 340 }));
 * ```
 */
export function figure(result: Reportable, options?: FigureOptions): string {
  return figureOf(reportOn(result), parseOptions(figureOptions, options));
}
