import type { Operation } from '../kernels/curve-types.js';
import { atOnce, pause, STRETCH } from '../support/work.js';
import type { Work } from '../support/work.js';
import { ARITHMETIC } from './arithmetic.js';
import type { System } from './system.js';

/** A node of a formula. Nodes are shared, and never changed. One that `varies` depends on a column. */
export type Expression = Constant | Variable | Applied | State;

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
  /** For one of the named peaks: the distance from its centre, and its widths. */
  peak?: { offset: Expression; widths: Expression[] };
}

/** A state of a system of differential equations, or its `slope` in one of the system's parameters. */
export interface State {
  kind: 'state';
  system: System;
  index: number;
  slope?: number;
  /** The time, the initial time, and the system's arguments. */
  operands: Expression[];
  varies: true;
}

/** Begins the name of a column of our own. No name in a formula has a backtick. */
export const HIDDEN = '`';

export const isHidden = (name: string): boolean => name.startsWith(HIDDEN);

export const constant = (value: number): Constant => ({ kind: 'constant', value, varies: false });
export const column = (name: string): Variable => ({ kind: 'column', name, varies: true });
export const parameter = (name: string): Variable => ({ kind: 'parameter', name, varies: false });

export const isApplied = (node: Expression): node is Applied => 'a' in node;
export const operandsOf = (node: Expression): Expression[] =>
  isApplied(node) ? [node.a, node.b] : node.kind === 'state' ? node.operands : [];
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

/** Whatever is done with a node takes about as long as so many arithmetic operations, since it is looked up in maps. */
export const NODE_COST = 500;

/** Every node under these, once, and after its operands. It does not recurse, since a long sum is a deep tree. */
export function* listing(roots: Expression[]): Work<Expression[]> {
  const done = new Set<Expression>();
  const stack = roots.toReversed();
  for (let node = stack.pop(), steps = 1; node; node = stack.pop(), steps++) {
    const next = operandsOf(node).find((operand) => !done.has(operand));
    if (next) stack.push(node, next);
    else done.add(node);
    if ((steps * NODE_COST) % STRETCH < NODE_COST) yield* pause();
  }
  return [...done];
}

export const nodesOf = (...roots: Expression[]): Expression[] => atOnce(listing(roots));

/** The names of the columns or the parameters, as they first appear. Ours come last: starts are sought along the first. */
export function namesOf(kind: Variable['kind'], ...roots: Expression[]): string[] {
  const names = new Set(nodesOf(...roots).flatMap((node) => (node.kind === kind ? [node.name] : [])));
  return [...names].sort((a, b) => Number(isHidden(a)) - Number(isHidden(b)));
}

/** The expressions with something else in place of each node, which is shown with its new operands. */
export function rewritten(roots: Expression[], replace: (node: Expression) => Expression): Expression[] {
  const copies = new Map<Expression, Expression>();
  const copyOf = (node: Expression): Expression => copies.get(node) ?? node;
  for (const node of atOnce(listing(roots))) {
    const operands = operandsOf(node).map(copyOf);
    const copy = isApplied(node)
      ? apply(node.kind, operands[0], operands[1])
      : node.kind === 'state'
        ? { ...node, operands }
        : node;
    // An operation that is simplified away leaves what has been replaced already.
    copies.set(node, isApplied(node) && copy.kind !== node.kind ? copy : replace(copy));
  }
  return roots.map(copyOf);
}

/** The expression with something else in place of each parameter. */
export const substituted = (root: Expression, meaningOf: (name: string) => Expression): Expression =>
  rewritten([root], (node) => (node.kind === 'parameter' ? meaningOf(node.name) : node))[0];

/** An expression in one variable, as a function of it. */
export function asFunction(node: Expression): (value: number) => number {
  if (node.kind === 'constant') return () => node.value;
  if (!isApplied(node)) return (value) => value;
  const [a, operate] = [asFunction(node.a), ARITHMETIC[node.kind]];
  const b = node.a === node.b ? undefined : asFunction(node.b);
  return (value) => {
    const first = a(value);
    return operate(first, b ? b(value) : first);
  };
}

export type Operand = Expression | number;

export const times = (a: Operand, b: Operand): Expression => apply('multiply', a, b);
export const over = (a: Operand, b: Operand): Expression => apply('divide', a, b);
