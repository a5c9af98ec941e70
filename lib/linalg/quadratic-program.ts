import { solveLower, solveUpper } from './cholesky.js';
import { addScaled, dot, norm, vector } from './dense.js';
import type { Rows } from './dense.js';

/** The points with `normal · d ≤ limit`. */
export interface HalfSpace {
  normal: Float64Array;
  limit: number;
}

export interface Optimum {
  d: Float64Array;
  /** Lagrange's, one for each half-space. */
  multipliers: Float64Array;
}

/** Normals come from finite differences. A half-space that is missed by less than their error counts as met. */
const SLACK = 1e-7;

/** A normal with less than this share of its length outside the span of the active ones depends on them. */
const DEPENDENT = 1e-11;

/** The active normals, in coordinates where the Hessian is the identity, as Q·R. */
class ActiveSet {
  readonly members: { j: number; normal: Float64Array }[] = [];
  readonly #Q: Rows = [];
  /** R's transpose. */
  readonly #L: Rows = [];

  /** A vector's coordinates along Q and what is left of it, by Gram-Schmidt, twice. */
  #split(v: Float64Array): { along: Float64Array; rest: Float64Array } {
    const [along, rest] = [new Float64Array(this.#Q.length), v.slice()];
    for (let pass = 0; pass < 2; pass++) {
      this.#Q.forEach((q, k) => {
        const share = dot(q, rest);
        along[k] += share;
        addScaled(rest, -share, q);
      });
    }
    return { along, rest };
  }

  /** A vector as a weighted sum of the active normals, and a rest that is orthogonal to them. */
  resolve(v: Float64Array): { weights: Float64Array; rest: Float64Array } {
    const { along, rest } = this.#split(v);
    return { weights: solveUpper(this.#L, along), rest };
  }

  /** The shortest vector whose products with the active normals are these. */
  shortest(products: Float64Array): Float64Array {
    const along = solveLower(this.#L, products);
    return this.#Q.reduce((sum, q, k) => addScaled(sum, along[k], q), new Float64Array(this.#Q[0].length));
  }

  add(j: number, normal: Float64Array): void {
    const { along, rest } = this.#split(normal);
    const length = norm(rest);
    this.members.push({ j, normal });
    this.#Q.push(rest.map((entry) => entry / length));
    this.#L.push(Float64Array.of(...along, length));
  }

  drop(k: number): void {
    this.#Q.length = this.#L.length = k;
    for (const { j, normal } of this.members.splice(k).slice(1)) this.add(j, normal);
  }
}

const excess = ({ normal, limit }: HalfSpace, d: Float64Array): number => dot(normal, d) - limit;

/**
 * Minimizes `g·d + ½·dᵀ·L·Lᵀ·d` over an intersection of half-spaces, by the dual active-set method of Goldfarb and
 * Idnani (1983). It returns nothing if they have no point in common.
 */
export function quadraticProgram(L: Rows, g: Float64Array, halfSpaces: readonly HalfSpace[]): Optimum | undefined {
  const d = solveUpper(L, solveLower(L, g)).map((entry) => -entry);
  const multipliers = new Float64Array(halfSpaces.length);
  const lengths = halfSpaces.map(({ normal }) => norm(normal));
  const active = new ActiveSet();

  function mostBroken(): number | undefined {
    const reach = norm(d);
    let [worst, most]: [number | undefined, number] = [undefined, 0];
    halfSpaces.forEach((halfSpace, j) => {
      const distance = excess(halfSpace, d) / lengths[j] - SLACK * reach;
      if (distance > most && !active.members.some((member) => member.j === j)) [worst, most] = [j, distance];
    });
    return worst;
  }

  /** Raises the multiplier of half-space `j` until it is met, and drops each active one whose own falls to 0. */
  function enforce(j: number): boolean {
    const normal = solveLower(L, halfSpaces[j].normal);
    for (;;) {
      const { weights, rest } = active.resolve(normal);
      const full = norm(rest) > DEPENDENT * norm(normal) ? excess(halfSpaces[j], d) / dot(rest, rest) : Infinity;
      const partial = active.members.map((member, k) =>
        weights[k] > 0 ? multipliers[member.j] / weights[k] : Infinity,
      );
      const t = Math.min(full, ...partial);
      if (!Number.isFinite(t)) return false;
      if (full < Infinity) addScaled(d, -t, solveUpper(L, rest));
      active.members.forEach(
        (member, k) => (multipliers[member.j] = Math.max(0, multipliers[member.j] - t * weights[k])),
      );
      multipliers[j] += t;
      if (t === full) break;
      active.drop(partial.indexOf(t));
    }
    active.add(j, normal);
    // Iterative refinement: d began far away if the Hessian is small, and has lost digits on its way here.
    const misses = vector(active.members.length, (k) => excess(halfSpaces[active.members[k].j], d));
    addScaled(d, -1, solveUpper(L, active.shortest(misses)));
    return true;
  }

  // In exact arithmetic no active set comes twice. Under rounding, one may.
  for (let turns = 10 * (halfSpaces.length + g.length); turns > 0; turns--) {
    const j = mostBroken();
    if (j === undefined) return d.every(Number.isFinite) ? { d, multipliers } : undefined;
    if (!enforce(j)) return undefined;
  }
  return undefined;
}
