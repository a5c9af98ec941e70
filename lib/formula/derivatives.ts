import { atOnce, mapPaced } from '../support/work.js';
import type { Work } from '../support/work.js';
import type { Operation } from '../kernels/curve-types.js';
import { apply, constant, isApplied, listing, NODE_COST, over, times } from './expression.js';
import type { Applied, Expression, Operand } from './expression.js';

const negate = (a: Operand): Expression => apply('negate', a);
const oneLess = (a: Operand): Expression => apply('subtract', 1, a);
const onePlus = (a: Operand): Expression => apply('add', 1, a);
const bell = (a: Operand): Expression => times(2 / Math.sqrt(Math.PI), apply('exp', negate(times(a, a))));
const arcSlope = (a: Operand): Expression => over(1, apply('sqrt', times(oneLess(a), onePlus(a))));

/** The slope of a node `f` in its first operand, and in its second if it has one. Each is a list of factors. */
const SLOPES: Record<Operation, (f: Applied) => Operand[][]> = {
  copy: () => [[]],
  negate: () => [[-1]],
  add: () => [[], []],
  subtract: () => [[], [-1]],
  multiply: ({ a, b }) => [[b], [a]],
  chain: ({ a, b }) => [[b], [a]],
  divide: (f) => [[over(1, f.b)], [f, over(-1, f.b)]],
  atMost: () => [],
  below: () => [],
  equal: () => [],
  floor: () => [],
  when: ({ a }) => [[0], [apply('when', a, 1)]],
  min: ({ a, b }) => [[apply('atMost', a, b)], [oneLess(apply('atMost', a, b))]],
  max: ({ a, b }) => [[apply('atMost', b, a)], [oneLess(apply('atMost', b, a))]],
  pow: (f) => [
    f.b.kind === 'constant' ? [apply('pow', f.a, f.b.value - 1), f.b] : [over(f, f.a), f.b],
    [f, apply('log', f.a)],
  ],
  abs: ({ a }) => [[apply('subtract', times(2, apply('atMost', 0, a)), 1)]],
  sqrt: (f) => [[over(0.5, f)]],
  exp: (f) => [[f]],
  expm1: ({ a }) => [[apply('exp', a)]],
  log: ({ a }) => [[over(1, a)]],
  log1p: ({ a }) => [[over(1, onePlus(a))]],
  sin: ({ a }) => [[apply('cos', a)]],
  cos: ({ a }) => [[apply('sin', a), -1]],
  tan: (f) => [[onePlus(times(f, f))]],
  asin: ({ a }) => [[arcSlope(a)]],
  acos: ({ a }) => [[arcSlope(a), -1]],
  atan: ({ a }) => [[over(1, onePlus(times(a, a)))]],
  sinh: ({ a }) => [[apply('cosh', a)]],
  cosh: ({ a }) => [[apply('sinh', a)]],
  tanh: (f) => [[oneLess(f), onePlus(f)]],
  erf: ({ a }) => [[bell(a)]],
  erfc: ({ a }) => [[bell(a), -1]],
  gamma: (f) => [[f, apply('digamma', f.a)]],
  lgamma: ({ a }) => [[apply('digamma', a)]],
  voigt: ({ a, b }) => [[apply('voigtAlong', a, b)], [apply('voigtAcross', a, b)]],
  deviance: ({ a, b }) => [[over(apply('subtract', a, b), a)], [apply('log', over(b, a))]],
  // These occur only in slopes, which nothing differentiates. A bound on rounding does without them.
  digamma: () => [],
  voigtAlong: () => [],
  voigtAcross: () => [],
};

/** Each operand that a node has a slope in, with the factors of that slope. */
function slopesOf(node: Expression): [Expression, Operand[]][] {
  if (isApplied(node)) return SLOPES[node.kind](node).map((factors, k) => [k === 0 ? node.a : node.b, factors]);
  if (node.kind !== 'state' || node.slope !== undefined) return [];
  return node.operands.slice(2, 2 + node.system.parameters).map((operand, slope) => [operand, [{ ...node, slope }]]);
}

/** A product in two parts, so that the factors that are the same in every row are multiplied only once. */
interface Product {
  uniform: Expression;
  varying?: Expression;
}

const UNIT: Product = { uniform: constant(1) };

function extend({ uniform, varying }: Product, term: Operand): Product {
  if (typeof term === 'number' || !term.varies) return { uniform: times(uniform, term), varying };
  return { uniform, varying: varying ? apply('chain', varying, term) : term };
}

function whole({ uniform, varying }: Product): Expression {
  if (varying?.kind === 'chain' && uniform.kind === 'constant' && uniform.value === 1) return varying;
  return apply('chain', varying ?? 1, uniform);
}

const sum = (a: Product | undefined, b: Product): Product => (a ? extend(UNIT, apply('add', whole(a), whole(b))) : b);

/** The exact derivative by each of these parameters or columns, in reverse mode, so that all cost little more than one. */
export function* differentiating(root: Expression, parameters: readonly string[]): Work<Expression[]> {
  const adjoints = new Map<Expression | string, Product>([[root, UNIT]]);
  yield* mapPaced((yield* listing([root])).reverse(), NODE_COST, (node) => {
    const adjoint = adjoints.get(node);
    if (!adjoint) return;
    if ('name' in node) adjoints.set(node.name, sum(adjoints.get(node.name), adjoint));
    for (const [operand, factors] of slopesOf(node))
      adjoints.set(operand, sum(adjoints.get(operand), factors.reduce(extend, adjoint)));
  });
  return parameters.map((name) => whole(adjoints.get(name) ?? { uniform: constant(0) }));
}

export const gradient = (root: Expression, parameters: readonly string[]): Expression[] =>
  atOnce(differentiating(root, parameters));

const EXACT: readonly Operation[] = [
  'copy',
  'negate',
  'abs',
  'min',
  'max',
  'atMost',
  'below',
  'equal',
  'when',
  'floor',
];

/** How far rounding and integration may move each of these values: Wilkinson's running error bound, to first order. */
export function* roundingErrors(roots: Expression[]): Work<Expression[]> {
  const errors = new Map<Expression, Expression>();
  yield* mapPaced(yield* listing(roots), NODE_COST, (node) => {
    if (node.kind === 'state') errors.set(node, times(apply('abs', node), node.system.tolerance));
    if (!isApplied(node)) return;
    let bound: Expression = EXACT.includes(node.kind)
      ? constant(0)
      : apply('chain', apply('abs', node), Number.EPSILON / 2);
    for (const [operand, factors] of slopesOf(node)) {
      const error = errors.get(operand);
      if (error) bound = apply('add', bound, apply('abs', whole([error, ...factors].reduce(extend, UNIT))));
    }
    errors.set(node, bound);
  });
  return roots.map((root) => errors.get(root) ?? constant(0));
}
