// Many starts on a sample of the rows. Rounds of fresh starts alternate with rounds in which part of a good fit is drawn
// again (iterated local search), which is how a sum of several peaks or waves is found one term at a time.
import type { Fitting } from '../fitting.js';
import type { Expression } from '../formula/expression.js';
import { anglesIn, termsOf } from '../formula/structure.js';
import type { Objective } from '../model.js';
import type { Descent, Point, Settings } from '../native/descents.js';
import { paced } from '../native/pace.js';
import type { Chance } from './chance.js';
import { Drawer } from './draw.js';
import { Minima } from './minima.js';
import type { Sketch } from './sketch.js';

/** The starts in a batch. Each costs one evaluation. */
const BATCH = 128;

/** A round has this many batches if there are waves, since a phase must be hit as well as a frequency. */
const WAVE_BATCHES = 3;

/** The descents in a round: from the best starts, and from others, since the best often share one basin. */
const [PROMISING, ARBITRARY] = [10, 6];

/** A descent's evaluations, and its tolerance in standard errors. They need only tell one minimum from another. */
const [DESCENT, ROUGH] = [40, 0.01];

/** The search ends after this many rounds with no gain, and one more for each parameter that it has to draw. */
const PATIENCE = 4;

/** It also ends after this much work, in vector instructions times rows: a second or two. */
const MOST_WORK = 1.5e10;

export interface Exploration {
  objective: Objective;
  /** The values that every fresh start keeps. The others are NaN. */
  kept: Float64Array;
  /** Points to descend from first. */
  seeds: Float64Array[];
  /** Multiplies the patience and the work. */
  effort: number;
}

const ranked = (points: Descent[]): Descent[] => points.filter(({ fun }) => fun >= 0).sort((a, b) => a.fun - b.fun);

export class Explorer {
  readonly #drawer: Drawer;
  readonly #angles: Expression[];
  /** The sample's share of the rows. */
  readonly #share: number;
  /** The parameters that have to be drawn, and the same by the formula's terms. */
  readonly #drawn: number[];
  readonly #terms: number[][];

  constructor(
    readonly fitting: Fitting,
    readonly sketch: Sketch,
    readonly chance: Chance,
  ) {
    const { parameters, model } = fitting.task;
    const drawnIn = (node: Expression): number[] =>
      sketch.parametersOf(node).filter((j) => !model.linear.includes(j) && parameters[j].min < parameters[j].max);
    const { right } = model.formula;
    this.#share = sketch.sample.rows.count / fitting.rows.count;
    this.#drawn = drawnIn(right);
    this.#terms = termsOf(right)
      .map(({ node }) => drawnIn(node))
      .filter((term) => term.length > 0);
    this.#angles = anglesIn(right).filter((angle) => angle.varies && drawnIn(angle).length > 0);
    this.#drawer = new Drawer(sketch, parameters, chance, fitting.rows.count);
  }

  /** The distinct minima on the sample, best first. */
  async explore({ objective, kept, seeds, effort }: Exploration): Promise<Minima> {
    const { fitting, sketch } = this;
    const { rows } = sketch.sample;
    const minima = new Minima(rows.count, fitting.magnitude, (x) => this.#turns(x));
    const descend = async (starts: Float64Array[]): Promise<boolean> => {
      const projection = objective.separable ? 'always' : 'never';
      const ends = await this.#survey(objective, starts, DESCENT, { projection, tolerance: ROUGH });
      return ends.filter((end) => minima.offer(end)).length > 0;
    };

    await descend(seeds);
    const open = this.#drawn.filter((j) => Number.isNaN(kept[j]));
    const { full, partial } = objective;
    const cost = (rows.count + BATCH) * (full.length + partial.length + full.outputs ** 2);
    const lastEvaluation = fitting.budget.nfev + (effort * MOST_WORK) / cost;
    for (
      let round = 0, idle = 0, favoured = NaN;
      idle < effort * (PATIENCE + open.length) && fitting.spare > DESCENT;
      round++, idle++
    ) {
      const varies = round % 3 > 0 && minima.list.length > 0 && open.length > 1;
      if (varies && favoured !== minima.list[0].fun) {
        favoured = minima.list[0].fun;
        this.#drawer.favour(rows.evaluate(sketch.model.residuals, minima.list[0].x)[0]);
      }
      const starts = await this.#screen(objective, open.length, () => (varies ? this.#part(minima.list, open) : kept));
      const others = this.chance.shuffled(starts.slice(PROMISING)).slice(0, ARBITRARY);
      if (await descend([...starts.slice(0, PROMISING), ...others].map(({ x }) => x))) idle = -1;

      const best = minima.list.at(0);
      await fitting.iterate();
      const reached = best && best.fun / this.#share <= (fitting.task.options.target ?? -1);
      if (open.length === 0 || reached || fitting.budget.nfev > lastEvaluation) break;
    }
    return minima;
  }

  /** Descents on the sample, best first. The best is kept in case a limit ends the search. */
  async #survey(
    objective: Objective,
    starts: Float64Array[],
    most: number,
    settings: Partial<Settings>,
  ): Promise<Descent[]> {
    const ends = ranked(await this.fitting.survey(this.sketch.sample.rows, objective, starts, most, settings));
    if (ends.length > 0) this.fitting.offer({ x: ends[0].x, fun: ends[0].fun / this.#share });
    return ends;
  }

  /** New starts, with their linear parameters solved for, best first. */
  async #screen(objective: Objective, open: number, template: () => Float64Array): Promise<Descent[]> {
    const { fitting } = this;
    const count = this.#angles.length > 0 ? WAVE_BATCHES * BATCH : BATCH;
    const starts: Descent[] = [];
    for (let left = Math.min(open > 0 ? count : 1, fitting.spare / 2); left > 0; left -= BATCH) {
      const length = Math.ceil(Math.min(left, BATCH));
      const drawn = await paced(() => Array.from({ length }, () => this.#drawer.complete(template())));
      starts.push(...(await this.#survey(objective, drawn, 1, { projection: 'atStart' })));
    }
    return ranked(starts);
  }

  /** A good fit, usually the best, less one or two of its terms, or some of the parameters of one. */
  #part(minima: readonly Point[], open: number[]): Float64Array {
    const { chance } = this;
    const x = (chance.happens(0.7) ? minima[0] : chance.pick(minima.slice(0, 4))).x.slice();
    let dropped = chance.pick(this.#terms);
    if (this.#terms.length === 1 || chance.happens(0.15))
      dropped = [chance.pick(dropped), ...dropped.filter(() => chance.happens(0.3))];
    else if (chance.happens(0.2)) dropped = [...dropped, ...chance.pick(this.#terms)];
    for (const j of dropped) if (open.includes(j)) x[j] = NaN;
    return x;
  }

  /** How far the angles turn over the rows. Of fits that alias each other, the slowest is meant. */
  #turns(x: Float64Array): number {
    const { sketch } = this;
    const last = sketch.sample.rows.count - 1;
    return this.#angles.reduce(
      (sum, angle) => sum + Math.abs(sketch.valueAt(angle, x, last) - sketch.valueAt(angle, x, 0)),
      0,
    );
  }
}
