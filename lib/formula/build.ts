// Turns syntax into an expression.
import { describe } from '../arguments/errors.js';
import { nearest } from '../arguments/options.js';
import { apply, constant, isApplied, nodesOf } from './expression.js';
import type { Expression } from './expression.js';
import { FUNCTIONS, not, OPERATORS } from './functions.js';
import type { Definition } from './functions.js';
import { mistake } from './syntax.js';
import type { Syntax } from './syntax.js';

/** What the names in some text stand for. */
export interface Scope {
  named(name: string, at: number, subscript?: string): Expression;
  /** The meaning of a name with a prime, if it has one. */
  rate?(name: string, at: number): Expression;
  functions?: ReadonlyMap<string, Definition>;
  /** The meaning of a comparison with text in quotes, if it has one. */
  compared?(node: Syntax & { type: 'BinaryExpression' }): Expression | undefined;
}

const NUMERALS = ['no', 'one', 'two', 'three', 'four'];

function call(
  text: string,
  { functions = FUNCTIONS }: Scope,
  name: string,
  at: number,
  operands: Expression[],
): Expression {
  const definition = functions.get(name);
  if (!definition) {
    const known = [...functions.keys()];
    const meant = nearest(name, known);
    const hint = `did you mean ${meant ? `'${meant}', or ` : ''}a product with *? The functions are ${known.join(', ')}`;
    throw mistake(text, at, `${describe(name)} is not a function: ${hint}`);
  }
  const [least, most, build] = definition;
  if (operands.length >= least && operands.length <= most) return build(operands);
  const wanted = `${NUMERALS[least]} argument${least > 1 ? 's' : ''}${most > least ? ' or more' : ''}`;
  throw mistake(text, at, `${name} takes ${wanted}, but has ${operands.length}`);
}

export function expressionOf(text: string, root: Syntax, scope: Scope): Expression {
  // A chain of comparisons shares its middle operands.
  const built = new Map<Syntax, Expression>();

  function build(node: Syntax): Expression {
    let expression = built.get(node);
    if (expression) return expression;
    switch (node.type) {
      case 'Literal':
        if (node.value === Infinity) throw mistake(text, node.at, 'this number is too large');
        return constant(node.value);
      case 'Text':
        throw mistake(text, node.at, 'text can only be compared with a column, as in drug == "A"');
      case 'Identifier':
        return scope.named(node.name, node.at, node.subscript);
      case 'Rate':
        if (!scope.rate) throw mistake(text, node.at, 'a rate can only stand in a model');
        return scope.rate(node.name, node.at);
      case 'UnaryExpression':
        expression = node.operator === '-' ? apply('negate', build(node.argument)) : not(build(node.argument));
        break;
      case 'BinaryExpression':
        expression = scope.compared?.(node) ?? OPERATORS[node.operator](build(node.left), build(node.right));
        break;
      case 'CallExpression':
        expression = call(text, scope, node.callee, node.at, node.arguments.map(build));
    }
    built.set(node, expression);
    return expression;
  }

  return build(root);
}

/** Definitions that use each other twice double a formula with each line. Plain text cannot reach this many nodes. */
const MOST_NODES = 20_000;

/** Refuses an expression that would be too long to walk, with all that it shares written out. */
export function checkSize(root: Expression): void {
  const sizes = new Map<Expression, number>();
  for (const node of nodesOf(root).filter(isApplied)) {
    const [a, b] = [sizes.get(node.a) ?? 1, sizes.get(node.b) ?? 1];
    const isUnary = node.a === node.b && !['add', 'subtract', 'multiply', 'divide'].includes(node.kind);
    sizes.set(node, 1 + a + (isUnary ? 0 : b));
  }
  if ((sizes.get(root) ?? 1) <= MOST_NODES) return;
  throw new RangeError(`the formula is too long: written out, it has more than ${MOST_NODES} operations`);
}
