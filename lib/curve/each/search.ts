// The lowest minimum of each group, at three prices: one descent from the likeliest of a few starts, several from the
// likeliest of many, and curveFit's own search. A sample of the groups shows which will do, and the dearer ones then go
// to the fits that end worst, for as long as they gain.
import { onPlaces } from '../../fitting/batch/problem.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { range } from '../../linalg/dense.js';
import type { Work } from '../../support/work.js';
import type { CurveSolution } from '../result.js';
import { areAlike } from '../starts/minima.js';
import { DESCENT, ROUGH } from '../starts/multistart.js';
import type { Batch, Chunk } from './batch.js';
import { Candidates } from './candidates.js';
import { MISFITS, zScoresOf } from './outliers.js';
import { attempt } from './outcomes.js';

/** The numbers of starts that a single descent may be chosen from. */
const SCREENED = [1, 2, 4, 8, 16, 32, 64];

/** Screening a start costs about this share of an evaluation. */
const SCREENING = 0.4;

/** If more than this share of the fits must be searched again, some that should be are likely to pass unseen. */
const MISSED = 0.02;

/** The descents of a thorough search. */
const DESCENTS = 8;

/** The sample's groups lend each other their answers at most so often. Under robust scales, gains need not end. */
const MOST_ROUNDS = 5;

/** A gain matters if it is this many times the dispersion: the earlier answer was then two standard errors away. */
const SIGNIFICANT = 4;

/** The z-scores down to which fits are searched again, in turn. Beyond the first, a fit is an outlier. */
const [OUTLYING, ...BANDS] = [3.5, 2.5, 2, 1.5, 1, 0, -Infinity];

/** Full searches end when so many in a row were in vain, on fits that had ended half as badly as the next, or worse. */
const PATIENCE = { searches: 4, margin: Math.LN2 };

interface Plan {
  /** The starts that the first descent is chosen from. */
  screened: Float64Array[];
  /** How the fits are then searched again. */
  further: 'where worst' | 'thoroughly' | 'fully';
}

export class EachSearch {
  readonly #candidates: Candidates;
  #plan: Plan | undefined;
  #chunks = 0;
  /** For each kind of misfit, those of the fits whose full search was in vain. */
  readonly #inVain = MISFITS.map(() => new Array<number>());
  /** The first full search that ended cleanly. */
  exemplar: CurveSolution | undefined;

  constructor(readonly batch: Batch) {
    this.#candidates = new Candidates(batch);
  }

  /** Gives each fit one descent, and returns the places of those that lacked a start. The first chunk is the sample. */
  *begin(chunk: Chunk, table: FitTable): Work<number[]> {
    const [open, isSample] = [this.batch.setStarts(chunk, table), this.#chunks++ === 0];
    yield* onPlaces(table, table.without(open), (some) => chunk.problem.fit(some));
    // If the sample had all its starts, the few that lack one are not finite here, and are rescued.
    yield* onPlaces(table, open, (some) => {
      if (isSample) return this.#searchSample(chunk, some);
      return this.#plan ? this.#fromLikeliest(chunk, some, this.#plan.screened) : chunk.problem.fit(some);
    });
    return isSample ? [] : open;
  }

  /** Searches again for those fits that lacked a start, as far as the plan says. */
  *improve(chunk: Chunk, table: FitTable, open: number[]): Work<void> {
    const further = this.#plan?.further;
    if (further) yield* onPlaces(table, open, (some) => this.#searchFurther(chunk, some, further));
  }

  *#searchFurther(chunk: Chunk, table: FitTable, further: Plan['further']): Work<void> {
    if (further === 'fully') {
      for (let k = 0; k < table.length; k++) yield* this.#searchFully(chunk, table, k);
      return;
    }
    yield* further === 'thoroughly' ? this.#searchThoroughly(chunk, table) : this.#searchWorstThoroughly(chunk, table);
    yield* this.#searchOutliersFully(chunk, table);
  }

  /** Copies of the doubtful fits, after another search. As in curveFit, a start that leads nowhere is as good as none. */
  *rescue(chunk: Chunk, table: FitTable, doubtful: readonly number[]): Work<FitTable> {
    const rescued = table.pick(doubtful);
    this.#candidates.learn(table, table.without(doubtful));
    yield* this.#searchThoroughly(chunk, rescued, chunk.problem.free);
    yield* this.#searchWorstFully(chunk, rescued, yield* chunk.problem.doubtful(rescued));
    return rescued;
  }

  /** Searches until neither the groups' answers nor curveFit's own search can improve on the others. */
  *#searchSample(chunk: Chunk, table: FitTable): Work<void> {
    const candidates = this.#candidates;
    yield* candidates.draw(chunk, table);
    yield* this.#fromLikeliest(chunk, table, candidates.all);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      yield* this.#learnFrom(chunk, table);
      if (!(yield* this.#searchThoroughly(chunk, table))) break;
    }

    if (yield* this.#matchesFullSearch(chunk, table)) {
      yield* this.#searchOutliersFully(chunk, table);
      yield* this.#learnFrom(chunk, table);
      this.#plan = yield* this.#planFrom(chunk, table);
    } else {
      this.#plan = { screened: candidates.all.slice(0, 1), further: 'fully' };
    }
  }

  *#learnFrom({ problem }: Chunk, table: FitTable): Work<void> {
    this.#candidates.learn(table, table.without(yield* problem.doubtful(table)));
  }

