// The report of a study, or of any other list of trials.
import type { Choice } from '../evaluators/naming.js';
import type { BestTrial, Trial } from '../study/types.js';
import { barsOf, lossAxis, parameterAxis } from './charts.js';
import type { Shown } from './charts.js';
import { supported } from './estimates.js';
import { WORDS } from './run.js';
import type { Goal } from './run.js';
import { MOST_POINTS, MOST_TABLE_ROWS, rowsToDraw } from './thinning.js';
import type { Axis, Chart, Drawing, Report, Series } from './types.js';
import { capitalized, counted, duration, rounded, whole } from './words.js';

/** The parameters that get a panel, and a column of the table. */
const MOST_SHOWN = 60;

/** The trials of one choice are spread over this share of its place, so that they do not hide each other. */
const JITTER = 0.4;

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The journal of an ordinary run does not say when an evaluation began. */
export type Listed = Omit<Trial, 'started'> & Partial<Pick<Trial, 'started'>>;

export interface TrialsView {
  parameters: readonly Shown[];
  /** By id. */
  trials: readonly Listed[];
  goal: Goal;
  /** Why a trial that is done cannot be the best, if it cannot. */
  objection: (trial: Listed) => string | undefined;
  best?: BestTrial;
  importance?: Record<string, number>;
}

export const valueIn = ({ params }: Listed, name: string): Choice | undefined =>
  Object.hasOwn(params, name) ? params[name] : undefined;

/** Less is better. */
const costOf = ({ goal }: TrialsView, { fun = NaN }: Listed): number => (goal === 'maximum' ? -fun : fun);

/** The trials that were better than all before them. */
export function recordsOf(view: TrialsView): Listed[] {
  let least = Infinity;
  return view.trials.filter((trial) => {
    if (!(costOf(view, trial) < least) || view.objection(trial)) return false;
    least = costOf(view, trial);
    return true;
  });
}

function thinned(view: TrialsView, trials: readonly Listed[]): Listed[] {
  return rowsToDraw(trials.length, (i) => -costOf(view, trials[i])).map((i) => trials[i]);
}

/** The loss of each trial against some place, and where trials failed. */
function scatterOf(view: TrialsView, placeOf: (trial: Listed) => number): { y: Axis; series: Series[] } {
  const { trials, best, goal, objection } = view;
  const seriesOf = (label: string, style: Series['style'], some: Listed[], colour?: number): Series => {
    const drawn = thinned(view, some).filter((trial) => !Number.isNaN(placeOf(trial)));
    return { label, style, x: drawn.map(placeOf), y: drawn.map(({ fun = NaN }) => fun), colour };
  };
  const [done, failed] = ['done', 'failed'].map((wanted) => trials.filter(({ state }) => state === wanted));
  const objections = done.map(objection);
  const series = [
    ...Array.from(new Set(objections), (why) => {
      const some = done.filter((_, k) => objections[k] === why);
      return seriesOf(why ?? 'trial', 'points', some, why ? undefined : 0);
    }),
    seriesOf('best', 'rings', best ? [trials[best.id]] : [], 7),
    seriesOf('failed', 'rug', failed, 1),
  ].filter(({ x }) => x.length > 0);
  const losses = thinned(view, done).map(({ fun = NaN }) => fun);
  return { y: lossAxis(WORDS[goal].quantity, losses), series };
}

function progressChart(view: TrialsView): Chart {
  const [{ y, series }, records] = [scatterOf(view, ({ id }) => id), thinned(view, recordsOf(view))];
  const steps = [...records, ...records.slice(-1).map((last) => ({ ...last, id: view.trials.length - 1 }))];
  const [x, losses] = [steps.map(({ id }) => id), steps.map(({ fun = NaN }) => fun)];
  return {
    title: 'Every trial, and the best so far',
    x: { label: 'trial', holds: 'integers' },
    y,
    series: [{ label: 'best so far', style: 'steps', x, y: losses, colour: 2 }, ...series],
    size: 'wide',
  };
}

/** Trials from an earlier space may have other choices, which get places too. */
function parameterChart(view: TrialsView, parameter: Shown): Chart {
  const { name } = parameter;
  const tried = view.trials.map((trial) => valueIn(trial, name)).filter((value) => value !== undefined);
  const choices = parameter.choices && [...new Set([...parameter.choices, ...tried])];
  function placeOf(trial: Listed): number {
    const value = valueIn(trial, name);
    if (choices && value !== undefined) return choices.indexOf(value) + JITTER * (((trial.id * GOLDEN) % 1) - 0.5);
    return typeof value === 'number' ? value : NaN;
  }
  const { y, series } = scatterOf(view, placeOf);
  const unlisted = series.map((one) => ({ ...one, label: undefined }));
  return { title: name, x: parameterAxis({ ...parameter, choices }), y, series: unlisted, size: 'small' };
}

