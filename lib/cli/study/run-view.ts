// An ordinary run's journal does not keep its space, so the space is taken from the values that it tried.
import { isSpacedByRatios } from '../../report/charts.js';
import { FEWEST_FOR_IMPORTANCE, infeasibility } from '../../report/study.js';
import { rowsToDraw } from '../../report/thinning.js';
import { recordsOf } from '../../report/trials.js';
import type { Listed, TrialsView } from '../../report/trials.js';
import type { Parameter } from '../../search/space/parameters.js';
import { Analysis } from '../../study/analysis.js';
import { atOnce } from '../../support/work.js';
import type { RecordedRun } from './run-journal.js';

/** The model behind the importances takes about a second for so many trials of so many parameters. */
const [MOST_MODELLED, MOST_PARAMETERS] = [200, 30];

function spanned({ name, choices }: RecordedRun['naming'][number], trials: Listed[]): Parameter {
  if (choices) return { name, choices, min: 0, max: choices.length - 1, log: false, integer: false };
  const values = trials.map(({ params }) => Number(params[name])).filter(Number.isFinite);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  return { name, min, max, log: min > 0 && isSpacedByRatios(values), integer: values.every(Number.isSafeInteger) };
}

export function runView({ naming, expects, trials }: RecordedRun, maximize: boolean): TrialsView {
  const sample = rowsToDraw(trials.length, () => 0, MOST_MODELLED).map((i) => ({ ...trials[i], started: 0 }));
  const parameters = naming.map((named) => spanned(named, sample));
  const goal = expects === 'residuals' ? 'squares' : maximize ? 'maximum' : 'minimum';
  const view: TrialsView = { parameters, trials, goal, objection: (trial) => infeasibility(trial) };
  const last = recordsOf(view).at(-1);
  if (last?.fun === undefined) return view;

  const { id, params, fun, extra } = last;
  const isModelled =
    naming.length <= MOST_PARAMETERS && sample.filter(({ state }) => state === 'done').length >= FEWEST_FOR_IMPORTANCE;
  return {
    ...view,
    best: { id, params, fun, expected: fun, stderr: 0, extra },
    importance: isModelled ? atOnce(new Analysis({ parameters, maximize, seed: 0 }, sample).importance()) : undefined,
  };
}
