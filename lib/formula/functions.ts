// What each function and operator of the language means, in the addon's operations.
import { apply, isApplied, over, times } from './expression.js';
import type { Expression, Operand } from './expression.js';
import type { Operator } from './syntax.js';

/** A function's least and most arguments, and its node. */
export type Definition = [least: number, most: number, build: (operands: Expression[]) => Expression];

const single = (build: (a: Expression) => Expression): Definition => [1, 1, ([a]) => build(a)];
const squared = (a: Expression): Expression => apply('pow', a, 2);

export const not = (a: Operand): Expression => apply('equal', a, 0);
const both = (a: Expression, b: Expression): Expression => apply('when', a, not(not(b)));

export const OPERATORS: Record<Operator, (a: Expression, b: Expression) => Expression> = {
  '+': (a, b) => apply('add', a, b),
  '-': (a, b) => apply('subtract', a, b),
  '*': times,
  '/': over,
  '^': (a, b) => apply('pow', a, b),
  '<': (a, b) => apply('below', a, b),
  '>': (a, b) => apply('below', b, a),
  '<=': (a, b) => not(apply('below', b, a)),
  '>=': (a, b) => not(apply('below', a, b)),
  '==': (a, b) => apply('equal', a, b),
  '!=': (a, b) => not(apply('equal', a, b)),
  '&&': both,
  '||': (a, b) => not(apply('when', not(a), not(b))),
};

/** A tree that is only as deep as the logarithm of its operands, since a formula's depth is limited and theirs is not. */
function balanced(kind: 'min' | 'max', operands: Expression[]): Expression {
  const half = Math.ceil(operands.length / 2);
  return operands.length === 1
    ? operands[0]
    : apply(kind, balanced(kind, operands.slice(0, half)), balanced(kind, operands.slice(half)));
}

/** A peak of area 1. Its shape is given the distance from the centre, and the sizes of its widths. */
function peak(count: number, shape: (offset: Expression, ...widths: Expression[]) => Expression): Definition {
  const build = ([x, centre, ...widths]: Expression[]): Expression => {
    const offset = apply('subtract', x, centre);
    // The copy keeps it whole within a product, so that the search for starts can tell it.
    const node = apply('copy', shape(offset, ...widths.map((width) => apply('abs', width))));
    return isApplied(node) ? { ...node, peak: { offset, widths } } : node;
  };
  return [2 + count, 2 + count, build];
}

const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

const gaussian = (offset: Expression, sigma: Expression): Expression =>
  times(apply('exp', times(-0.5, squared(over(offset, sigma)))), over(1 / ROOT_TWO_PI, sigma));

const lorentzian = (offset: Expression, gamma: Expression): Expression =>
  over(over(1 / Math.PI, gamma), apply('add', 1, squared(over(offset, gamma))));

/** Below this share of gamma, sigma changes Voigt's profile by less than 1e-12. At 0 it would be 0/0. */
const LEAST_SIGMA = 1e-6;

function voigt(offset: Expression, sigma: Expression, gamma: Expression): Expression {
  const scale = over(Math.SQRT1_2, apply('max', sigma, times(LEAST_SIGMA, gamma)));
  return times(apply('voigt', times(offset, scale), times(gamma, scale)), over(scale, Math.sqrt(Math.PI)));
}

const PLAIN = [
  ...(['exp', 'expm1', 'log', 'log1p', 'sqrt', 'abs', 'floor', 'erf', 'erfc', 'gamma', 'lgamma'] as const),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh'] as const),
];

export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map<string, Definition>([
  ...PLAIN.map((name) => [name, single((a) => apply(name, a))] as const),
  ['ln', single((a) => apply('log', a))],
  ['log10', single((a) => over(apply('log', a), Math.LN10))],
  ['log2', single((a) => over(apply('log', a), Math.LN2))],
  ['sign', single((a) => apply('subtract', apply('below', 0, a), apply('below', a, 0)))],
  ['pow', [2, 2, ([a, b]) => apply('pow', a, b)]],
  ['min', [2, Infinity, (operands) => balanced('min', operands)]],
  ['max', [2, Infinity, (operands) => balanced('max', operands)]],
  ['ifelse', [3, 3, ([test, yes, no]) => apply('add', apply('when', test, yes), apply('when', not(test), no))]],
  ['gaussian', peak(1, gaussian)],
  ['lorentzian', peak(1, lorentzian)],
  ['voigt', peak(2, voigt)],
]);
