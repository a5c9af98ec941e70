import { addScaled, difference, dot, range, vector } from './algebra.js';
import type { Cloud } from './cloud.js';
import type { Search, Spot } from './search.js';

/** A cloud that has shrunk by this factor, and found nothing lower than where it began, is not going to. */
const GIVE_UP_AT = 1e-5;

const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

/** The weights of the ranks and the learning rates, from Hansen's "The CMA Evolution Strategy: A Tutorial" (2016). */
function rates(n: number, population: number, haste: number) {
  const raw = range(population).map((rank) => Math.log((population + 1) / 2 / (rank + 1)));
  const [good, bad] = [raw.filter((weight) => weight > 0), raw.filter((weight) => weight < 0)];
  const mass = total(good) ** 2 / total(good.map((weight) => weight ** 2));
  const one = Math.min(0.5, (haste * 2) / ((n + 1.3) ** 2 + mass));
  const many = Math.min(0.9 - one, (haste * 2 * (mass - 1.75 + 1 / mass)) / ((n + 2) ** 2 + mass));
  const against = Math.min(1 + one / many, (1 - one - many) / (n * many));
  const weights = raw.map((weight) => (weight > 0 ? weight / total(good) : (-against * weight) / total(bad)));
  const stride = (mass + 2) / (n + mass + 5);
  const damping = 1 + stride + 2 * Math.max(0, Math.sqrt((mass - 1) / (n + 1)) - 1);
  return { weights, mass, one, many, stride, damping, drift: (4 + mass / n) / (n + 4 + (2 * mass) / n) };
}

export interface Evolution {
  from: Spot;
  cloud: Cloud;
  /** A multiple of the usual population. */
  crowd?: number;
  /** Stop after this many generations. */
  generations?: number;
}

/**
 * The covariance matrix adaptation evolution strategy. It only ranks losses, so kinks, steps and walls do not
 * mislead it, and it averages over noise. Resolves to the best point that it evaluated.
 */
export async function evolve(
  search: Search,
  { from, cloud, crowd = 1, generations = Infinity }: Evolution,
): Promise<Spot> {
  const { movable, random, width } = search;
  const n = movable.length;
  const usual = crowd * (4 + Math.floor(3 * Math.log(n)));
  const population = Math.min(width * Math.ceil(usual / width), Math.max(2 * usual, 64));
  const { weights, mass, one, many, stride, damping, drift } = rates(n, population, cloud.haste);
  const expectedLength = Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
  const patience = Math.min(10 + Math.ceil((20 * n) / population), 100);
  const [stridePath, driftPath] = [new Float64Array(search.n), new Float64Array(search.n)];
  const medians: number[] = [];
  let [mean, sigma, best, level] = [from.x, 1, { x: from.x, f: Infinity }, 0];
  const breadth = (): number =>
    sigma *
    search.extent(
      mean,
      vector(search.n, (i) => cloud.deviation(i)),
    );
  const firstBreadth = breadth();

  while (medians.length < generations) {
    const draw = (): Float64Array => cloud.shape(vector(search.n, (i) => (search.span(i) > 0 ? random.normal() : 0)));
    const points = range(population).map(() => search.moved(mean, draw(), sigma));
    const losses = await search.losses(points);
    await search.run.iterate();
    const order = range(population).sort((a, b) => losses[a] - losses[b] || 0);
    const [least, median] = [losses[order[0]], losses[order[population >> 1]]];
    if (least < best.f) best = { x: points[order[0]], f: least };
    medians.push(median);

    // Points that a bound moved are learnt from as they were evaluated.
    const moves = order.map((k) => difference(points[k], mean).map((entry) => entry / sigma));
    const shift = new Float64Array(search.n);
    weights.forEach(
      (weight, rank) => weight > 0 && losses[order[rank]] < Infinity && addScaled(shift, weight, moves[rank]),
    );
    mean = search.moved(mean, shift, sigma);
    addScaled(addScaled(stridePath, -stride, stridePath), Math.sqrt(stride * (2 - stride) * mass), cloud.whiten(shift));
    const pace = Math.sqrt(dot(stridePath, stridePath)) / expectedLength;
    addScaled(addScaled(driftPath, -drift, driftPath), pace < 2 ? Math.sqrt(drift * (2 - drift) * mass) : 0, shift);
    const terms = moves.map((move, rank): [number, Float64Array] => {
      const white = weights[rank] < 0 ? cloud.whiten(move) : undefined;
      return [many * weights[rank] * (white ? n / (dot(white, white) || Infinity) : 1), move];
    });
    cloud.learn(1 - one - many * total(weights), [[one, driftPath], ...terms]);
    sigma *= Math.exp(Math.min(1, (stride / damping) * (pace - 1)));

    const tolerance = search.stepped ? 0 : search.tolerance(best.f, 1e-9);
    level = median - least <= tolerance ? level + 1 : 0;
    if (least === median && least < Infinity) sigma *= 1.5;
    if (level >= 5 || !(breadth() > Math.max(1e-11, search.epsilon)) || search.runaway(best)) break;
    if (breadth() < GIVE_UP_AT * firstBreadth && !search.matters(from.f, best.f)) break;
    const middle = (end: number): number =>
      medians.slice(end - patience, end).sort((a, b) => a - b || 0)[patience >> 1];
    const age = medians.length;
    if (age >= 3 * patience && !(middle(age) < middle(age - 2 * patience) - tolerance)) break;
  }
  return best;
}
