import type { Operation } from '../../kernels/curve-types.js';
import { apply, constant, isApplied, nodesOf } from './expression.js';
import type { Applied, Expression } from './expression.js';

type Term = Expression | number;

const negate = (a: Term): Expression => apply('negate', a);
const times = (a: Term, b: Term): Expression => apply('multiply', a, b);
const over = (a: Term, b: Term): Expression => apply('divide', a, b);
const oneLess = (a: Term): Expression => apply('subtract', 1, a);
const onePlus = (a: Term): Expression => apply('add', 1, a);
const bell = (a: Term): Expression => times(2 / Math.sqrt(Math.PI), apply('exp', negate(times(a, a))));
const arcSlope = (a: Term): Expression => over(1, apply('sqrt', times(oneLess(a), onePlus(a))));

/** The slope of a node `f` in its first operand, and in its second if it has one. Each is a list of factors. */
const SLOPES: Record<Operation, (f: Applied) => Term[][]> = {
  copy: () => [[]],
  negate: () => [[-1]],
  add: () => [[], []],
  subtract: () => [[], [-1]],
  multiply: ({ a, b }) => [[b], [a]],
  chain: ({ a, b }) => [[b], [a]],
  divide: (f) => [[over(1, f.b)], [f, over(-1, f.b)]],
  atMost: () => [],
  min: ({ a, b }) => [[apply('atMost', a, b)], [oneLess(apply('atMost', a, b))]],
  max: ({ a, b }) => [[apply('atMost', b, a)], [oneLess(apply('atMost', b, a))]],
  pow: (f) => [
    f.b.kind === 'constant' ? [apply('pow', f.a, f.b.value - 1), f.b] : [over(f, f.a), f.b],
    [f, apply('log', f.a)],
  ],
  abs: ({ a }) => [[apply('subtract', times(2, apply('atMost', 0, a)), 1)]],
  sqrt: (f) => [[over(0.5, f)]],
  exp: (f) => [[f]],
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
};

/** A product in two parts, so that the factors that are the same in every row are multiplied only once. */
interface Product {
  uniform: Expression;
  varying?: Expression;
}

const UNIT: Product = { uniform: constant(1) };

function extend({ uniform, varying }: Product, term: Term): Product {
  if (typeof term === 'number' || !term.varies) return { uniform: times(uniform, term), varying };
  return { uniform, varying: varying ? apply('chain', varying, term) : term };
}

function whole({ uniform, varying }: Product): Expression {
  if (varying?.kind === 'chain' && uniform.kind === 'constant' && uniform.value === 1) return varying;
  return apply('chain', varying ?? 1, uniform);
}

const sum = (a: Product | undefined, b: Product): Product => (a ? extend(UNIT, apply('add', whole(a), whole(b))) : b);

/** The exact derivative by each of these parameters, in reverse mode, so that all cost little more than one. */
export function gradient(root: Expression, parameters: readonly string[]): Expression[] {
  const adjoints = new Map<Expression | string, Product>([[root, UNIT]]);
  for (const node of nodesOf(root).reverse()) {
    const adjoint = adjoints.get(node);
    if (!adjoint) continue;
    if (node.kind === 'parameter') adjoints.set(node.name, sum(adjoints.get(node.name), adjoint));
    if (!isApplied(node)) continue;
    SLOPES[node.kind](node).forEach((factors, k) => {
      const operand = k === 0 ? node.a : node.b;
      adjoints.set(operand, sum(adjoints.get(operand), factors.reduce(extend, adjoint)));
    });
  }
  return parameters.map((name) => whole(adjoints.get(name) ?? { uniform: constant(0) }));
}

const EXACT: readonly Operation[] = ['copy', 'negate', 'abs', 'min', 'max', 'atMost'];

/** How far rounding may move each of these values: Wilkinson's running error bound, to first order. */
export function roundingErrors(roots: Expression[]): Expression[] {
  const errors = new Map<Expression, Expression>();
  for (const node of nodesOf(...roots).filter(isApplied)) {
    let bound: Expression = EXACT.includes(node.kind)
      ? constant(0)
      : apply('chain', apply('abs', node), Number.EPSILON / 2);
    SLOPES[node.kind](node).forEach((factors, k) => {
      const error = errors.get(k === 0 ? node.a : node.b);
      if (error) bound = apply('add', bound, apply('abs', whole([error, ...factors].reduce(extend, UNIT))));
    });
    errors.set(node, bound);
  }
  return roots.map((root) => errors.get(root) ?? constant(0));
}
