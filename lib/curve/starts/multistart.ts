// Many starts on a sample of the rows. Rounds of fresh starts alternate with rounds in which part of a good fit is drawn
// again (iterated local search), which is how a sum of several peaks or waves is found one term at a time.
import type { Programs } from '../../fitting/native/compiled-formula.js';
import type { JobState, SolverSettings } from '../../fitting/native/jobs.js';
import type { NativeSolver } from '../../fitting/native/solver.js';
import type { Program } from '../../formula/compile.js';
import type { Expression } from '../../formula/expression.js';
import { anglesIn, termsOf } from '../../formula/structure.js';
import { range } from '../../linalg/dense.js';
import { safeNorm } from '../../linalg/qr.js';
import { iteration } from '../../search/protocol.js';
import type { Sample, Search } from '../../search/protocol.js';
import type { Parameter } from '../../search/space/parameters.js';
import { mapPaced } from '../../support/work.js';
import type { StartDistribution } from './distribution.js';
import { DistinctMinima } from './minima.js';
import { StartSampler } from './sampler.js';
import type { ScalarFormula } from './scalar-formula.js';

/** The starts in a batch. Each costs one evaluation. */
const BATCH = 128;

/** Drawing a start takes about so many operations for each instruction. */
export const DRAW_COST = 100;

/** A round has this many batches if there are waves, since a phase must be hit as well as a frequency. */
const WAVE_BATCHES = 3;

/** The descents in a round: from the best starts, and from others, since the best often share one basin. */
const [PROMISING, ARBITRARY] = [10, 6];

/** A descent's evaluations, and its tolerance in standard errors. They need only tell one minimum from another. */
export const [DESCENT, ROUGH] = [40, 0.01];

/** The search ends after this many rounds with no gain, and one more for each parameter that it has to draw. */
const PATIENCE = 4;

/** It also ends after this much work, in vector instructions times rows: a second or two. */
const MOST_WORK = 1.5e10;

/** Rounding errors of this share of the residuals can decide which of two minima is lower. */
const CANCELLED = 1e-4;

export interface Exploration {
  programs: Programs;
  /** The values that every fresh start keeps. The others are NaN. */
  kept: Float64Array;
  /** Points to descend from first. */
  seeds: Float64Array[];
  /** Multiplies the patience and the work. */
  effort: number;
}

export const ranked = (points: JobState[]): JobState[] => points.filter(({ f }) => f >= 0).sort((a, b) => a.f - b.f);

export class Multistart {
  readonly #sampler: StartSampler;
  readonly #angles: Expression[];
  /** The sample's share of the rows. */
  readonly #share: number;
  /** The parameters that have to be drawn, and the same by the formula's terms. */
  readonly #drawn: number[];
  readonly #terms: number[][];

  constructor(
    readonly solver: NativeSolver,
    readonly scalar: ScalarFormula,
    parameters: readonly Parameter[],
    readonly random: StartDistribution,
  ) {
    const { model } = scalar;
    const drawnIn = (node: Expression): number[] =>
      scalar.parametersOf(node).filter((j) => !model.linear.includes(j) && parameters[j].min < parameters[j].max);
    const { right } = model.formula;
    this.#share = scalar.sample.rows.count / solver.rows.count;
    this.#drawn = drawnIn(right);
    this.#terms = termsOf(right)
      .map(({ node }) => drawnIn(node))
      .filter((term) => term.length > 0);
    this.#angles = anglesIn(right).filter((angle) => angle.varies && drawnIn(angle).length > 0);
    this.#sampler = new StartSampler(scalar, parameters, random, solver.rows.count);
  }

