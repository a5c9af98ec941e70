// Many starts for differential equations. A trajectory from a poor start soon falls out of step with the data, and the cost
// over all the rows then has a minimum for every slip. So most rounds fit the earliest rows first, and go on to spans that
// grow (Michalik, Hannemann and Marquardt's incremental single shooting, 2009).
import type { Programs } from '../../fitting/native/compiled-formula.js';
import type { JobState } from '../../fitting/native/jobs.js';
import type { NativeRows } from '../../fitting/native/rows.js';
import type { NativeSolver, SurveyOptions } from '../../fitting/native/solver.js';
import { ACCURACY, withAccuracy } from '../../formula/system.js';
import { clamp, range } from '../../linalg/dense.js';
import { iteration } from '../../search/protocol.js';
import type { Sample, Search } from '../../search/protocol.js';
import type { Parameter } from '../../search/space/parameters.js';
import { mapPaced } from '../../support/work.js';
import type { StartDistribution } from './distribution.js';
import { Magnitudes } from './magnitudes.js';
import { DistinctMinima } from './minima.js';
import { DESCENT, DRAW_COST, ranked, ROUGH } from './multistart.js';
import type { Exploration } from './multistart.js';
import type { Timeline } from './timeline.js';

/** Enough to tell a good start from a poor one, which is given up early. */
const LOOSE = { tolerance: 1e-3, finest: 1e-3 };

/** That is after so many steps, and some for each row, as a curve has no more detail than its rows show. Full accuracy takes more. */
const STEPS = { least: 1000, perRow: 3, accurate: 10 };

/** A round draws so many starts, and descends from the best and from some others. */
const [BATCH, PROMISING, ARBITRARY] = [64, 8, 4];

/** The evaluations on each span before the last. */
const EARLY_DESCENT = 15;

/** So many ends of a round are fitted at full accuracy, if their sums are within this many times the best. */
const [FINALISTS, CONTENDING] = [4, 1.1];

/** A step changes the logarithms by no more than this, or a rate could vanish at once and never come back. */
const LONGEST_STEP = 2;

/** The search ends after so many rounds with no gain: the first if only scatter is left, and else the second. */
const PATIENCE = { fitting: 3, missing: 16 };

/** It also ends after so many rounds in all. */
const MOST_ROUNDS = 40;

interface Round {
  grows: boolean;
  /** Most parameters are rates and amounts, which keep their signs and are best fitted by their logarithms. */
  inLogarithms: boolean;
  /** Whether it draws only a part of a good fit again (iterated local search). */
  varies: boolean;
}

/** They take turns. */
const ROUNDS: Round[] = [
  { grows: true, inLogarithms: true, varies: false },
  { grows: false, inLogarithms: true, varies: false },
  { grows: true, inLogarithms: false, varies: false },
  { grows: true, inLogarithms: true, varies: true },
];

const pointsOf = (samples: readonly Sample[]): Float64Array[] => samples.map(({ x }) => x);

export class Shooting {
  readonly #spans: NativeRows[];
  /** The rows of the sample. */
  readonly #rows: NativeRows;
  readonly #steps: number;

  constructor(
    readonly solver: NativeSolver,
    readonly timeline: Timeline,
    readonly parameters: readonly Parameter[],
    readonly random: StartDistribution,
  ) {
    this.#spans = timeline.spans(parameters.filter(({ min, max }) => min < max).length + 1);
    this.#rows = timeline.scalar.sample.rows;
    this.#steps = STEPS.least + STEPS.perRow * this.#rows.count;
  }

