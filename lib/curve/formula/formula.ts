import { describe } from '../../arguments/errors.js';
import { nearest } from '../../arguments/options.js';
import { apply, column, constant, parameter } from './expression.js';
import type { Expression } from './expression.js';
import { mistake, parseSides } from './syntax.js';
import type { Syntax } from './syntax.js';

export interface Formula {
  text: string;
  /** The left side as it was typed. */
  target: string;
  /** With no "=", the column y. */
  left: Expression;
  right: Expression;
  /** Where each name first stands. */
  positions: Map<string, number>;
}

/** A function's least and most arguments, and its node. */
type Definition = [least: number, most: number, build: (operands: Expression[]) => Expression];

const single = (build: (a: Expression) => Expression): Definition => [1, 1, ([a]) => build(a)];
const PLAIN = [
  'exp',
  'log',
  'sqrt',
  'abs',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'erf',
  'erfc',
] as const;

const FUNCTIONS = new Map<string, Definition>([
  ...PLAIN.map((name) => [name, single((a) => apply(name, a))] as const),
  ['ln', single((a) => apply('log', a))],
  ['log10', single((a) => apply('divide', apply('log', a), Math.LN10))],
  ['log2', single((a) => apply('divide', apply('log', a), Math.LN2))],
  ['pow', [2, 2, ([a, b]) => apply('pow', a, b)]],
  ['min', [2, Infinity, (operands) => operands.reduce((a, b) => apply('min', a, b))]],
  ['max', [2, Infinity, (operands) => operands.reduce((a, b) => apply('max', a, b))]],
]);

const OPERATORS = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide', '^': 'pow' } as const;

/** A column of the same name comes first. */
export const CONSTANTS = new Map(['pi', 'PI', 'π'].map((name) => [name, Math.PI]));

function call(text: string, name: string, at: number, operands: Expression[]): Expression {
  const definition = FUNCTIONS.get(name);
  if (!definition) {
    const known = [...FUNCTIONS.keys()];
    const hint = `did you mean '${nearest(name, known)}', or a product with *? The functions are ${known.join(', ')}`;
    throw mistake(text, at, `${describe(name)} is not a function: ${hint}`);
  }
  const [least, most, build] = definition;
  if (operands.length >= least && operands.length <= most) return build(operands);
  const wanted = least === 1 ? 'one argument' : `two arguments${most > least ? ' or more' : ''}`;
  throw mistake(text, at, `${name} takes ${wanted}, but has ${operands.length}`);
}

/** Reads a formula. Its text is only ever data: nothing here or in the addon makes code of it. */
export function parseFormula(text: string, isColumn: (name: string) => boolean): Formula {
  const positions = new Map<string, number>();

  function named(name: string, at: number): Expression {
    if (!positions.has(name)) positions.set(name, at);
    if (isColumn(name)) return column(name);
    const value = CONSTANTS.get(name);
    return value === undefined ? parameter(name) : constant(value);
  }

  function build(node: Syntax): Expression {
    switch (node.type) {
      case 'Literal':
        if (node.value === Infinity) throw mistake(text, node.at, 'this number is too large');
        return constant(node.value);
      case 'Identifier':
        return named(node.name, node.at);
      case 'UnaryExpression':
        return apply('negate', build(node.argument));
      case 'BinaryExpression':
        return apply(OPERATORS[node.operator], build(node.left), build(node.right));
      case 'CallExpression':
        return call(text, node.callee, node.at, node.arguments.map(build));
    }
  }

  const sides = parseSides(text).map(build);
  if (sides.length === 1) return { text, target: 'y', left: named('y', 0), right: sides[0], positions };
  const target = /^(?:`[^`]*`|[^=])*/.exec(text)?.[0].trim() ?? '';
  const [left, right] = sides;
  return { text, target: left.kind === 'column' ? left.name : target, left, right, positions };
}

/** Every name that could be a column. */
export const namesIn = (text: string): string[] => [...parseFormula(text, () => true).positions.keys()];