  /** The distinct minima on the sample, best first. */
  *explore({ programs, kept, seeds, effort }: Exploration): Search<DistinctMinima> {
    const { solver, scalar } = this;
    const { rows } = scalar.sample;
    const minima = new DistinctMinima(rows.count, solver.magnitude, (x) => this.#turns(x));

    yield* this.#descend(programs, seeds, minima);
    const open = this.#drawn.filter((j) => Number.isNaN(kept[j]));
    const { full, partial } = programs;
    const cost = (rows.count + BATCH) * (full.length + partial.length + full.outputs ** 2);
    const lastEvaluation = solver.control.budget.nfev + (effort * MOST_WORK) / cost;
    for (
      let round = 0, idle = 0, favoured = NaN;
      idle < effort * (PATIENCE + open.length) && solver.spare > DESCENT;
      round++, idle++
    ) {
      const varies = round % 3 > 0 && minima.list.length > 0 && open.length > 1;
      if (varies && favoured !== minima.list[0].f) {
        favoured = minima.list[0].f;
        this.#sampler.favour(rows.evaluate(scalar.model.residuals, minima.list[0].x)[0]);
      }
      const starts = yield* this.#screen(programs, open.length, () => (varies ? this.#part(minima.list, open) : kept));
      const others = this.random.shuffled(starts.slice(PROMISING)).slice(0, ARBITRARY);
      if (
        yield* this.#descend(
          programs,
          [...starts.slice(0, PROMISING), ...others].map(({ x }) => x),
          minima,
        )
      )
        idle = -1;

      const best = minima.list.at(0);
      yield* iteration();
      const reached = best && best.f / this.#share <= (solver.control.task.target ?? -1);
      if (open.length === 0 || reached || solver.control.budget.nfev > lastEvaluation) break;
    }
    return minima;
  }

  /** Descends from each start, and says whether any found a new best minimum. */
  *#descend(programs: Programs, starts: Float64Array[], minima: DistinctMinima): Search<boolean> {
    const projection = programs.separable ? 'always' : 'never';
    const ends = yield* this.#survey(programs, starts, DESCENT, { projection, tolerance: ROUGH });
    const { model, sample } = this.scalar;
    const errors = yield* model.residualErrors();
    const cost = sample.rows.count * errors.cost;
    return (yield* mapPaced(ends, cost, (end) => minima.offer(this.#discounted(end, errors)))).includes(true);
  }

  /** Far along a valley a formula may cancel, and fit its own rounding errors to the data. Such a sum counts at its worst. */
  #discounted({ x, f }: Sample, errors: Program): Sample {
    const error = safeNorm(this.scalar.sample.rows.evaluate(errors, x)[0]);
    return { x, f: error > CANCELLED * Math.sqrt(f) ? (Math.sqrt(f) + error) ** 2 : f };
  }

  /** Descents on the sample, from as many starts as can be spared, best first. The best is kept in case a limit ends the search. */
  *#survey(
    programs: Programs,
    starts: Float64Array[],
    most: number,
    settings: Partial<SolverSettings>,
  ): Search<JobState[]> {
    const { solver } = this;
    const spared = starts.slice(0, Math.floor(solver.spare / most));
    const ends = ranked(yield* solver.survey(this.scalar.sample.rows, programs, spared, most, settings));
    if (ends.length > 0) yield* solver.report(0, 0, { x: ends[0].x, f: ends[0].f / this.#share });
    return ends;
  }

  /** New starts, with their linear parameters solved for, best first. */
  *#screen(programs: Programs, open: number, template: () => Float64Array): Search<JobState[]> {
    const { solver } = this;
    const count = this.#angles.length > 0 ? WAVE_BATCHES * BATCH : BATCH;
    if (this.#angles.length > 0 && open > 0) yield* this.#sampler.findPeaks();
    const starts: JobState[] = [];
    for (let left = Math.min(open > 0 ? count : 1, solver.spare / 2); left > 0; left -= BATCH) {
      const length = Math.ceil(Math.min(left, BATCH));
      const drawn = yield* mapPaced(range(length), DRAW_COST * programs.full.length, () =>
        this.#sampler.complete(template()),
      );
      starts.push(...(yield* this.#survey(programs, drawn, 1, { projection: 'atStart' })));
    }
    return ranked(starts);
  }

  /** A good fit, usually the best, less one or two of its terms, or some of the parameters of one. */
  #part(minima: readonly Sample[], open: number[]): Float64Array {
    const { random } = this;
    const x = (random.happens(0.7) ? minima[0] : random.pick(minima.slice(0, 4))).x.slice();
    let dropped = random.pick(this.#terms);
    if (this.#terms.length === 1 || random.happens(0.15))
      dropped = [random.pick(dropped), ...dropped.filter(() => random.happens(0.3))];
    else if (random.happens(0.2)) dropped = [...dropped, ...random.pick(this.#terms)];
    for (const j of dropped) if (open.includes(j)) x[j] = NaN;
    return x;
  }

  /** How far the angles turn over the rows. Of fits that alias each other, the slowest is meant. */
  #turns(x: Float64Array): number {
    const { scalar } = this;
    const last = scalar.sample.rows.count - 1;
    return this.#angles.reduce(
      (sum, angle) => sum + Math.abs(scalar.valueAt(angle, x, last) - scalar.valueAt(angle, x, 0)),
      0,
    );
  }
}
