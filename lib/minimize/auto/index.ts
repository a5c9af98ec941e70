import type { Vector } from '../../arguments/vectors.js';
import { Ending } from '../../search/run/ending.js';
import type { Run } from '../../search/run/run.js';
import { modelCloud, roundCloud } from './cloud.js';
import { conclusion } from './conclusion.js';
import { DifferenceGauge } from './difference-gauge.js';
import { evolve } from './evolution.js';
import type { Verdict } from './gauge.js';
import { DENSE_UP_TO } from './model.js';
import { Newton } from './newton.js';
import { foothold, slide, tryMagnitudes } from './scouting.js';
import { Search } from './search.js';
import type { Spot } from './search.js';
import { contradicted, SuppliedGauge } from './supplied-gauge.js';

/** With more parameters than this, a search that sets the user's gradient aside is too slow to help. */
const BLIND_UP_TO = 1000;

/** The most parameters without effect that are tried at other magnitudes. */
const MOST_SCOUTED = 10;

const UNBOUNDED = 'The loss keeps falling without limit. Give bounds, or check its sign.';
const NO_FOOTHOLD = 'The loss is NaN or infinite at the start and at every point tried around it.';
const MISMATCH = 'The gradient does not match the loss: check it.';

/** Quasi-Newton descents while the loss is smooth, and evolution where it is not, until neither gains. */
class Strategy {
  #supplied: boolean;
  #detoured = false;

  constructor(
    readonly search: Search,
    readonly start: Spot,
  ) {
    this.#supplied = search.run.task.objective.derivative !== undefined;
  }

  #newton(from: Spot, wary: boolean): Newton {
    return new Newton(this.search, new (this.#supplied ? SuppliedGauge : DifferenceGauge)(this.search), from, wary);
  }

  async #descendFrom(from: Spot): Promise<void> {
    if (from.f < Infinity) await this.#newton(from, true).descend();
  }

  #gainedOn({ f }: Spot): boolean {
    return this.search.matters(f, this.search.run.best.value.f);
  }

  /** A long early step may have led onto a plateau or merged two terms. Tries to undo that. */
  async #leaveFlat({ gauge, at }: Newton): Promise<void> {
    const { search } = this;
    const before = search.best;
    await tryMagnitudes(search, before, gauge.weakest(at).slice(0, MOST_SCOUTED));
    const way = gauge.looseDirections(at).at(0);
    if (way && !this.#gainedOn(before)) await this.#descendFrom(await slide(search, at, way));
    if (!this.#gainedOn(before) && !this.#detoured && search.n <= DENSE_UP_TO) await this.#detour();
  }

  /** Takes another road from the start, once. */
  async #detour(): Promise<void> {
    const { search, start } = this;
    this.#detoured = true;
    const cloud = roundCloud(search, start, 0.3);
    await this.#descendFrom(await evolve(search, { from: start, cloud, generations: 10 + 2 * search.n }));
  }

  /** Searches around the best point without derivatives. */
  async #evolve({ gauge, at }: Newton, verdict: Verdict, cycle: number): Promise<boolean> {
    const { search } = this;
    const from = search.best;
    const noisy = search.noise > 1e-6 * (search.firstLoss - from.f) && !search.stepped;
    const cloud =
      noisy && gauge instanceof DifferenceGauge && search.n <= DENSE_UP_TO
        ? modelCloud(search, from, gauge.model.frame(at.x), gauge.distance(at) / 2)
        : roundCloud(search, from, verdict === 'rough' && !search.stepped ? 0.05 : 0.3);
    await evolve(search, { from, cloud, crowd: noisy ? 2 ** Math.min(cycle + 1, 3) : 1 });
    // Noise may have spoilt the model, and with it the cloud. A fresh one is a second opinion.
    if (noisy && !this.#gainedOn(from)) await this.#descendFrom(search.best);
    return this.#gainedOn(from);
  }

  /** Whether to follow the user's gradient further, after a descent that ended at no minimum. */
  async #trusts(from: Spot, at: Spot): Promise<boolean> {
    const { search } = this;
    if (!this.#gainedOn(from)) return false;
    if (from.f - at.f > at.f - search.run.best.value.f) return true;
    // The gain came of a random probe. That leaves a saddle, but on a slope it goes on until one misses by luck.
    if (!(await contradicted(search, at))) return true;
    search.run.remarks.add(MISMATCH);
    return false;
  }

  async pursue(): Promise<Ending> {
    const { search, start } = this;
    for (let from = start, cycle = 0; ; from = search.best, cycle++) {
      const newton = this.#newton(from, !this.#detoured && search.n <= DENSE_UP_TO);
      const verdict = await newton.descend();
      const { gauge, at } = newton;
      if (verdict === 'unbounded') return new Ending('unbounded', UNBOUNDED);
      if (verdict === 'adrift') {
        await this.#detour();
        continue;
      }
      if (this.#supplied && verdict !== 'minimum' && verdict !== 'loose') {
        if (search.n > BLIND_UP_TO && verdict === 'level') return conclusion(search, verdict);
        if (search.n > BLIND_UP_TO && (await this.#trusts(from, at))) continue;
        if (await contradicted(search, start)) search.run.remarks.add(MISMATCH);
        if (search.n > BLIND_UP_TO) return new Ending('stalled', 'No step against the gradient lowers the loss.');
        this.#supplied = false;
        continue;
      }
      const quiet = search.noise <= 1e-8 * Math.min(Math.abs(at.f), search.firstLoss - at.f);
      const smooth = (verdict === 'minimum' || verdict === 'loose') && quiet;
      const before = smooth ? at : search.best;
      if (verdict === 'minimum') await tryMagnitudes(search, before, gauge.idle.slice(0, MOST_SCOUTED));
      else if (verdict !== 'rough') await this.#leaveFlat(newton);
      if (this.#gainedOn(before)) continue;
      if (smooth || !(await this.#evolve(newton, verdict, cycle)))
        return conclusion(search, verdict === 'minimum' && gauge.idle.length > 0 ? 'flat' : verdict);
    }
  }
}

/** The method 'auto'. `batch` reaches every evaluation. */
export async function auto(run: Run, x0: Vector, batch?: unknown): Promise<Ending> {
  const search = new Search(run, x0, batch);
  const start = await foothold(search, new Float64Array(x0));
  if (!start) return new Ending('notFinite', NO_FOOTHOLD);
  if (search.movable.length === 0) return new Ending('converged', 'The bounds fix every parameter.');
  search.firstLoss = run.best.first > start.f && run.best.first < Infinity ? run.best.first : start.f;
  return new Strategy(search, start).pursue();
}
