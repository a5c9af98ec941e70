// Many formulas give one curve for several points: a width may have either sign, a phase may gain a whole turn, and two
// peaks may change places. This picks the point that a person would write down: the one most like the starts, or else
// with positive parameters, small phases and terms in rising order.
import { CREEPING } from '../../fitting/native/problem.js';
import type { NativeSolver } from '../../fitting/native/solver.js';
import { range } from '../../linalg/dense.js';
import type { Search } from '../../search/protocol.js';
import type { ScalarFormula } from '../starts/scalar-formula.js';
import { inOrder, likeTermsOf } from './like-terms.js';
import type { LikeTerms } from './like-terms.js';
import { Phases } from './phases.js';
import { Preference } from './preference.js';

/** Sums of squares that agree to this share are the same curve's. */
const SAME = 1e-7;

/** Its points are in the user's values. Each change is checked on a sample of the rows. */
export class Conventions {
  readonly preference: Preference;
  /** The free parameters that are not solved for outright. */
  readonly movable: number[];
  readonly likeTerms: LikeTerms[];
  readonly #phases: Phases;

  constructor(
    readonly solver: NativeSolver,
    readonly scalar: ScalarFormula,
    readonly starts: Float64Array,
  ) {
    const { model } = scalar;
    const free = range(starts.length).filter((j) => solver.lower[j] < solver.upper[j]);
    this.movable = free.filter((j) => !model.linear.includes(j));
    this.likeTerms = likeTermsOf(scalar, free);
    this.#phases = new Phases(scalar, this.movable);
    this.preference = new Preference(starts, model.linear, this.#phases.parameters);
  }

  /** The candidates that give the curve of `x`, once their linear parameters are solved for. */
  *equivalents(x: Float64Array, candidates: readonly Float64Array[]): Search<Float64Array[]> {
    const { solver, scalar } = this;
    const { lower, upper, magnitude } = solver;
    const allowed = candidates.filter((other) =>
      this.movable.every((j) => other[j] >= lower[j] && other[j] <= upper[j]),
    );
    if (allowed.length === 0 || !solver.affords(allowed.length + CREEPING)) return [];
    const [own, ...ends] = yield* solver.survey(scalar.sample.rows, yield* scalar.model.squares(), [x, ...allowed], 1, {
      projection: 'atStart',
    });
    return ends.flatMap((end) => (Math.abs(end.f - own.f) <= SAME * own.f + (SAME * magnitude) ** 2 ? [end.x] : []));
  }

  /** The points with one odd sign reversed, or a wave shifted by half a turn. */
  #reversals(x: Float64Array): Float64Array[] {
    const flips = this.movable.filter((j) => this.preference.hasOddSign(x, j)).map((j) => x.with(j, -x[j]));
    const shifts = this.#phases.parameters.flatMap((j) => [
      this.#phases.halfTurned(x, j),
      ...flips.map((flip) => flip.with(j, -flip[j])),
    ]);
    return [...flips, ...shifts].map((point) => this.#phases.wrapped(point, this.starts));
  }

  *#withUsualSigns(x: Float64Array): Search<Float64Array> {
    const equivalents = yield* this.equivalents(x, this.#reversals(x));
    const plainer = equivalents.find((other) => this.preference.compare(other, x) < 0);
    return plainer ? yield* this.#withUsualSigns(plainer) : x;
  }

  /** The plainest point with the curve of `found`, which is that very array if there is no other. */
  *plainest(found: Float64Array): Search<Float64Array> {
    let x = yield* this.#withUsualSigns(found);
    for (const arrange of [
      (point: Float64Array) => inOrder(this.likeTerms, point, this.starts),
      (point: Float64Array) => this.#phases.wrapped(point, this.starts),
    ]) {
      const arranged = arrange(x);
      if (arranged.some((value, j) => value !== x[j])) x = (yield* this.equivalents(x, [arranged])).at(0) ?? x;
    }
    return x;
  }
}
