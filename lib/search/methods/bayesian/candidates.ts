import { range } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Random } from '../../../support/random.js';
import { pause } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import type { Acquisition } from './acquisition.js';
import { ontoEqualities } from './equalities.js';
import { cheapViolation } from './problem.js';
import type { BayesianProblem } from './problem.js';

/** How many points are drawn from the whole space, how many near the best trials, and how many in each later round. */
const DRAWS = { anywhere: 150, nearTrials: 250, inRound: 60 };

/** The candidates that are kept, and the rounds in which their neighbours are tried. */
const EVOLUTION = { parents: 6, rounds: 6 };

/** The longest step, as a share of a range, in the first round and the last. Each is shortened by up to `spread`. */
const REACH = { first: 0.3, last: 0.03, spread: 10 };

/** The rounds that a search goes on for while it has no point that meets the cheap constraints. */
const MOST_ROUNDS = 60;

export interface Candidate {
  x: Float64Array;
  site: Float64Array;
  worth: number;
  violation: number;
}

/** Deb's rules. */
const byMerit = (a: Candidate, b: Candidate): number => a.violation - b.violation || b.worth - a.worth || 0;

export const keyOf = (site: Float64Array): string => site.join();

/** The search for the untried point that is worth most, by a (μ + λ) evolution strategy, which any space allows. */
export class Candidates {
  #parents: Candidate[] = [];

  constructor(
    readonly problem: BayesianProblem,
    readonly acquisition: Acquisition,
    readonly isTried: (site: Float64Array) => boolean,
    readonly random: Random,
  ) {}

  /** The best so far that meets the cheap constraints. */
  get best(): Candidate | undefined {
    return this.#parents.find(({ violation }) => violation === 0);
  }

  *offer(drawn: Rows): Work<void> {
    const { problem } = this;
    const points = problem.cheap ? drawn.map((x) => ontoEqualities(problem, x)) : drawn;
    const sites = points.map((x) => problem.cube.siteOf(x));
    const worths = this.acquisition(sites);
    points.forEach((x, j) => {
      const next = { x, site: sites[j], worth: worths[j], violation: cheapViolation(problem, x) };
      const last = this.#parents.at(EVOLUTION.parents - 1);
      if ((last && !(byMerit(next, last) < 0)) || this.isTried(next.site)) return;
      if (this.#parents.some(({ site }) => problem.cube.distance(site, next.site) === 0)) return;
      this.#parents = [...this.#parents, next].sort(byMerit).slice(0, EVOLUTION.parents);
    });
    yield* pause();
  }

  /** Half of all neighbours differ in no more than the root of the number of parameters. */
  #neighbour(site: Float64Array, reach: number): Float64Array {
    const { random } = this;
    const { cube } = this.problem;
    const count = Math.floor((cube.free.length + 1) ** random.uniform());
    return cube.neighbour(site, count, reach / REACH.spread ** random.uniform(), random);
  }

  *evolve(reach: number): Work<void> {
    const parents = this.#parents;
    if (parents.length === 0) return;
    yield* this.offer(range(DRAWS.inRound).map((j) => this.#neighbour(parents[j % parents.length].site, reach)));
  }

  /** From the whole space, and from near the best trials so far, of which the first gets most. */
  *search(leaders: Rows): Work<void> {
    const { problem, random } = this;
    const leader = (): Float64Array => leaders[Math.floor(leaders.length * random.uniform() ** 2)];
    yield* this.offer(range(DRAWS.anywhere).map(() => problem.cube.draw(random)));
    if (leaders.length > 0)
      yield* this.offer(range(DRAWS.nearTrials).map(() => this.#neighbour(leader(), REACH.first)));
    for (let round = 0; round < EVOLUTION.rounds; round++) {
      yield* this.evolve(REACH.first * (REACH.last / REACH.first) ** (round / (EVOLUTION.rounds - 1)));
    }
  }

  /** Goes on until some point will do, if any will: towards the cheap constraints, and then through the whole of a grid. */
  *insist(): Work<void> {
    for (let round = 0; !this.best && round < MOST_ROUNDS; round++) {
      yield* this.offer(range(DRAWS.inRound).map(() => this.problem.cube.draw(this.random)));
      yield* this.evolve(REACH.first / REACH.spread ** (round % 3));
    }
    for (const points of this.best ? [] : this.problem.cube.grid()) {
      yield* this.offer(points);
    }
  }
}
