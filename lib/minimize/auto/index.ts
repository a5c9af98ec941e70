import type { Vector } from '../../arguments/vectors.js';
import { Ending } from '../ending.js';
import type { Run } from '../run.js';
import { modelCloud, roundCloud } from './cloud.js';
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

function conclusion(search: Search, verdict: Verdict | 'unbounded', idle: number[]): Ending {
  const { noise, stepped, firstLoss } = search;
  const { f } = search.best;
  const gain = firstLoss - f;
  if (verdict === 'unbounded')
    return new Ending('unbounded', 'The loss keeps falling without limit. Give bounds, or check its sign.');
  if (verdict === 'level' && gain <= 1e-3 * Math.abs(f)) {
    return new Ending(
      'stalled',
      'The loss hardly responds to the parameters, however widely they are probed. Try another start.',
    );
  }
  if (!stepped && noise > 1e-6 * (gain > 8 * noise ? gain : Math.abs(f))) {
    const phrase = `noise in the loss, about ${Number(noise.toPrecision(1))},`;
    return gain > 8 * noise
      ? new Ending('converged', `Converged as far as the ${phrase} allows.`)
      : new Ending('stalled', `The ${phrase} hides any gain on the start. Average more samples in each evaluation.`);
  }
  if (verdict === 'rough')
    return new Ending(
      'converged',
      'Converged: the loss is not smooth here, and a search around this point found nothing lower.',
    );
  if (verdict === 'minimum' && idle.length === 0) return new Ending('converged', 'Converged to a local minimum.');
  return new Ending(
    'converged',
    'Converged, but the loss is nearly flat in some direction here, so it may not determine every parameter.',
  );
}

/** Quasi-Newton descents while the loss is smooth, and evolution where it is not, until neither gains. */
class Strategy {
  #supplied: boolean;
  #detoured = false;

  constructor(
    readonly search: Search,
    readonly start: Spot,
  ) {
    this.#supplied = search.run.settings.gradient !== undefined;
  }

  #newton(from: Spot): Newton {
    return new Newton(this.search, new (this.#supplied ? SuppliedGauge : DifferenceGauge)(this.search), from);
  }

  async #descendFrom(from: Spot): Promise<void> {
    if (from.f < Infinity) await this.#newton(from).descend();
  }

  #gainedOn({ f }: Spot): boolean {
    return this.search.matters(f, this.search.run.fun);
  }

  /** A long early step may have led onto a plateau or merged two terms. Tries to leave, and then another road. */
  async #detour({ gauge, at }: Newton): Promise<void> {
    const { search, start } = this;
    const before = search.best;
    await tryMagnitudes(search, before, gauge.weakest(at).slice(0, MOST_SCOUTED));
    const way = gauge.looseDirections(at).at(0);
    if (way && !this.#gainedOn(before)) await this.#descendFrom(await slide(search, at, way));
    if (this.#gainedOn(before) || this.#detoured || search.n > DENSE_UP_TO) return;
    this.#detoured = true;
    const cloud = roundCloud(search, start, 0.3);
    await this.#descendFrom(await evolve(search, { from: start, cloud, generations: 10 + 2 * search.n }));
  }

  /** Searches around the best point without derivatives. */
  async #evolve({ gauge, at }: Newton, verdict: Verdict, cycle: number): Promise<boolean> {
    const { search } = this;
    const from = search.best;
    const noisy = search.noise > 0 && !search.stepped;
    const cloud =
      noisy && gauge instanceof DifferenceGauge && search.n <= DENSE_UP_TO
        ? modelCloud(search, from, gauge.model.frame(at.x), gauge.distance(at) / 2)
        : roundCloud(search, from, verdict === 'rough' && !search.stepped ? 0.05 : 0.3);
    await evolve(search, { from, cloud, crowd: noisy ? 2 ** Math.min(cycle + 1, 3) : 1 });
    return this.#gainedOn(from);
  }

  async pursue(): Promise<Ending> {
    const { search, start } = this;
    for (let from = start, cycle = 0; ; from = search.best, cycle++) {
      const newton = this.#newton(from);
      const verdict = await newton.descend();
      const { gauge, at } = newton;
      if (verdict === 'unbounded') return conclusion(search, verdict, []);
      if (this.#supplied && verdict !== 'minimum' && verdict !== 'loose') {
        if (search.n > BLIND_UP_TO && verdict === 'level') return conclusion(search, verdict, []);
        if (search.n > BLIND_UP_TO && this.#gainedOn(from)) continue;
        if (await contradicted(search, start))
          search.run.remarks.add('The gradient does not match the loss at the start: check it.');
        if (search.n > BLIND_UP_TO) return new Ending('stalled', 'No step against the gradient lowers the loss.');
        this.#supplied = false;
        continue;
      }
      const quiet = search.noise <= 1e-8 * Math.min(Math.abs(at.f), search.firstLoss - at.f);
      const smooth = (verdict === 'minimum' || verdict === 'loose') && quiet && !this.#gainedOn(at);
      const before = search.best;
      if (verdict === 'minimum') await tryMagnitudes(search, before, gauge.idle.slice(0, MOST_SCOUTED));
      else if (verdict !== 'rough') await this.#detour(newton);
      if (this.#gainedOn(before)) continue;
      if (smooth || !(await this.#evolve(newton, verdict, cycle))) return conclusion(search, verdict, gauge.idle);
    }
  }
}

/** The method 'auto'. `batch` reaches every evaluation. */
export async function auto(run: Run, x0: Vector, batch?: unknown): Promise<Ending> {
  const search = new Search(run, x0, batch);
  const start = await foothold(search, new Float64Array(x0));
  if (!start)
    return new Ending('notFinite', 'The loss is NaN or infinite at the start and at every point tried around it.');
  if (search.movable.length === 0) return new Ending('converged', 'The bounds fix every parameter.');
  search.firstLoss = run.firstLoss > start.f && run.firstLoss < Infinity ? run.firstLoss : start.f;
  return new Strategy(search, start).pursue();
}