const byImportance = ({ parameters, importance = {} }: TrialsView): Shown[] => {
  const shares = new Map(Object.entries(importance));
  return parameters.toSorted((a, b) => (shares.get(b.name) ?? 0) - (shares.get(a.name) ?? 0)).slice(0, MOST_SHOWN);
};

function importanceDrawing(view: TrialsView): Drawing {
  const { importance, goal } = view;
  if (!importance || view.parameters.length < 2) return { charts: [] };
  const bars = byImportance(view).map(({ name }): [string, number] => [name, 100 * importance[name]]);
  const title = `Each one's share of the variation in the ${WORDS[goal].quantity}`;
  return {
    charts: [{ title, ...barsOf('%', bars) }],
    caption: 'It is estimated from the trials, and is rough while they are few.',
  };
}

const textOf = (value: Choice | undefined): string =>
  typeof value === 'number' && !Number.isSafeInteger(value) ? rounded(value) : value === undefined ? '' : String(value);

function trialsTable(view: TrialsView): string[][] {
  const { parameters, trials, goal, best, objection } = view;
  const names = parameters.slice(0, MOST_SHOWN).map(({ name }) => name);
  const isTimed = trials.some(({ started = NaN, ended = NaN }) => ended > started);
  const rows = trials.slice(0, MOST_TABLE_ROWS).map((trial) => {
    const { id, state, fun, cause, extra, started = NaN, ended = NaN } = trial;
    const standing = state === 'done' ? (id === best?.id ? 'best' : objection(trial)) : cause;
    return [
      String(id),
      state,
      textOf(fun),
      ...names.map((name) => textOf(valueIn(trial, name))),
      ...(isTimed ? [ended > started ? duration(ended - started) : ''] : []),
      [standing, JSON.stringify(extra)].filter(Boolean).join(' '),
    ];
  });
  return [['trial', 'state', WORDS[goal].quantity, ...names, ...(isTimed ? ['time'] : []), ''], ...rows];
}

function bestTable({ parameters, best, importance }: TrialsView): string[][] | undefined {
  const share = (name: string): string[] => (importance ? [`${(100 * importance[name]).toFixed(0)}%`] : []);
  const value = (name: string): string => (best && Object.hasOwn(best.params, name) ? String(best.params[name]) : '');
  const rows = parameters.map(({ name }) => [name, value(name), ...share(name)]);
  return best && [['parameter', 'best', ...(importance ? ['importance'] : [])], ...rows];
}

function factsOf({ trials, best, goal }: TrialsView): Report['facts'] {
  const counts = ['done', 'failed', 'pending'].flatMap((wanted) => {
    const { length } = trials.filter(({ state }) => state === wanted);
    return length > 0 ? [`${whole(length)} ${wanted}`] : [];
  });
  const facts: Report['facts'] = [
    ['Trials', counts.join(', ') || 'none'],
    [`Best ${WORDS[goal].quantity}`, best ? `${best.fun}, in trial ${best.id}` : 'none yet'],
  ];
  if (best?.stderr)
    facts.push(['Expected there', `${supported(best.expected, best.stderr)} ± ${supported(best.stderr, best.stderr)}`]);
  return facts;
}

export function trialsReport(view: TrialsView): Report {
  const { trials, parameters, goal } = view;
  const { doing, quantity } = WORDS[goal];
  const caption =
    trials.length > MOST_POINTS ? 'Evenly spaced trials are drawn, and the best among their neighbours.' : '';
  const panels = (): Drawing => ({
    charts: byImportance(view).map((parameter) => parameterChart(view, parameter)),
    caption: `The ${quantity} against each. A ring marks the best trial, and a cross above a panel one that failed.`,
  });
  return {
    title: `${doing} over ${counted(parameters.length, 'parameter')}`,
    facts: factsOf(view),
    notes: [],
    sections: [
      { heading: capitalized(quantity), draw: () => ({ charts: [progressChart(view)], caption }) },
      { heading: 'Parameters', draw: panels, table: bestTable(view) },
      { heading: 'Which parameters matter', draw: () => importanceDrawing(view) },
      { heading: 'Trials', table: trialsTable(view), total: trials.length, endsInRemark: true },
    ],
    figure: () => [progressChart(view)],
  };
}
