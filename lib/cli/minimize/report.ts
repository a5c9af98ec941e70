import type { AnyFit } from '../../inference/result.js';
import type { AnyResult } from '../../search/run/types.js';
import { counted, duration, rounded, whole } from '../output/words.js';
import type { Report, Section } from '../report/report.js';
import { MOST_PATHS } from '../report/trace.js';
import type { WatchedRun } from '../search.js';
import type { CommandProblem, Shown } from './problem.js';

/** Under --least-squares, it has errors and residuals. */
export type Result = AnyResult & Partial<AnyFit & { residuals: Float64Array }>;

/** What is being done, and to which quantity. */
export const WORDS = {
  minimum: { doing: 'Minimizing', quantity: 'loss' },
  maximum: { doing: 'Maximizing', quantity: 'value' },
  squares: { doing: 'Fitting', quantity: 'sum of squares' },
};

const textOf = ({ choices }: Shown, value: number): string => String(choices ? choices[value] : value);

const capitalized = (text: string): string => text[0].toUpperCase() + text.slice(1);

function courseSection(quantity: string, { trace }: WatchedRun<Result>): Section {
  return {
    heading: capitalized(quantity),
    caption: trace.constrained
      ? 'Until a point is feasible, the best is the one that breaks the constraints least.'
      : '',
    charts: () => [
      trace.lossChart(`Best ${quantity} against evaluations`, 0, `best ${quantity}`),
      ...(trace.constrained ? [trace.violationChart()] : []),
    ],
  };
}

function parametersSection(parameters: Shown[], { result: { x, stderr }, trace }: WatchedRun<Result>): Section {
  const errors = stderr && Object.values(stderr);
  return {
    heading: 'Parameters',
    caption: `The path of the best point${parameters.length > MOST_PATHS ? `, for the first ${MOST_PATHS} parameters` : ''}.`,
    charts: () => trace.pathCharts(parameters),
    table: [
      ['parameter', 'start', 'best', ...(errors ? ['standard error'] : [])],
      ...parameters.map((parameter, i) => [
        parameter.name,
        textOf(parameter, parameter.start),
        textOf(parameter, x[i]),
        ...(errors ? [errors[i] === 0 ? '' : rounded(errors[i], 3)] : []),
      ]),
    ],
  };
}

function minimaSection({ parameters, goal }: CommandProblem, minima: NonNullable<Result['minima']>): Section {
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

export function reportOf(
  subject: string,
  problem: CommandProblem,
  found: WatchedRun<Result>,
  failures: number,
): Report {
  const { result, trace, milliseconds } = found;
  const { doing, quantity } = WORDS[problem.goal];
  const facts: Report['facts'] = [[`Best ${quantity}`, String(result.fun)]];
  if (result.extra !== undefined) facts.push(['Extra', JSON.stringify(result.extra)]);
  if (trace.constrained) facts.push(['Violation', rounded(result.violation, 3)]);
  if (result.dof !== undefined) facts.push(['Degrees of freedom', whole(result.dof)]);
  facts.push(
    ['Evaluations', whole(result.nfev) + (failures > 0 ? `, with ${counted(failures, 'failure')}` : '')],
    ['Time', duration(milliseconds)],
    ['Outcome', result.reason === 'error' ? 'An error ended the run.' : result.message],
  );
  return {
    title: `${doing} ${subject}`,
    facts,
    notes: result.reason === 'error' ? result.message.split('\n') : [],
    sections: [
      courseSection(quantity, found),
      parametersSection(problem.parameters, found),
      ...(result.minima?.length ? [minimaSection(problem, result.minima)] : []),
    ],
  };
}
