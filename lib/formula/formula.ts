// A model's statements: one equation, and the definitions that it uses.
import { describe } from '../arguments/errors.js';
import { checkSize, expressionOf } from './build.js';
import type { Scope } from './build.js';
import { column, constant, parameter } from './expression.js';
import type { Expression } from './expression.js';
import { identifiersIn, mistake, parseStatements } from './syntax.js';
import type { Statement, Syntax } from './syntax.js';

export interface Formula {
  text: string;
  /** The left side as it was typed. */
  target: string;
  /** Whether it was typed at all. If not, it is the column y. */
  hasLeft: boolean;
  left: Expression;
  right: Expression;
  /** What each defined name stands for. The sides have them written out. */
  definitions: Map<string, Expression>;
  /** Where each name first stands. */
  positions: Map<string, number>;
}

/** A column of the same name comes first. */
export const CONSTANTS = new Map(['pi', 'PI', 'π'].map((name) => [name, constant(Math.PI)]));

/** What a statement's left side is called: a name without its quotes, or else as it was typed. */
export const labelOf = ({ left }: Statement): string | undefined =>
  left?.type === 'Identifier' ? left.name : left?.typed;

/** Reads an expression of our own, whose names stand for other expressions. */
export const parseExpression = (
  text: string,
  meanings: Record<string, Expression>,
  functions?: Scope['functions'],
): Expression => expressionOf(text, parseStatements(text)[0].right, { named: (name) => meanings[name], functions });

const nameOf = ({ left }: Statement): string | undefined => (left?.type === 'Identifier' ? left.name : undefined);

/** The names that a statement reads. */
const readBy = (statement: Statement): ReturnType<typeof identifiersIn> => {
  const { left, right } = statement;
  return [...(left && nameOf(statement) === undefined ? identifiersIn(left) : []), ...identifiersIn(right)];
};

/** Whether another statement reads the name on this one's left, which makes it a definition. */
function usedAmong(statements: Statement[]): (statement: Statement) => boolean {
  const used = new Set(
    statements.flatMap((statement) =>
      readBy(statement).flatMap(({ name }) => (name === nameOf(statement) ? [] : [name])),
    ),
  );
  return (statement) => used.has(nameOf(statement) ?? '');
}

/** The statement that is fitted. Any other defines a name. */
function equationAmong(text: string, statements: Statement[], isColumn: (name: string) => boolean): Statement {
  const isUsed = usedAmong(statements);
  const unused = statements.filter((statement) => !isUsed(statement));
  const [first, second] = unused.filter((statement) => {
    const name = nameOf(statement);
    return name === undefined || isColumn(name);
  }) as (Statement | undefined)[];
  if (second) {
    const complaint =
      'this is a second equation. A definition has a new name on its left, and a line that goes on begins or ends with an operator';
    throw mistake(text, (second.left ?? second.right).at, complaint);
  }
  return first ?? unused.at(-1) ?? statements[statements.length - 1];
}

/** Reads a model. Its text is only ever data: nothing here or in the addon makes code of it. */
export function parseFormula(text: string, isColumn: (name: string) => boolean): Formula {
  const statements = parseStatements(text);
  const equation = equationAmong(text, statements, isColumn);
  if (!equation.left && equation.right.type === 'BinaryExpression' && equation.right.operator === '==') {
    throw mistake(text, text.indexOf('==', equation.right.at), 'the sides are separated by a single =');
  }
  const positions = new Map<string, number>();
  for (const { left, right } of statements) {
    for (const { name, at } of [...(left ? identifiersIn(left) : []), ...identifiersIn(right)]) {
      if (!positions.has(name)) positions.set(name, at);
    }
  }

  const bodies = new Map<string, Syntax>();
  for (const statement of statements.filter((one) => one !== equation)) {
    const name = nameOf(statement) ?? '';
    if (bodies.has(name)) throw mistake(text, statement.left?.at ?? 0, `${describe(name)} is defined twice`);
    bodies.set(name, statement.right);
  }
  const [definitions, open] = [new Map<string, Expression>(), new Set<string>()];

  function named(name: string, at: number): Expression {
    const [known, body] = [definitions.get(name), bodies.get(name)];
    if (known) return known;
    if (!body) return isColumn(name) ? column(name) : (CONSTANTS.get(name) ?? parameter(name));
    if (open.has(name)) throw mistake(text, at, `${describe(name)} is defined by itself`);
    open.add(name);
    const meaning = expressionOf(text, body, { named });
    definitions.set(name, meaning);
    return meaning;
  }

  const left = equation.left ? expressionOf(text, equation.left, { named }) : named('y', 0);
  const right = expressionOf(text, equation.right, { named });
  for (const [name, { at }] of bodies) named(name, at);
  if (!equation.left && !positions.has('y')) positions.set('y', 0);
  [left, right].forEach(checkSize);
  const target = labelOf(equation) ?? 'y';
  return { text, target, hasLeft: equation.left !== undefined, left, right, definitions, positions };
}

/** Every name that could be a column. It throws for any mistake that does not depend on which are. */
export function namesIn(text: string): string[] {
  const { positions } = parseFormula(text, () => false);
  const statements = parseStatements(text);
  const defined = statements.filter(usedAmong(statements)).map(nameOf);
  return [...positions.keys()].filter((name) => !defined.includes(name));
}
