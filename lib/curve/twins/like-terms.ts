// Like terms, such as two peaks, may exchange all their parameters.
import { isApplied, nodesOf } from '../../formula/expression.js';
import type { Applied, Expression } from '../../formula/expression.js';
import { anglesIn, termsOf } from '../../formula/structure.js';
import type { ScalarFormula } from '../starts/scalar-formula.js';
import { distanceFrom } from './preference.js';

/** Terms of one shape. Each is its own parameters: its position first if it has one, then its rates, then its amplitudes. */
export type LikeTerms = number[][];

const isSum = (node: Expression): node is Applied => node.kind === 'add' || node.kind === 'subtract';
const isProduct = (node: Expression): node is Applied => node.kind === 'multiply' || node.kind === 'divide';

/** Those of every sum and product, innermost first. `free` are the parameters that may move. */
export function likeTermsOf(scalar: ScalarFormula, free: readonly number[]): LikeTerms[] {
  const { linear, formula } = scalar.model;
  const all = nodesOf(formula.right);
  const inChain = new Set<Expression>(
    all
      .filter(isApplied)
      .flatMap((node) =>
        [node.a, node.b].filter(
          (operand) => (isSum(node) && isSum(operand)) || (isProduct(node) && isProduct(operand)),
        ),
      ),
  );
  const groups: LikeTerms[] = [];
  for (const whole of all) {
    if (!(isSum(whole) || isProduct(whole)) || inChain.has(whole)) continue;
    const parts = scalar.partsOf(whole).filter(({ node }) => node.varies);
    const uses = parts.flatMap(({ node }) => scalar.parametersOf(node));
    const isOwn = (j: number): boolean => free.includes(j) && uses.indexOf(j) === uses.lastIndexOf(j);
    const shapes = new Map<string, LikeTerms>();
    for (const { node: term, sense } of parts) {
      const nodes = nodesOf(term);
      const shifts =
        anglesIn(term).length > 0
          ? []
          : nodes.filter(isSum).flatMap((sum) => termsOf(sum).filter(({ node }) => node.kind === 'parameter'));
      const own = [
        ...new Set([...shifts.map(({ node }) => node), term].flatMap((node) => scalar.parametersOf(node))),
      ].filter(isOwn);
      const [amplitudes, others] = [own.filter((j) => linear.includes(j)), own.filter((j) => !linear.includes(j))];
      // An amplitude makes up for the term's sign.
      const shape = [
        amplitudes.length || `${sense}`,
        others.length,
        ...nodes.map((node) => (node.kind === 'column' ? node.name : node.kind)),
      ].join();
      if (others.length > 0) shapes.set(shape, [...(shapes.get(shape) ?? []), [...others, ...amplitudes]]);
    }
    groups.push(...[...shapes.values()].filter((terms) => terms.length > 1));
  }
  return groups;
}

/** Whether two terms would be more like their starts with each other's values. The first parameter that has a start decides. */
function suitsExchange(a: number[], b: number[], x: Float64Array, starts: Float64Array): boolean {
  const k = a.findIndex(
    (j, i) => starts[j] !== starts[b[i]] && !(Number.isNaN(starts[j]) && Number.isNaN(starts[b[i]])),
  );
  if (k < 0) return x[a[0]] > x[b[0]];
  const [i, j] = [a[k], b[k]];
  const order = (starts[i] - starts[j]) * (x[i] - x[j]);
  if (!Number.isNaN(order)) return order < 0;
  return (
    distanceFrom(starts[i], x[j]) + distanceFrom(starts[j], x[i]) <
    distanceFrom(starts[i], x[i]) + distanceFrom(starts[j], x[j])
  );
}

/** The point with like terms in the order of their starts, and otherwise in rising order. */
export function inOrder(groups: readonly LikeTerms[], found: Float64Array, starts: Float64Array): Float64Array {
  const x = found.slice();
  for (const terms of groups) {
    // One pass sorts terms that all go by one rule. Those with starts may displace others, which a second puts right.
    for (const [k, a] of [...terms.entries(), ...terms.entries()]) {
      for (const b of terms.slice(k + 1)) {
        if (suitsExchange(a, b, x, starts)) a.forEach((j, i) => ([x[j], x[b[i]]] = [x[b[i]], x[j]]));
      }
    }
  }
  return x;
}
