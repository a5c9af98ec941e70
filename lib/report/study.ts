// What the Bayesian method makes of a study's trials, for their report.
import { toConstraints } from '../evaluators/outcome.js';
import { trialsOfRuns } from '../minimize/bayesian.js';
import { CONSTRAINT_TOLERANCE, violationOf } from '../search/feasibility.js';
import { Cube } from '../search/methods/bayesian/cube.js';
import { courses } from '../search/run/course.js';
import { Analysis } from '../study/analysis.js';
import type { Terms } from '../study/analysis.js';
import { outcomeOf } from '../study/ending.js';
import { pointsOf } from '../study/space.js';
import type { Trial } from '../study/types.js';
import { atOnce } from '../support/work.js';
import type { RunResult } from './run.js';
import { trialsReport } from './trials.js';
import type { Listed, TrialsView } from './trials.js';
import type { Report } from './types.js';

export function infeasibility(trial: Listed, terms: Partial<Terms> = {}): string | undefined {
  const { constraints, constraintTolerance = CONSTRAINT_TOLERANCE } = terms;
  const cheap = toConstraints(constraints?.(trial.params) ?? {}, 'the result of constraints');
  return Math.max(violationOf(outcomeOf(trial)), violationOf(cheap)) > constraintTolerance ? 'infeasible' : undefined;
}

/** Fewer results than this say nothing of which parameters matter. */
export const FEWEST_FOR_IMPORTANCE = 5;

export function studyView(terms: Terms, trials: readonly Trial[]): TrialsView {
  const { parameters, maximize } = terms;
  const [analysis, cube] = [new Analysis(terms, trials), new Cube(parameters, [])];
  const verdict = atOnce(analysis.verdict());
  const done = trials.filter(({ state }) => state === 'done');
  const objections = new Map(
    done.map((trial) => {
      const [x] = pointsOf(parameters, [trial.params]);
      return [trial.id, cube.contains(x) ? infeasibility(trial, terms) : 'outside the space'];
    }),
  );
  return {
    parameters,
    trials,
    goal: maximize ? 'maximum' : 'minimum',
    objection: ({ id }) => objections.get(id),
    best: verdict?.feasible ? verdict.best : undefined,
    importance: verdict && done.length >= FEWEST_FOR_IMPORTANCE ? atOnce(analysis.importance()) : undefined,
  };
}

/** The report of a run, with the pictures of its study in place of its own if it had one. Its own tables stay. */
export function withTrials(report: Report, result: RunResult): Report {
  const study = trialsOfRuns.get(courses.of(result).course);
  if (!study) return report;
  const { sections, figure } = trialsReport(studyView(study.terms, study.trials));
  const tableUnder = (heading: string): string[][] | undefined =>
    report.sections.find((own) => own.heading === heading)?.table;
  const merged = sections.map((section) => {
    const table = tableUnder(section.heading);
    return table ? { ...section, table } : { ...section, pageOnly: true };
  });
  return { ...report, sections: merged, figure };
}
