// Which fits are made, and why.
import { Ending } from '../search/run/ending.js';
import { defaultBudget } from '../search/run/budget.js';
import { estimateScale } from '../statistics/robust.js';
import type { RobustLoss } from '../statistics/robust.js';
import type { Uncertainty } from '../statistics/uncertainty.js';
import { assess } from './assess.js';
import type { Fit, Fitting } from './fitting.js';
import { CREEPING, localFit } from './local.js';
import type { Objective } from './model.js';
import { PIECE } from './native/rows.js';
import type { Options } from './options.js';
import { Chance } from './search/chance.js';
import { Explorer } from './search/explore.js';
import { Minima } from './search/minima.js';
import { sampleOf } from './search/sample.js';
import type { Sample } from './search/sample.js';
import { Sketch } from './search/sketch.js';
import { tidied } from './search/tidy.js';

/** The rows that starts are tried on, and the stretches whose extremes join them. */
const [SAMPLED, STRETCHES] = [1000, 32];

/** How many of the sample's minima are tried on all the rows, if their sums are within so many times the best. */
const [FINALISTS, CONTENDING] = [3, 1.5];

/** The evaluations after which a fit from the user's start, or a finalist, is taken to be lost. */
const LOST = 400;

/** `global` with no limit multiplies the search's patience by this. */
const GLOBAL_EFFORT = 4;

/** A robust scale has settled when it changes by less than this share, as it does within these rounds. */
const [SETTLED, MOST_RESCALINGS] = [1e-4, 50];

const isLimited = ({ maxEvaluations, maxIterations, maxTime }: Options): boolean =>
  (maxEvaluations ?? maxIterations ?? maxTime) !== undefined;

export class Plan {
  /** Sentences for the result's message. */
  readonly remarks: string[] = [];
  minima: Fit[] = [];
  /** The sum that is being minimised, and its scale if it is robust. */
  objective: Objective;
  scale: number | undefined;
  #assessed: { fit: Fit; uncertainty: Uncertainty } | undefined;
  #explorer: Explorer | undefined;
  #explored: Minima | undefined;
  #typical: Sample | undefined;
  readonly #chance: () => Chance;

  constructor(readonly fitting: Fitting) {
    const { model, options } = fitting.task;
    this.objective = model.squares;
    let stream = 0;
    this.#chance = () => new Chance(options.seed ?? 0, stream++);
  }

  async run(): Promise<Fit> {
    const { parameters, options, start, kept, lower, upper } = this.fitting.task;
    const guessed = parameters.every((parameter) => parameter.start !== undefined);
    const anywhere = lower.map((min, j) => (min === upper[j] ? min : NaN));
    let fit: Fit;
    if (options.global) {
      fit = await this.#search(anywhere, guessed ? [start] : [], true);
      this.#remarkOnSearch();
    } else {
      fit = guessed ? await this.#local(start) : await this.#search(kept, []);
      // On a long way, terms may have changed places.
      if (guessed && fit.status === 'converged' && this.fitting.budget.nfev > CREEPING) fit = await this.#tidy(fit);
      // A start that leads nowhere is as good as none.
      if (parameters.some(({ start, min, max }) => start !== undefined && min < max) && (await this.#isDoubtful(fit))) {
        fit = await this.#rescue(fit, anywhere);
      }
    }
    if (fit.status !== 'running') return fit;
    const most = isLimited(options) ? Infinity : defaultBudget(parameters.length);
    fit = await localFit(this.fitting, this.objective, fit.x, most);
    if (fit.status !== 'running') return fit;
    throw new Ending('maxEvaluations', `The fit had not converged after ${most} evaluations.`);
  }

  /** The errors at a fit, which are worked out once. */
  async assess(fit: Fit): Promise<Uncertainty> {
    if (this.#assessed?.fit !== fit) {
      const { robust } = this.fitting.task.options;
      const { scale } = this;
      const weighting = robust && scale ? { loss: robust, scale, residuals: await this.#residuals(fit.x) } : undefined;
      this.#assessed = { fit, uncertainty: await assess(this.fitting, fit, weighting) };
    }
    return this.#assessed.uncertainty;
  }

  #remarkOnSearch(): void {
    const { hits = 0, offered = 0 } = this.#explored ?? {};
    if (offered < 2) return;
    const times = hits === 1 ? 'once' : `${hits} times`;
    this.remarks.push(`The best was found ${times} in ${offered} local searches, and a lower one may exist.`);
  }

  async #isDoubtful(fit: Fit): Promise<boolean> {
    if (fit.status !== 'converged') return fit.status !== 'target';
    return (await this.assess(fit)).undetermined.length > 0;
  }