  /** The distinct minima on the sample, best first. */
  *explore({ programs, kept, seeds, effort }: Exploration): Search<DistinctMinima> {
    const { solver, timeline } = this;
    const [minima, magnitudes] = [
      new DistinctMinima(this.#rows.count, solver.magnitude),
      new Magnitudes(timeline, kept),
    ];
    // No other start can do better than a fit that is as exact as the integration.
    const enough = Math.max(solver.control.task.target ?? 0, (timeline.system.tolerance * solver.magnitude) ** 2);
    yield* this.#confirm(programs, seeds, minima);
    for (
      let round = 0, idle = 0, patience = PATIENCE.missing;
      round < effort * MOST_ROUNDS && idle < effort * patience && solver.spare > DESCENT;
      round++, idle++
    ) {
      const kind = ROUNDS[round % ROUNDS.length];
      const starts = yield* mapPaced(range(BATCH), DRAW_COST * programs.full.length, () =>
        this.#draw(kind, magnitudes, kind.varies ? this.#part(minima.list, kept) : kept),
      );
      const ends = yield* this.#descend(kind, this.#loosely(programs), starts);
      const lowest = Math.min(...[...ends, ...minima.list].map(({ f }) => f));
      const finalists = ends.filter(({ f }) => f <= CONTENDING * lowest);
      if (yield* this.#confirm(programs, pointsOf(finalists), minima)) {
        [idle, patience] = [-1, timeline.missesTrend(minima.list[0].x) ? PATIENCE.missing : PATIENCE.fitting];
      }
      yield* iteration();
      if (minima.list.some(({ f }) => this.#inAllRows(f) <= enough)) break;
    }
    return minima;
  }

  #loosely(programs: Programs): Programs {
    return { ...programs, full: withAccuracy(programs.full, { ...LOOSE, mostSteps: this.#steps }) };
  }

  #inAllRows(sum: number): number {
    return (sum * this.solver.rows.count) / this.#rows.count;
  }

  /** The template, with new values in place of NaN. */
  #draw({ inLogarithms }: Round, magnitudes: Magnitudes, template: Float64Array): Float64Array {
    const { random, parameters } = this;
    const sizes = magnitudes.draw(random);
    return template.map((value, j) =>
      Number.isNaN(value) ? random.within(parameters[j], inLogarithms ? sizes[j] : random.signed(sizes[j])) : value,
    );
  }

  /** A good fit, less about a third of the values that are not kept. */
  #part(minima: readonly Sample[], kept: Float64Array): Float64Array {
    const { random } = this;
    return minima.length > 0
      ? random.pick(minima.slice(0, 3)).x.map((value, j) => (random.happens(1 / 3) ? kept[j] : value))
      : kept;
  }

  /** The ends that the likeliest of these starts lead to. */
  *#descend({ grows, inLogarithms }: Round, programs: Programs, drawn: Float64Array[]): Search<Sample[]> {
    const { random } = this;
    const spans = [
      ...(grows ? this.#spans.slice(random.below(Math.ceil(this.#spans.length / 2) || 1)) : []),
      this.#rows,
    ];
    const screened = yield* this.#survey(spans[0], programs, drawn, 1);
    let ends: Sample[] = [
      ...screened.slice(0, PROMISING),
      ...random.shuffled(screened.slice(PROMISING)).slice(0, ARBITRARY),
    ];
    for (const rows of spans) {
      const most = rows === this.#rows ? DESCENT : EARLY_DESCENT;
      ends = yield* inLogarithms
        ? this.#byLogarithms(rows, pointsOf(ends), most)
        : this.#survey(rows, programs, pointsOf(ends), most);
    }
    const finalists = this.#finalistsAmong(ends);
    // Only now may a value change its sign.
    return inLogarithms ? yield* this.#survey(this.#rows, programs, pointsOf(finalists), DESCENT) : finalists;
  }

  /** Those that are nearly as low as the best take their chance, or a loose integration would always favour one twin. */
  #finalistsAmong(ends: Sample[]): Sample[] {
    const level = ({ f }: Sample): number => Math.max(f, CONTENDING * ends[0].f);
    const others = this.random.shuffled(ends.slice(1)).sort((a, b) => level(a) - level(b));
    return [...ends.slice(0, 1), ...others].slice(0, FINALISTS);
  }

  *#byLogarithms(rows: NativeRows, starts: Float64Array[], most: number): Search<Sample[]> {
    const { lower, upper } = this.solver;
    const isLog = Array.from(lower, (least, j) => least < upper[j] && upper[j] > 0 && starts.every((x) => x[j] >= 0));
    const inward = (x: Float64Array): Float64Array =>
      x.map((value, j) => (isLog[j] ? Math.log(Math.max(value, 0) || Number.MIN_VALUE) : value));
    const outward = (x: Float64Array): Float64Array =>
      x.map((value, j) => (isLog[j] ? clamp(Math.exp(value), lower[j], upper[j]) : value));
    const programs = this.#loosely(yield* this.timeline.scalar.model.inLogarithms(isLog));
    const options = { box: { lower: inward(lower), upper: inward(upper) }, longestStep: LONGEST_STEP };
    return (yield* this.#survey(rows, programs, starts.map(inward), most, options)).map(({ x, f }) => ({
      x: outward(x),
      f,
    }));
  }

  /** Fits at full accuracy, and says whether any found a new best minimum. The best is kept in case a limit ends the search. */
  *#confirm(programs: Programs, starts: Float64Array[], minima: DistinctMinima): Search<boolean> {
    const full = withAccuracy(programs.full, { ...ACCURACY, mostSteps: STEPS.accurate * this.#steps });
    const ends = yield* this.#survey(this.#rows, { ...programs, full }, starts, DESCENT);
    if (ends.length > 0) yield* this.solver.report(0, 0, { x: ends[0].x, f: this.#inAllRows(ends[0].f) });
    return ends.map((end) => minima.offer(end)).includes(true);
  }

  /** Descents from as many starts as can be spared, best first. */
  *#survey(
    rows: NativeRows,
    programs: Programs,
    starts: Float64Array[],
    most: number,
    options?: SurveyOptions,
  ): Search<JobState[]> {
    const spared = starts.slice(0, Math.floor(this.solver.spare / most));
    return ranked(yield* this.solver.survey(rows, programs, spared, most, { tolerance: ROUGH, ...options }));
  }
}
