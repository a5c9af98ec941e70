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

/** The numbers of starts that a single descent may be chosen from. Each costs about a twentieth of a fit. */
const SCREENED = [2, 8, 16, 32, 64];

/** The descents of a thorough search. */
const DESCENTS = 8;

/** A gain matters if it is this many times the dispersion: the earlier answer was then two standard errors away. */
const SIGNIFICANT = 4;

/** The z-scores down to which fits are searched again, in turn. Beyond the first, a fit is an outlier. */
const [OUTLYING, ...BANDS] = [3.5, 2.5, 2, 1.5, 1, 0, -Infinity];

/** Full searches end when so many have been in vain, on fits that had ended at least half as badly as the next. */
const PATIENCE = { searches: 4, margin: Math.LN2 };

export class EachSearch {
  readonly #candidates: Candidates;
  /** How many answers are screened for a fit that has no start, and whether a thorough search follows. */
  #plan: { screened: number; isThorough: boolean } | undefined;
  /** For each kind of misfit, those of the fits whose full search was in vain. */
  readonly #inVain = MISFITS.map(() => new Array<number>());
  /** The first full search that ended cleanly. */
  exemplar: CurveSolution | undefined;

  constructor(readonly batch: Batch) {
    this.#candidates = new Candidates(batch);
  }

  /** Fits a chunk's groups. The first must be a fair sample of them all. */
  *fit(chunk: Chunk, table: FitTable): Work<void> {
    const { problem } = chunk;
    this.batch.setStarts(chunk, table);
    const isOpen = (k: number): boolean => problem.free.some((j) => Number.isNaN(table.value(k, j)));
    const [open, started] = [table.where(isOpen), table.where((k) => !isOpen(k))];
    yield* onPlaces(table, started, (some) => problem.fit(some));
    yield* onPlaces(table, open, (some) => this.#withNoStart(chunk, some));

    // As in curveFit, a start that leads nowhere is as good as none.
    const doubtful = yield* problem.doubtful(table);
    if (doubtful.length === 0) return;
    if (!this.#plan) yield* this.#learn(chunk, table);
    yield* onPlaces(table, doubtful, (some) => this.#rescue(chunk, some));
  }

  *#rescue(chunk: Chunk, table: FitTable): Work<void> {
    yield* this.#searchThoroughly(chunk, table, false);
    yield* this.#searchWorstFully(chunk, table, yield* chunk.problem.doubtful(table));
  }

  *#withNoStart(chunk: Chunk, table: FitTable): Work<void> {
    if (!this.#plan) return yield* this.#makePlan(chunk, table);
    yield* this.#fromLikeliest(chunk, table, this.#candidates.all.slice(0, this.#plan.screened));
    if (this.#plan.isThorough) yield* this.#searchThoroughly(chunk, table);
    else yield* this.#searchWorstThoroughly(chunk, table);
    yield* this.#searchOutliersFully(chunk, table);
  }

  /** Searches a sample until nothing gains, and finds the fewest starts that would have served all of it. */
  *#makePlan(chunk: Chunk, table: FitTable): Work<void> {
    const [{ problem }, candidates] = [chunk, this.#candidates];
    yield* candidates.draw(chunk, table);
    yield* this.#fromLikeliest(chunk, table, candidates.all);
    do yield* this.#learn(chunk, table);
    while (yield* this.#searchThoroughly(chunk, table));
    let inVain = 0;
    for (const k of candidates.random.shuffled(range(table.length))) {
      inVain = (yield* this.#searchFully(chunk, table, k)) ? 0 : inVain + 1;
      if (inVain === 0) yield* this.#searchThoroughly(chunk, table);
      if (inVain >= PATIENCE.searches && (this.exemplar ?? inVain > 4 * PATIENCE.searches)) break;
    }
    yield* this.#searchOutliersFully(chunk, table);
    yield* this.#learn(chunk, table);

    const [scores, doubtful] = [zScoresOf(problem, table), new Set(yield* problem.doubtful(table))];
    const typical = table.pick(table.where((k) => scores[k] <= OUTLYING && !doubtful.has(k)));
    for (const screened of SCREENED) {
      const trial = typical.pick(range(typical.length));
      yield* this.#fromLikeliest(chunk, trial, candidates.all.slice(0, screened));
      this.#plan = { screened, isThorough: trial.where((k) => this.#gain(chunk, trial, k, typical, k) > 0).length > 0 };
      if (!this.#plan.isThorough) return;
    }
  }

  *#learn({ problem }: Chunk, table: FitTable): Work<void> {
    const doubtful = new Set(yield* problem.doubtful(table));
    const clean = table.where((k) => !doubtful.has(k));
    this.#candidates.learn(table, clean);
  }

  /** For each fit, so many copies, whose values of NaN are those of the candidates that suit it best. */
  *#likeliest({ problem }: Chunk, table: FitTable, candidates: Float64Array[], kept: number): Work<FitTable> {
    const picks = yield* problem.solver.screen(table, problem.common.programs.squares, candidates, kept);
    const starts = table.pick(range(picks.length).map((i) => Math.floor(i / kept)));
    for (let i = 0; i < picks.length; i++) {
      const candidate = candidates[Math.max(0, picks[i])];
      for (let j = 0; j < table.size; j++) if (Number.isNaN(starts.value(i, j))) starts.setValue(i, j, candidate[j]);
    }
    return starts;
  }

  *#fromLikeliest(chunk: Chunk, table: FitTable, candidates: Float64Array[]): Work<void> {
    this.batch.setStarts(chunk, table);
    table.records.set((yield* this.#likeliest(chunk, table, candidates, 1)).records);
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

  *#searchThoroughly(chunk: Chunk, table: FitTable, keepsStarts = true): Work<boolean> {
    const [{ problem }, templates] = [chunk, table.pick(range(table.length))];
    yield* this.#candidates.draw(chunk, table);
    this.batch.setStarts(chunk, templates, (j) => keepsStarts || !problem.free.includes(j));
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
    if (gained) this.#candidates.others.push(estimate.x);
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
        if (!(yield* this.#searchFully(chunk, table, k))) this.#inVain[kind].push(score);
      }
    }
  }
}
