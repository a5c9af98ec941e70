// The report of minimize or leastSquares.
import type { AnyFit } from '../inference/result.js';
import { courses, MOST_PATHS } from '../search/run/course.js';
import type { Moment } from '../search/run/course.js';
import type { AnyResult } from '../search/run/types.js';
import { lossAxis, parameterAxis } from './charts.js';
import type { Shown } from './charts.js';
import { residualChart } from './curve/charts.js';
import { MOST_TABLE_ROWS, rowsToDraw } from './thinning.js';
import type { Axis, Chart, Drawing, Report, Section } from './types.js';
import { capitalized, counted, duration, rounded, whole } from './words.js';

/** That of least squares has errors and residuals. */
export type RunResult = AnyResult & Partial<AnyFit>;

export interface RunView {
  result: RunResult;
  /** For a start that is an array: what its entries are called. */
  names?: string[];
}

/** What is being done, and to which quantity. */
export const WORDS = {
  minimum: { doing: 'Minimizing', quantity: 'loss' },
  maximum: { doing: 'Maximizing', quantity: 'value' },
  squares: { doing: 'Fitting', quantity: 'sum of squares' },
};

export type Goal = keyof typeof WORDS;

/** The improvements, and then the result. */
function momentsOf(result: RunResult): Moment[] {
  return [...courses.of(result).course.moments(), result].filter(({ fun }) => Number.isFinite(fun));
}

function stepChart(title: string, y: Axis, moments: Moment[], heights: number[], colour: number): Chart {
  const x = moments.map(({ nfev }) => nfev);
  return {
    title,
    x: { label: 'evaluations', holds: 'integers' },
    y,
    series: [
      { style: 'steps', x, y: heights, colour },
      { style: 'points', x: x.slice(-1), y: heights.slice(-1), colour },
    ],
  };
}

export function lossChart(result: RunResult, title: string, label = 'best loss'): Chart {
  const moments = momentsOf(result);
  const losses = moments.map(({ fun }) => fun);
  return stepChart(title, lossAxis(label, losses), moments, losses, 0);
}

function courseSection(result: RunResult, quantity: string, loss: () => Chart): Section {
  function draw(): Drawing {
    if (!courses.of(result).course.constrained) return { charts: [{ ...loss(), size: 'wide' }] };
    const moments = momentsOf(result);
    const violations = moments.map(({ violation }) => violation);
    const title = 'Its violation of the constraints';
    return {
      charts: [loss(), stepChart(title, lossAxis('violation', violations), moments, violations, 2)],
      caption: 'Until a point is feasible, the best is the one that breaks the constraints least.',
    };
  }
  return { heading: capitalized(quantity), draw };
}

const textOf = ({ choices }: Shown, value: number): string => String(choices ? choices[value] : value);

function parametersSection(result: RunResult, parameters: Shown[]): Section {
  const [{ x, stderr }, { start }] = [result, courses.of(result).course];
  const errors = stderr && Object.values(stderr);
  function paths(): Chart[] {
    const moments = momentsOf(result);
    return parameters.slice(0, MOST_PATHS).map((parameter, i) => {
      const path = moments.map((moment) => moment.x[i]);
      return {
        ...stepChart(parameter.name, { ...parameterAxis(parameter), label: '' }, moments, path, 1),
        size: 'small',
      };
    });
  }
  const caption = `The path of the best point${x.length > MOST_PATHS ? `, for the first ${MOST_PATHS} parameters` : ''}.`;
  return {
    heading: 'Parameters',
    draw: () => ({ charts: paths(), caption }),
    table: [
      ['parameter', 'start', 'best', ...(errors ? ['standard error'] : [])],
      ...parameters.map((parameter, i) => [
        parameter.name,
        i < start.length ? textOf(parameter, start[i]) : '',
        textOf(parameter, x[i]),
        ...(errors ? [errors[i] === 0 ? '' : rounded(errors[i], 3)] : []),
      ]),
    ],
    total: x.length,
  };
}

function residualsSection(residuals: Float64Array): Section {
  function chart(): Chart {
    const rows = rowsToDraw(residuals.length, (i) => Math.abs(residuals[i]));
    const heights = rows.map((i) => residuals[i]);
    return residualChart('At the best point', { label: 'index', holds: 'integers' }, 'residual', rows, heights);
  }
  return { heading: 'Residuals', draw: () => ({ charts: [{ ...chart(), size: 'wide' }] }) };
}

function minimaSection(minima: NonNullable<RunResult['minima']>, parameters: Shown[], goal: Goal): Section {
  const cell = (parameter: Shown, value: number): string =>
    parameter.choices ? textOf(parameter, value) : rounded(value);
  const [heading, one] = goal === 'maximum' ? ['Maxima', 'maximum'] : ['Minima', 'minimum'];
  return {
    heading,
    table: [
      [one, WORDS[goal].quantity, ...parameters.map(({ name }) => name)],
      ...minima.map(({ x, fun }, k) => [String(k + 1), rounded(fun), ...parameters.map((each, i) => cell(each, x[i]))]),
    ],
  };
}

export function runReport({ result, names }: RunView): Report {
  const [{ course, elapsed }, { residuals, minima, failures }] = [courses.of(result), result];
  const goal = residuals ? 'squares' : course.sign < 0 ? 'maximum' : 'minimum';
  const { doing, quantity } = WORDS[goal];
  const listed = names?.length ?? Math.min(result.x.length, MOST_TABLE_ROWS);
  const parameters: Shown[] = [
    ...(course.space.parameters ?? Array.from({ length: listed }, (_, i) => ({ name: names?.[i] ?? `x[${i}]` }))),
  ];
  const facts: Report['facts'] = [[`Best ${quantity}`, String(result.fun)]];
  if (result.extra !== undefined) facts.push(['Extra', JSON.stringify(result.extra)]);
  if (course.constrained) facts.push(['Violation', rounded(result.violation, 3)]);
  if (result.dof !== undefined) facts.push(['Degrees of freedom', whole(result.dof)]);
  facts.push(
    ['Evaluations', whole(result.nfev) + (failures > 0 ? `, with ${counted(failures, 'failure')}` : '')],
    ['Time', duration(elapsed)],
    ['Outcome', result.reason === 'error' ? 'An error ended the run.' : result.message],
  );
  const loss = (): Chart => lossChart(result, `Best ${quantity} against evaluations`, `best ${quantity}`);
  return {
    title: `${doing} over ${counted(result.x.length, 'parameter')}`,
    facts,
    notes: result.reason === 'error' ? result.message.split('\n') : [],
    sections: [
      courseSection(result, quantity, loss),
      parametersSection(result, parameters),
      ...(residuals?.length ? [residualsSection(residuals)] : []),
      ...(minima?.length ? [minimaSection(minima, parameters, goal)] : []),
    ],
    figure: () => [loss()],
  };
}
