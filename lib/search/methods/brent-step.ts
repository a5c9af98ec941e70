// Brent-STEP: a global search along every coordinate at once, which solves a sum of one-dimensional problems however
// many minima each has (Baudiš and Pošík, "Global Line Search Algorithm Hybridized with Quadratic Interpolation and Its
// Extension to Separable Functions", 2015).
import { Probes } from '../../evaluators/points.js';
import { median } from '../../linalg/dense.js';
import type { Random } from '../../support/random.js';
import type { Probe } from '../derivatives/line.js';
import { iteration } from '../protocol.js';
import type { Sample, Search, Value } from '../protocol.js';

/** A probe aims below the lowest by this share of the line's usual height. A descent does the rest more cheaply. */
const AIM = 1e-4;

/** Every so many probes, one is STEP's whatever the parabolas promise. */
const STEP_EVERY = 4;

/** STEP halves an interval only to within this share, so that a second scan and a periodic loss meet other points. */
const JITTER = 0.2;

/** A coordinate and the part of it to search. */
export interface Range {
  index: number;
  lower: number;
  upper: number;
  /** Whether it takes only whole values. */
  whole: boolean;
}

/** The lowest point of the parabola through three probes, of which the middle one is the lowest. */
function vertex(a: Probe, b: Probe, c: Probe): Probe {
  const [left, right] = [(b.f - a.f) / (b.t - a.t), (c.f - b.f) / (c.t - b.t)];
  const curvature = (right - left) / (c.t - a.t);
  const t = (a.t + b.t) / 2 - left / (2 * curvature);
  return { t, f: b.f - curvature * (b.t - t) ** 2 };
}

const inOrder = (places: Probe[]): number[] => places.sort((a, b) => a.f - b.f).map(({ t }) => t);

/** Brent: the lowest points of the brackets' parabolas, of those that are below the goal. */
function vertices(probes: readonly Probe[], goal: number): number[] {
  const found = [];
  for (let j = 2; j < probes.length; j++) {
    const [a, b, c] = [probes[j - 2], probes[j - 1], probes[j]];
    if (b.f < a.f && b.f < c.f) found.push(vertex(a, b, c));
  }
  return inOrder(found.filter(({ f }) => f < goal));
}

/** STEP (Swarzberg, Seront and Bersini, 1994): a point of each interval, by how gentle a parabola reaches the goal there. */
function divisions(probes: readonly Probe[], goal: number, share: number): number[] {
  const found = probes.slice(1).map((b, j) => {
    const a = probes[j];
    return { t: a.t + share * (b.t - a.t), f: (Math.sqrt(a.f - goal) + Math.sqrt(b.f - goal)) / (b.t - a.t) };
  });
  return inOrder(found);
}

/** What is known of the loss along one coordinate, up to a constant. */
class Profile {
  /** In order of `t`. */
  readonly #probes: Probe[];

  constructor(
    readonly range: Range,
    t: number,
  ) {
    this.#probes = [{ t, f: 0 }];
  }

  heightAt(t: number): number | undefined {
    return this.#probes.find((probe) => probe.t === t)?.f;
  }

  add(probe: Probe): void {
    this.#probes.splice(this.#probes.findLastIndex(({ t }) => t < probe.t) + 1, 0, probe);
  }

  /** Where to probe next, the most promising first. There are fewer than `count` once nearly every place is tried. */
  next(count: number, random: Random): number[] {
    const { lower, upper, whole } = this.range;
    const heights = this.#probes.map(({ f }) => f).filter(Number.isFinite);
    const [least, most] = [Math.min(...heights), Math.max(...heights)];
    const goal = least - (AIM * (median(heights) - least) || Number.MIN_VALUE);
    const probes = this.#probes.map(({ t, f }) => ({ t, f: Math.min(f, most) }));
    const byParabolas = count > 1 || probes.length % STEP_EVERY !== 0 ? vertices(probes, goal) : [];
    const byStep = divisions(probes, goal, 0.5 + JITTER * (random.uniform() - 0.5));
    const places = new Set<number>();
    for (const t of [lower, upper, ...byParabolas.slice(0, Math.ceil(count / 2)), ...byStep]) {
      const place = whole ? Math.round(t) + 0 : t;
      if (this.heightAt(place) === undefined && places.add(place).size === count) break;
    }
    return [...places];
  }
}

export interface Scan {
  ranges: readonly Range[];
  random: Random;
  /** One round of evaluations. */
  judge: (probes: Probes) => Search<Value[]>;
  /** How many probes of each coordinate a round has. */
  each: number;
  /** How many probes of each coordinate in a row may fail to gain `margin`. */
  patience: number;
  margin: number;
}

/** Each round probes every coordinate, and the next begins from all the moves that gained. */
export function* brentStep(
  { ranges, random, judge, each, patience, margin }: Scan,
  start: Sample,
): Search<Float64Array> {
  const profiles = ranges.map((range) => new Profile(range, start.x[range.index]));
  let best = { x: start.x, f: start.f };
  for (let [base, idle] = [start.x, 0]; idle < patience; idle += each) {
    const moves = profiles.flatMap((profile) =>
      profile.next(each, random).map((t) => ({ profile, i: profile.range.index, t })),
    );
    const places = [{ i: 0, t: base[0] }, ...moves];
    const indices = Int32Array.from(places, ({ i }) => i);
    const values = Float64Array.from(places, ({ t }) => t);
    const told = yield* judge(new Probes(base, indices, values));
    yield* iteration();

    const [level, before] = [told[0].f, best];
    if (level < best.f) best = { x: base, f: level };
    if (level === Infinity) {
      base = best.x;
      continue;
    }
    const [merged, lowest] = [base.slice(), new Float64Array(base.length).fill(level)];
    moves.forEach(({ profile, i, t }, j) => {
      const { f } = told[j + 1];
      profile.add({ t, f: f - level + (profile.heightAt(base[i]) ?? 0) });
      if (f < lowest[i]) [merged[i], lowest[i]] = [t, f];
      if (f < best.f) best = { x: base.with(i, t), f };
    });
    // If the last merger did harm, the coordinates are not independent.
    base = level <= before.f ? merged : best.x;
    if (best.f < before.f - margin) idle = -each;
    else if (moves.length === 0) break;
  }
  return best.x;
}