  /** Searches the sample fully, until that has been in vain for long enough. Each gain makes it need longer. */
  *#matchesFullSearch(chunk: Chunk, table: FitTable): Work<boolean> {
    // A clean fit comes first, to be the exemplar.
    const clean = table.without(yield* chunk.problem.doubtful(table));
    let [gains, inVain] = [0, 0];
    for (const k of new Set([...clean.slice(0, 1), ...this.#candidates.random.shuffled(range(table.length))])) {
      if (yield* this.#searchFully(chunk, table, k)) {
        [gains, inVain] = [gains + 1, 0];
        yield* this.#searchThoroughly(chunk, table);
      } else if (++inVain >= PATIENCE.searches + gains) {
        return true;
      }
    }
    return false;
  }

  /** The least work with which the sample's typical fits would have been found, or else have been searched again. */
  *#planFrom(chunk: Chunk, sample: FitTable): Work<Plan> {
    const [{ problem }, { all }] = [chunk, this.#candidates];
    const scores = zScoresOf(problem, sample);
    const typical = sample.pick(sample.without(yield* problem.doubtful(sample)).filter((k) => scores[k] <= OUTLYING));
    let plan: Plan = { screened: all.slice(0, SCREENED.at(-1)), further: 'thoroughly' };
    let least = Infinity;
    for (const count of SCREENED) {
      const [trial, screened] = [typical.pick(range(typical.length)), all.slice(0, count)];
      yield* this.#fromLikeliest(chunk, trial, screened);
      const [z, doubtful] = [zScoresOf(problem, trial), yield* problem.doubtful(trial)];
      const missed = trial.where((k) => this.#gain(chunk, trial, k, typical, k) > 0);
      const isCaught = (k: number): boolean => z[k] > OUTLYING || doubtful.includes(k);
      if (missed.length > MISSED * trial.length || !missed.every(isCaught)) continue;
      const evaluations = range(trial.length).reduce((sum, k) => sum + trial.evaluations(k), 0);
      const work = evaluations + SCREENING * (count * trial.length + all.length * missed.length);
      if (work < least) [plan, least] = [{ screened, further: 'where worst' }, work];
    }
    return plan;
  }

  /** Gives each fit's values of NaN from the candidate that suits it best. To keep several, it makes so many copies. */
  *#likeliest({ problem }: Chunk, table: FitTable, candidates: Float64Array[], kept: number): Work<FitTable> {
    const picks = yield* problem.solver.screen(table, problem.common.programs.squares, candidates, kept);
    const starts = kept === 1 ? table : table.pick(range(picks.length).map((i) => Math.floor(i / kept)));
    for (let i = 0; i < picks.length; i++) {
      const candidate = candidates[Math.max(0, picks[i])];
      for (let j = 0; j < table.size; j++) if (Number.isNaN(starts.value(i, j))) starts.setValue(i, j, candidate[j]);
    }
    return starts;
  }

  *#fromLikeliest(chunk: Chunk, table: FitTable, candidates: Float64Array[]): Work<void> {
    this.batch.setStarts(chunk, table);
    yield* this.#likeliest(chunk, table, candidates, 1);
    yield* chunk.problem.fit(table, 'atStart');
  }

