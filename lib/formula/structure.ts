// What can be told from a formula's shape alone.
import { apply, isApplied, nodesOf, operandsOf } from './expression.js';
import type { Expression } from './expression.js';

/** A term with its sign, or a factor with its power. */
export interface Part {
  node: Expression;
  sense: 1 | -1;
}

function flatten(root: Expression, join: string, inverse: string, flip?: string): Part[] {
  const parts: Part[] = [];
  const stack: Part[] = [{ node: root, sense: 1 }];
  for (let part = stack.pop(); part; part = stack.pop()) {
    const { node, sense } = part;
    const opposite = sense > 0 ? -1 : 1;
    if (!isApplied(node) || ![join, inverse, flip].includes(node.kind)) parts.push(part);
    else if (node.kind === flip) stack.push({ node: node.a, sense: opposite });
    else stack.push({ node: node.b, sense: node.kind === join ? sense : opposite }, { node: node.a, sense });
  }
  return parts;
}

export const termsOf = (sum: Expression): Part[] => flatten(sum, 'add', 'subtract', 'negate');
export const factorsOf = (product: Expression): Part[] => flatten(product, 'multiply', 'divide');

/** The terms that vary and do not jump, with their signs. A constant factor of a sum is multiplied out. */
export function summandsOf(sum: Expression): Expression[] {
  return termsOf(sum).flatMap(({ node, sense }) => {
    const factors = factorsOf(node);
    const [inner, ...others] = factors.filter((factor) => factor.node.varies);
    const scaled = (term: Expression): Expression =>
      factors.reduce(
        (product, factor) =>
          factor === inner ? product : apply(factor.sense > 0 ? 'multiply' : 'divide', product, factor.node),
        apply('multiply', term, sense),
      );
    if (!node.varies) return [];
    if (others.length === 0 && inner.sense > 0 && termsOf(inner.node).length > 1)
      return summandsOf(inner.node).map(scaled);
    return nodesOf(node).some(({ kind, varies }) => varies && kind === 'below') ? [] : [apply('multiply', node, sense)];
  });
}

/** Whether an operation is linear in some parameters, if its operands are, and those that depend on them are flagged. */
function staysLinear(kind: string, a: boolean, b: boolean): boolean {
  if (kind === 'multiply') return a !== b;
  if (kind === 'divide' || kind === 'when') return kind === 'divide' ? !b : !a;
  return kind === 'add' || kind === 'subtract' || kind === 'negate';
}

/** The set of parameters that an expression is linear in together, which grows by one at a time. */
class LinearSet {
  readonly names: string[] = [];
  /** The nodes that depend on them. */
  readonly #dependent = new Set<Expression>();
  /** The nodes that use each node, and the nodes of each parameter. */
  readonly #users = new Map<Expression | string, Expression[]>();

  constructor(expression: Expression) {
    const note = (used: Expression | string, user: Expression): void => {
      if (!this.#users.get(used)?.push(user)) this.#users.set(used, [user]);
    };
    for (const node of nodesOf(expression)) {
      if (node.kind === 'parameter') note(node.name, node);
      for (const operand of operandsOf(node)) note(operand, node);
    }
  }

  /** Adds the parameter if it can. Only the nodes above it can have changed. */
  offer(name: string): void {
    const above = new Set(this.#users.get(name));
    const depends = (node: Expression): boolean => above.has(node) || this.#dependent.has(node);
    // What is not linear stays so as more is found to depend, so the walk may stop at once.
    const breaks = (node: Expression): boolean =>
      !isApplied(node) || !staysLinear(node.kind, depends(node.a), depends(node.b));
    for (const node of above) {
      for (const user of this.#users.get(node) ?? []) {
        if (breaks(user)) return;
        above.add(user);
      }
    }
    for (const node of above) this.#dependent.add(node);
    this.names.push(name);
  }
}

/**
 * As many of the candidates as the expression is linear in together. Where there is a choice, as in a·(1 + b·x), it
 * takes one that scales a whole term, since nothing else says how large that one is.
 */
export function linearParameters(expression: Expression, candidates: readonly string[]): string[] {
  const amplitudes = termsOf(expression)
    .flatMap(({ node }) => factorsOf(node))
    .flatMap(({ node }) => (node.kind === 'parameter' && candidates.includes(node.name) ? [node.name] : []));
  const linear = new LinearSet(expression);
  for (const name of new Set([...amplitudes, ...candidates])) linear.offer(name);
  return linear.names;
}

/** The arguments of the sines, cosines and tangents. */
export const anglesIn = (expression: Expression): Expression[] =>
  nodesOf(expression).flatMap((node) => (isApplied(node) && ['sin', 'cos', 'tan'].includes(node.kind) ? [node.a] : []));

/** Whether a node's form depends on which of its two operands is the larger. */
export const compares = ({ kind }: Expression): boolean => kind === 'min' || kind === 'max' || kind === 'below';

/** What a formula changes its form by: each of these is 0 in the rows where an abs or a comparison switches. */
export const switchesIn = (expression: Expression): Expression[] =>
  nodesOf(expression).flatMap((node) => {
    if (!isApplied(node) || !node.varies) return [];
    return node.kind === 'abs' ? [node.a] : compares(node) ? [apply('subtract', node.a, node.b)] : [];
  });
