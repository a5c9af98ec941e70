import type { Operation } from '../../kernels/curve-types.js';
import { cephes } from '../../statistics/cephes.js';

/** A node of a formula. Nodes are shared, and never changed. One that `varies` depends on a column. */
export type Expression = Constant | Variable | Applied;

export interface Constant {
  kind: 'constant';
  value: number;
  varies: false;
}

export interface Variable {
  kind: 'column' | 'parameter';
  name: string;
  varies: boolean;
}

/** An operation with one operand has it as both `a` and `b`. */
export interface Applied {
  kind: Operation;
  a: Expression;
  b: Expression;
  varies: boolean;
}

/** Each operation on single numbers, for folding constants and for sizing up starts. */
export const ARITHMETIC: Record<Operation, (a: number, b: number) => number> = {
  copy: (a) => a,
  negate: (a) => -a,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  chain: (a, b) => (Number.isFinite(a * b) ? a * b : 0),
  atMost: (a, b) => Number(a <= b),
  min: Math.min,
  max: Math.max,
  pow: Math.pow,
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  log1p: Math.log1p,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  // Cephes throws for NaN, and where erfc underflows.
  erf: (a) => (Math.abs(a) < 6 ? cephes().erf(a) : Math.sign(a)),
  erfc: (a) => (Math.abs(a) < 26 ? cephes().erfc(a) : 1 - Math.sign(a)),
};

export const constant = (value: number): Constant => ({ kind: 'constant', value, varies: false });
export const column = (name: string): Variable => ({ kind: 'column', name, varies: true });
export const parameter = (name: string): Variable => ({ kind: 'parameter', name, varies: false });

export const isApplied = (node: Expression): node is Applied => 'a' in node;
const isOne = (node: Expression): boolean => node.kind === 'constant' && node.value === 1;

/** An operation's node, simplified in ways that change no bit of its value. */
export function apply(kind: Operation, first: Expression | number, second = first): Expression {
  const [a, b] = [first, second].map((operand) => (typeof operand === 'number' ? constant(operand) : operand));
  if (a.kind === 'constant' && b.kind === 'constant') return constant(ARITHMETIC[kind](a.value, b.value));
  if (kind === 'negate' && a.kind === 'negate') return a.a;
  if (isOne(b) && (kind === 'multiply' || kind === 'divide' || kind === 'pow')) return a;
  if (isOne(a) && kind === 'multiply') return b;
  return { kind, a, b, varies: a.varies || b.varies };
}

/** Every node under these, once, and after its operands. It does not recurse, since a long sum is a deep tree. */
export function nodesOf(...roots: Expression[]): Expression[] {
  const done = new Set<Expression>();
  const stack = roots.toReversed();
  while (stack.length > 0) {
    const node = stack[stack.length - 1];
    if (isApplied(node) && !done.has(node.a)) stack.push(node.a);
    else if (isApplied(node) && !done.has(node.b)) stack.push(node.b);
    else done.add(stack.splice(-1)[0]);
  }
  return [...done];
}

/** The names of the columns or the parameters, as they first appear. */
export function namesOf(kind: Variable['kind'], ...roots: Expression[]): string[] {
  return [...new Set(nodesOf(...roots).flatMap((node) => (node.kind === kind ? [node.name] : [])))];
}
