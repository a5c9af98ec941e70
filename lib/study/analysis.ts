import { toNamed } from '../evaluators/naming.js';
import type { NamedPoint } from '../evaluators/naming.js';
import { toConstraints } from '../evaluators/outcome.js';
import { total, vector } from '../linalg/dense.js';
import { CONSTRAINT_TOLERANCE, isFeasible } from '../search/feasibility.js';
import { Cube } from '../search/methods/bayesian/cube.js';
import { importanceIn } from '../search/methods/bayesian/importance.js';
import { Bayesian } from '../search/methods/bayesian/index.js';
import type { BayesianProblem } from '../search/methods/bayesian/problem.js';
import type { Sample } from '../search/protocol.js';
import { startOf } from '../search/space/parameters.js';
import { Random } from '../support/random.js';
import { recordOf } from '../support/records.js';
import type { Work } from '../support/work.js';
import { outcomeOf } from './ending.js';
import type { Settings } from './format.js';
import { pointsOf, withStarts } from './space.js';
import type { BestTrial, StudyOptions, Trial } from './types.js';

/** A study's settings, with those that a journal does not keep. */
export type Terms = Settings & Pick<StudyOptions, 'constraints' | 'constraintTolerance'>;

/** The best trial, with what `minimize` and a report say of it. */
export interface Verdict {
  best: BestTrial;
  /** If it is not, no trial is, and it is the nearest. */
  feasible: boolean;
  noisy: boolean;
}

/** What the Bayesian method makes of the trials that have ended, in the user's names and sign. */
export class Analysis {
  readonly #ended: readonly Trial[];
  readonly #samples: readonly Sample[];
  readonly #method: Bayesian;
  readonly #sign: number;

  constructor(
    readonly terms: Terms,
    trials: readonly Trial[],
  ) {
    const { parameters, maximize, noisy, constraints, constraintTolerance: tolerance = CONSTRAINT_TOLERANCE } = terms;
    const sign = (this.#sign = maximize ? -1 : 1);
    this.#ended = trials.filter(({ state }) => state !== 'pending');
    const points = this.#pointsOf(this.#ended);
    this.#samples = this.#ended.map(outcomeOf).map(({ fun, ...rest }, j) => ({ ...rest, x: points[j], f: sign * fun }));
    const cheap: BayesianProblem['cheap'] =
      constraints && ((x) => toConstraints(constraints(toNamed(x, parameters)), 'the result of constraints'));
    this.#method = new Bayesian({ cube: new Cube(parameters, points), tolerance, cheap, noisy }, this.#samples);
  }

  #pointsOf(trials: readonly Pick<Trial, 'params'>[]): Float64Array[] {
    return pointsOf(
      this.terms.parameters,
      trials.map(({ params }) => params),
    );
  }

  /** The values for the trial with this id, while those are pending. With `fromStart`, the starts come first. */
  *propose(id: number, pending: readonly Pick<Trial, 'params'>[], fromStart: boolean): Work<NamedPoint | undefined> {
    const { parameters, seed } = this.terms;
    const start = fromStart ? vector(parameters.length, (i) => startOf(parameters[i])) : undefined;
    const x = yield* this.#method.propose(this.#pointsOf(pending), new Random(seed, id), start);
    return x && toNamed(x, parameters);
  }

  /** There is none until some trial in the space is done. */
  *verdict(): Work<Verdict | undefined> {
    const leader = yield* this.#method.leader();
    if (!leader) return undefined;
    const { index, repeats, stderr, noisy } = leader;
    const [{ id, params, extra }, sample] = [this.#ended[index], this.#samples[index]];
    const fun = this.#sign * (noisy ? total(repeats.map((f) => f / repeats.length)) : sample.f);
    const best = {
      id,
      params: withStarts(this.terms.parameters, params),
      fun,
      expected: this.#sign * leader.expected,
      stderr,
      ...(extra !== undefined && { extra }),
    };
    return { best, feasible: isFeasible(sample, this.#method.problem.tolerance), noisy };
  }

  *importance(): Work<Record<string, number>> {
    const shares = yield* importanceIn(this.#method);
    return recordOf(this.terms.parameters, (i) => shares[i]);
  }
}