  async #rescue(fit: Fit, anywhere: Float64Array): Promise<Fit> {
    const { fitting, objective, scale } = this;
    const found = await this.#search(anywhere, []);
    const fun = objective === this.objective ? fit.fun : (await fitting.measure(this.objective, fit.x)).fun;
    if (Number.isNaN(found.fun) || fun < found.fun || this.#noMinima().alike(fun, found.fun)) {
      [this.objective, this.scale] = [objective, scale];
      return fit;
    }
    this.remarks.push('The given start led to no clear minimum, so others were tried, and one fitted better.');
    return found;
  }

  #noMinima(): Minima<Fit> {
    return new Minima(this.fitting.rows.count, this.fitting.magnitude);
  }

  /** The nearest minimum. A robust scale that was not given is estimated from the fit, and the fit from it, in turn. */
  async #local(start: Float64Array): Promise<Fit> {
    const { fitting } = this;
    const { options, parameters } = fitting.task;
    const { robust, robustScale } = options;
    if (!robust) return localFit(fitting, this.objective, start, LOST);
    const scaleAt = async (x: Float64Array): Promise<number> =>
      robustScale ?? estimateScale(robust, await this.#residuals(x), parameters.length);
    let [x, scale] = [start, await scaleAt(start)];
    for (let round = 1; ; round++) {
      this.#weigh(robust, scale, x);
      const fit = await localFit(fitting, this.objective, x, LOST);
      if (fit.status !== 'converged' || round === MOST_RESCALINGS) return fit;
      const next = await scaleAt(fit.x);
      if (Math.abs(next - scale) <= SETTLED * scale) return fit;
      [x, scale] = [fit.x, next];
    }
  }

  #weigh(loss: RobustLoss, scale: number, x: Float64Array): void {
    [this.objective, this.scale] = [this.fitting.task.model.robust(loss, scale), scale];
    this.fitting.changeScale(x);
  }

  /** The residuals of a piece of rows, which tell their median to about 1%. */
  async #residuals(x: Float64Array): Promise<Float64Array> {
    const { rows, task } = this.fitting;
    if (rows.count > PIECE) this.#typical ??= await sampleOf(task.model, rows, PIECE, 0, this.#chance());
    return (this.#typical?.rows ?? rows).evaluate(task.model.residuals, x)[0];
  }

  /** The best of many starts. A robust loss has no scale until there is a plain fit, so it is searched second. */
  async #search(kept: Float64Array, seeds: Float64Array[], widely = false): Promise<Fit> {
    const { task } = this.fitting;
    const { robust } = task.options;
    const effort = widely ? (isLimited(task.options) ? Infinity : GLOBAL_EFFORT) : 1;
    [this.objective, this.scale] = [task.model.squares, undefined];
    const plain = await this.#explore(kept, seeds, robust ? 1 : effort);
    if (!robust || plain.status === 'notFinite') return plain;
    const rough = await this.#local(plain.x);
    const best = await this.#explore(kept, [rough.x, ...seeds], effort, rough);
    return this.#local(best.x);
  }

  async #explore(kept: Float64Array, seeds: Float64Array[], effort: number, rival?: Fit): Promise<Fit> {
    const { fitting, objective } = this;
    const { options, start } = fitting.task;
    const explorer = await this.#explorerOfSample();
    const { list } = (this.#explored = await explorer.explore({ objective, kept, seeds, effort }));
    const finalists = options.global
      ? list
      : list.slice(0, FINALISTS).filter(({ fun }) => fun <= CONTENDING * list[0].fun);

    if (explorer.sketch.sample.rows.count < fitting.rows.count) fitting.changeScale();
    const minima = this.#noMinima();
    if (rival) minima.offer(rival);
    for (const [k, { x }] of finalists.entries()) {
      if (k > 0 && fitting.spare < LOST) break;
      minima.offer(await localFit(fitting, objective, x, LOST, 'always'));
      if (minima.list.at(0)?.status === 'target') return minima.list[0];
    }
    this.minima = minima.list;
    if (minima.list.length === 0) return localFit(fitting, objective, start, LOST, 'always');

    return (minima.list[0] = await this.#tidy(minima.list[0]));
  }

  async #tidy(fit: Fit): Promise<Fit> {
    const { fitting } = this;
    const tidy = await tidied(fitting, (await this.#explorerOfSample()).sketch, fit.x);
    const same = tidy && (await localFit(fitting, this.objective, tidy, LOST));
    return same && (same.fun < fit.fun || this.#noMinima().alike(same.fun, fit.fun)) ? same : fit;
  }

  async #explorerOfSample(): Promise<Explorer> {
    if (this.#explorer) return this.#explorer;
    const { fitting } = this;
    const { model, options } = fitting.task;
    // To a robust fit, the extremes are the outliers.
    const sample = await sampleOf(model, fitting.rows, SAMPLED, options.robust ? 0 : STRETCHES, this.#chance());
    return (this.#explorer = new Explorer(fitting, new Sketch(model, sample), this.#chance()));
  }
}
