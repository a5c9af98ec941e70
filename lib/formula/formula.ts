// A model's statements: an equation for each response, and the definitions that they use.
import { describe } from '../arguments/errors.js';
import { checkSize, expressionOf } from './build.js';
import type { Scope } from './build.js';
import { column, constant, parameter } from './expression.js';
import type { Expression } from './expression.js';
import { RESPONSE, selectedBy } from './responses.js';
import { identifiersIn, mistake, parseStatements } from './syntax.js';
import type { Statement, Syntax } from './syntax.js';

export interface Equation {
  /** The left side as it was typed, which names the response. */
  target: string;
  /** Whether it was typed at all. If not, it is the column y. */
  hasLeft: boolean;
  left: Expression;
  right: Expression;
}

/** With several responses, its own sides are those of the equation that the column {@link RESPONSE} selects. */
export interface Formula extends Equation {
  text: string;
  equations: Equation[];
  /** What each defined name stands for. The sides have them written out. */
  definitions: Map<string, Expression>;
  /** The grouping column of each parameter that has one. The sides have such a parameter as any other. */
  grouped: Map<string, string>;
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

/** A fit of each response's mean is one program, which has room for no more. */
const MOST_RESPONSES = 200;

function checkEquations(text: string, equations: Statement[]): void {
  for (const [k, equation] of equations.entries()) {
    const { left, right } = equation;
    const { at } = left ?? right;
    if (k > 0 && !(left && equations[0].left)) {
      const complaint =
        'this is a second equation, so each needs a left side. A line that goes on begins or ends with an operator';
      throw mistake(text, at, complaint);
    }
    if (k === MOST_RESPONSES) throw mistake(text, at, `there are more than ${MOST_RESPONSES} equations`, RangeError);
    if (equations.slice(0, k).some((other) => labelOf(other) === labelOf(equation))) {
      throw mistake(text, at, `this is a second equation for ${describe(labelOf(equation))}`);
    }
    if (!left && right.type === 'BinaryExpression' && right.operator === '==') {
      throw mistake(text, text.indexOf('==', at), 'the sides are separated by a single =');
    }
  }
}

/** The statements that are fitted. Any other defines a name. */
function equationsAmong(statements: Statement[], isColumn: (name: string) => boolean): Statement[] {
  const isUsed = usedAmong(statements);
  const unused = statements.filter((statement) => !isUsed(statement));
  const equations = unused.filter((statement) => {
    const name = nameOf(statement);
    return name === undefined || isColumn(name);
  });
  return equations.length > 0 ? equations : [unused.at(-1) ?? statements[statements.length - 1]];
}

const identifiersOf = (statements: Statement[]): ReturnType<typeof identifiersIn> =>
  statements.flatMap(({ left, right }) => [...(left ? identifiersIn(left) : []), ...identifiersIn(right)]);

function groupedAmong(text: string, statements: Statement[]): Formula['grouped'] {
  for (const { left } of statements) {
    const stray = left && identifiersIn(left).find(({ subscript }) => subscript !== undefined);
    if (stray) throw mistake(text, stray.at, 'only a parameter can be grouped, and a left side has none');
  }
  const subscripts = new Map<string, string | undefined>();
  for (const { name, at, subscript } of identifiersOf(statements)) {
    if (subscripts.has(name) && subscripts.get(name) !== subscript) {
      const first = subscripts.get(name) === undefined ? 'is not grouped' : `is ${name}[${subscripts.get(name)}]`;
      throw mistake(
        text,
        at,
        `${describe(name)} ${first} elsewhere, and must be written alike each time. Square brackets hold a grouping column`,
      );
    }
    if (subscript !== undefined && CONSTANTS.has(name))
      throw mistake(text, at, `${describe(name)} is a constant, so it cannot be grouped`);
    subscripts.set(name, subscript);
  }
  return new Map([...subscripts].filter((entry): entry is [string, string] => entry[1] !== undefined));
}

/** The one equation that stands for all of these. */
export function combined(equations: readonly Equation[]): Equation {
  const [left, right] = (['left', 'right'] as const).map((side) =>
    selectedBy(
      RESPONSE,
      equations.map((equation) => equation[side]),
    ),
  );
  [left, right].forEach(checkSize);
  return { ...equations[0], left, right, ...(equations.length > 1 && { target: 'the left side' }) };
}

/** Reads a model. Its text is only ever data: nothing here or in the addon makes code of it. */
export function parseFormula(text: string, isColumn: (name: string) => boolean): Formula {
  const statements = parseStatements(text);
  const fitted = equationsAmong(statements, isColumn);
  checkEquations(text, fitted);
  const positions = new Map<string, number>();
  for (const { name, at } of identifiersOf(statements)) if (!positions.has(name)) positions.set(name, at);
  const grouped = groupedAmong(text, statements);

  const bodies = new Map<string, Syntax>();
  for (const statement of statements.filter((one) => !fitted.includes(one))) {
    const name = nameOf(statement) ?? '';
    if (bodies.has(name)) throw mistake(text, statement.left?.at ?? 0, `${describe(name)} is defined twice`);
    bodies.set(name, statement.right);
  }
  const [definitions, open] = [new Map<string, Expression>(), new Set<string>()];

  function named(name: string, at: number): Expression {
    const [known, body] = [definitions.get(name), bodies.get(name)];
    if (known) return known;
    if (grouped.has(name)) return parameter(name);
    if (!body) return isColumn(name) ? column(name) : (CONSTANTS.get(name) ?? parameter(name));
    if (open.has(name)) throw mistake(text, at, `${describe(name)} is defined by itself`);
    open.add(name);
    const meaning = expressionOf(text, body, { named });
    definitions.set(name, meaning);
    return meaning;
  }

  const equations = fitted.map((statement) => ({
    target: labelOf(statement) ?? 'y',
    hasLeft: statement.left !== undefined,
    left: statement.left ? expressionOf(text, statement.left, { named }) : named('y', 0),
    right: expressionOf(text, statement.right, { named }),
  }));
  for (const [name, { at }] of bodies) named(name, at);
  if (!equations[0].hasLeft && !positions.has('y')) positions.set('y', 0);
  return { ...combined(equations), text, equations, definitions, grouped, positions };
}

/** Every name that could be a column of numbers. It throws for any mistake that does not depend on which are. */
export function namesIn(text: string): string[] {
  const { positions, grouped } = parseFormula(text, () => false);
  const statements = parseStatements(text);
  const defined = statements.filter(usedAmong(statements)).map(nameOf);
  return [...positions.keys()].filter((name) => !defined.includes(name) && !grouped.has(name));
}

/** The grouping column of each grouped parameter, from the text alone. */
export const groupedIn = (text: string): Formula['grouped'] => groupedAmong(text, parseStatements(text));

/** The columns whose values are levels. One that is read as a number too is also among {@link namesIn}. */
export const groupingColumnsIn = (text: string): string[] => [...new Set(groupedIn(text).values())];
