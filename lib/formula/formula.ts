// A model's statements: an equation for each response, and the definitions that they use.
import { describe } from '../arguments/errors.js';
import { checkSize, expressionOf } from './build.js';
import type { Scope } from './build.js';
import { column, constant, nodesOf, parameter, rewritten } from './expression.js';
import type { Expression } from './expression.js';
import { RESPONSE, selectedBy } from './responses.js';
import { lacksRate, startName, statesAmong, systemOf, TIME_NAMES } from './states.js';
import type { Clock, States } from './states.js';
import { identifiersIn, mistake, parseStatements } from './syntax.js';
import type { Statement, Syntax } from './syntax.js';
import { stateVariable, TIME } from './system.js';
import type { System } from './system.js';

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
  /** Its differential equations, whose states the right sides read. */
  system?: System;
}

/** A column of the same name comes first. */
export const CONSTANTS = new Map(['pi', 'PI', 'π'].map((name) => [name, constant(Math.PI)]));

/** What a statement's left side is called: a name without its quotes, or else as it was typed. */
export const labelOf = ({ left }: Statement): string | undefined => (left && 'name' in left ? left.name : left?.typed);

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

/** The statements that are fitted: those of the text, and one for each state that is a column on no left side. */
function equationsAmong(
  statements: Statement[],
  isUsed: (statement: Statement) => boolean,
  states: States,
  isColumn: (name: string) => boolean,
): Statement[] {
  const unused = statements.filter((statement) => states.has(nameOf(statement) ?? '') || !isUsed(statement));
  const stated = unused.filter((statement) => {
    const name = nameOf(statement);
    return name === undefined || isColumn(name);
  });
  const onLeft = new Set(stated.flatMap(({ left }) => (left ? identifiersIn(left).map(({ name }) => name) : ['y'])));
  const implied = [...states]
    .filter(([name]) => isColumn(name) && !onLeft.has(name))
    .map(([name, { at }]) => ({ type: 'Identifier' as const, name, at, typed: name }))
    .map((side) => ({ left: side, right: side }));
  const equations = [...implied, ...stated];
  return equations.length > 0 ? equations : (unused.length > 0 || states.size > 0 ? unused : statements).slice(-1);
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

function positionsIn(statements: Statement[], states: States): Formula['positions'] {
  const positions = new Map(Array.from(states, ([name, { at }]) => [name, at]));
  const starts = [...states].flatMap(([name, { at, initial }]) => (initial ? [] : [{ name: startName(name), at }]));
  for (const { name, at } of [...identifiersOf(statements), ...starts])
    if (!positions.has(name)) positions.set(name, at);
  return positions;
}

/** What each definition says. */
function bodiesOf(text: string, definitions: Statement[], states: States): Map<string, Syntax> {
  const bodies = new Map<string, Syntax>();
  for (const statement of definitions) {
    const [name, at] = [nameOf(statement) ?? '', statement.left?.at ?? 0];
    if (states.has(name))
      throw mistake(
        text,
        at,
        `${describe(name)} is a state, so it cannot be defined. Its initial value is written ${name}(0)`,
      );
    if (bodies.has(name)) throw mistake(text, at, `${describe(name)} is defined twice`);
    bodies.set(name, statement.right);
  }
  return bodies;
}

/** The formula with the system's states and its column of times, in place of the variables that stood for them. */
function solving(
  system: System,
  { equations, definitions }: Pick<Formula, 'equations' | 'definitions'>,
): Pick<Formula, 'equations' | 'definitions' | 'system'> {
  const meanings = new Map<string, Expression>(system.states.map((state, i) => [stateVariable(i).name, state]));
  meanings.set(TIME.name, column(system.time));
  const solved = rewritten(
    [...equations.flatMap(({ left, right }) => [left, right]), ...definitions.values()],
    (node) => (node.kind === 'column' ? meanings.get(node.name) : undefined) ?? node,
  );
  const next = (): Expression => solved.shift() as Expression;
  return {
    equations: equations.map((equation) => ({ ...equation, left: next(), right: next() })),
    definitions: new Map(Array.from(definitions.keys(), (name) => [name, next()])),
    system,
  };
}

/** Reads a model. Its text is only ever data: nothing here or in the addon makes code of it. */
export function parseFormula(text: string, isColumn: (name: string) => boolean, clock: Clock = {}): Formula {
  const statements = parseStatements(text);
  const { states, others } = statesAmong(text, statements);
  const fitted = equationsAmong(others, usedAmong(statements), states, isColumn);
  checkEquations(text, fitted);
  const [positions, grouped] = [positionsIn(statements, states), groupedAmong(text, statements)];
  const bodies = bodiesOf(
    text,
    others.filter((one) => !fitted.includes(one)),
    states,
  );
  const { time = TIME_NAMES.find(isColumn) ?? TIME_NAMES[0], first = 0 } = clock;
  const isTime = (name: string): boolean => name === time || (TIME_NAMES.includes(name) && !isColumn(name));
  const [stateNames, known, open] = [[...states.keys()], new Map<Syntax, Expression>(), new Set<Syntax>()];

  /** That of a definition or a rate, which is worked out once. */
  function meaningOf(body: Syntax, name = '', at = 0): Expression {
    if (!known.has(body) && open.has(body)) throw mistake(text, at, `${describe(name)} is defined by itself`);
    open.add(body);
    const meaning = known.get(body) ?? expressionOf(text, body, { named, rate });
    known.set(body, meaning);
    return meaning;
  }

  function rate(name: string, at: number): Expression {
    const state = states.get(name);
    if (!state) throw mistake(text, at, lacksRate(name, states));
    return meaningOf(state.rate, `${name}'`, at);
  }

  function named(name: string, at: number): Expression {
    const body = bodies.get(name);
    if (states.has(name) && grouped.has(name))
      throw mistake(text, at, `${describe(name)} is a state, so it cannot be grouped`);
    if (grouped.has(name)) return parameter(name);
    if (body) return meaningOf(body, name, at);
    if (states.has(name)) return stateVariable(stateNames.indexOf(name));
    if (states.size > 0 && isTime(name)) return TIME;
    return isColumn(name) ? column(name) : (CONSTANTS.get(name) ?? parameter(name));
  }

  /** On a left side, a state's name means its column. */
  const observed = (name: string, at: number): Expression =>
    states.has(name) ? (isColumn(name) ? column : parameter)(name) : named(name, at);

  const written = {
    equations: fitted.map((statement) => ({
      target: labelOf(statement) ?? 'y',
      hasLeft: statement.left !== undefined,
      left: statement.left ? expressionOf(text, statement.left, { named: observed }) : observed('y', 0),
      right: meaningOf(statement.right),
    })),
    definitions: new Map(Array.from(bodies, ([name, body]) => [name, named(name, body.at)])),
  };
  const parts = states.size > 0 ? solving(systemOf(text, states, { time, first }, meaningOf), written) : written;
  if (states.size > 0 && !nodesOf(...parts.equations.map(({ right }) => right)).some(({ kind }) => kind === 'state')) {
    const advice = `Give a state the name of a column, or add an equation, as in y = ${stateNames[0]}`;
    throw mistake(text, 0, `no state is compared with the data. ${advice}`, TypeError);
  }
  if (!parts.equations[0].hasLeft && !positions.has('y')) positions.set('y', 0);
  return { ...combined(parts.equations), ...parts, text, grouped, positions };
}

/**
 * Every name that could be a column of numbers. It throws for any mistake that does not depend on which are.
 *
 * @param time - The column of times, if an option names it.
 */
export function namesIn(text: string, time?: string): string[] {
  const statements = parseStatements(text);
  const { states } = statesAmong(text, statements);
  const { positions, grouped } = parseFormula(text, (name) => states.has(name));
  const defined = statements.filter(usedAmong(statements)).map(nameOf);
  const names = [...positions.keys()].filter(
    (name) => states.has(name) || (!defined.includes(name) && !grouped.has(name)),
  );
  return states.size > 0 ? [...new Set([...names, ...(time === undefined ? TIME_NAMES : [time])])] : names;
}

/** The grouping column of each grouped parameter, from the text alone. */
export const groupedIn = (text: string): Formula['grouped'] => groupedAmong(text, parseStatements(text));

/** The columns whose values are levels. One that is read as a number too is also among {@link namesIn}. */
export const groupingColumnsIn = (text: string): string[] => [...new Set(groupedIn(text).values())];