  /** By how many times its dispersion a rival is lower than a fit, or 0 if it is at no lower a minimum. */
  #gain({ problem }: Chunk, table: FitTable, k: number, rivals: FitTable, i: number): number {
    const [own, rival] = [table.cost(k), rivals.cost(i) + rivals.costError(i)];
    if (!(rival < own) || areAlike(own, rival, problem.rows[table.group(k)], table.magnitude(k))) return 0;
    return ((own - rival) / rival) * problem.dof(table, k);
  }

  /** Replaces each fit by the best of its rivals, if that is lower. True if any gain was significant. */
  *#adopt(chunk: Chunk, table: FitTable, rivals: FitTable): Work<boolean> {
    const each = rivals.length / table.length;
    let most = 0;
    const improved = table.where((k) => {
      let best = k * each;
      for (let i = best + 1; i < (k + 1) * each; i++) if (rivals.cost(i) < rivals.cost(best)) best = i;
      const gain = this.#gain(chunk, table, k, rivals, best);
      if (gain > 0) table.copy(k, rivals, best);
      most = Math.max(most, gain);
      return gain > 0;
    });
    yield* onPlaces(table, improved, (some) => chunk.problem.fit(some));
    return most > SIGNIFICANT;
  }

  /** @param forgotten - The parameters whose starts are not kept. */
  *#searchThoroughly(chunk: Chunk, table: FitTable, forgotten: readonly number[] = []): Work<boolean> {
    const [{ problem }, templates] = [chunk, table.pick(range(table.length))];
    yield* this.#candidates.draw(chunk, table);
    this.batch.setStarts(chunk, templates);
    for (let k = 0; k < table.length; k++) for (const j of forgotten) templates.setValue(k, j, NaN);
    const rivals = yield* this.#likeliest(chunk, templates, this.#candidates.all, DESCENTS);
    const projection = problem.common.programs.cost.separable ? 'always' : 'atStart';
    yield* problem.descend(rivals, { projection, tolerance: ROUGH, evaluations: DESCENT });
    return yield* this.#adopt(chunk, table, rivals);
  }

  *#searchWorstThoroughly(chunk: Chunk, table: FitTable): Work<void> {
    const scores = zScoresOf(chunk.problem, table);
    for (const [band, least] of BANDS.entries()) {
      const places = table.where((k) => scores[k] > least && !(scores[k] > BANDS[band - 1]));
      const some = table.pick(places);
      const gained = places.length > 0 && (yield* this.#searchThoroughly(chunk, some));
      table.put(places, some);
      if (!gained) return;
    }
  }

  /** True if it gained significantly. Its answer is then a candidate for the others. */
  *#searchFully(chunk: Chunk, table: FitTable, k: number): Work<boolean> {
    const { call, data } = this.batch;
    const solution = yield* attempt((signal) => call.fitAlone(data, chunk.groups[table.group(k)], signal));
    if (solution instanceof Error) return false;
    const { result, estimate } = solution;
    if (result.success && result.warnings.every(({ code }) => code === 'twin')) this.exemplar ??= solution;
    const [own, rival] = [table.pick([k]), table.pick([k])];
    rival.x(0).set(estimate.x);
    yield* chunk.problem.descend(rival);
    const gained = yield* this.#adopt(chunk, own, rival);
    table.put([k], own);
    if (gained) this.#candidates.add(estimate.x);
    return gained;
  }

  #searchOutliersFully(chunk: Chunk, table: FitTable): Work<void> {
    const scores = zScoresOf(chunk.problem, table);
    const outliers = table.where((k) => scores[k] > OUTLYING);
    return this.#searchWorstFully(chunk, table, outliers);
  }

  *#searchWorstFully(chunk: Chunk, table: FitTable, places: readonly number[]): Work<void> {
    const left = new Set(places);
    for (const [kind, misfit] of MISFITS.entries()) {
      const scored = [...left].map((k) => ({ k, score: misfit(chunk.problem, table, k) }));
      for (const { k, score } of scored.sort((a, b) => b.score - a.score)) {
        if (this.#inVain[kind].filter((other) => !(other + PATIENCE.margin < score)).length >= PATIENCE.searches) break;
        left.delete(k);
        if (yield* this.#searchFully(chunk, table, k)) this.#inVain[kind].length = 0;
        else this.#inVain[kind].push(score);
      }
    }
  }
}
