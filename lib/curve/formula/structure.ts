// What can be told from a formula's shape alone.
import { isApplied, nodesOf } from './expression.js';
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

function isLinearIn(nodes: Expression[], names: string[]): boolean {
  const dependent = new Set<Expression>();
  return nodes.every((node) => {
    if (node.kind === 'parameter' && names.includes(node.name)) dependent.add(node);
    if (!isApplied(node)) return true;
    const [a, b] = [dependent.has(node.a), dependent.has(node.b)];
    if (!a && !b) return true;
    dependent.add(node);
    if (node.kind === 'multiply') return a !== b;
    return node.kind === 'divide' ? !b : ['add', 'subtract', 'negate'].includes(node.kind);
  });
}

/**
 * As many of the candidates as the expression is linear in together. Where there is a choice, as in a·(1 + b·x), it
 * takes one that scales a whole term, since nothing else says how large that one is.
 */
export function linearParameters(expression: Expression, candidates: readonly string[]): string[] {
  const nodes = nodesOf(expression);
  const amplitudes = termsOf(expression)
    .flatMap(({ node }) => factorsOf(node))
    .flatMap(({ node }) => (node.kind === 'parameter' && candidates.includes(node.name) ? [node.name] : []));
  const linear: string[] = [];
  for (const name of new Set([...amplitudes, ...candidates])) {
    if (isLinearIn(nodes, [...linear, name])) linear.push(name);
  }
  return linear;
}

/** The arguments of the sines, cosines and tangents. */
export const anglesIn = (expression: Expression): Expression[] =>
  nodesOf(expression).flatMap((node) => (isApplied(node) && ['sin', 'cos', 'tan'].includes(node.kind) ? [node.a] : []));
