// The statements of differential equations: a rate, as in S' = -k*S, and an initial value, as in S(0) = 1.
import { describe } from '../arguments/errors.js';
import { hinted } from '../arguments/options.js';
import { rewritten } from './expression.js';
import type { Expression } from './expression.js';
import { FUNCTIONS } from './functions.js';
import { mistake } from './syntax.js';
import type { Statement, Syntax } from './syntax.js';
import { MOST_STATES, stateVariable, System } from './system.js';

/** What only the data can tell of time: its column, and the first of its values. */
export interface Clock {
  time?: string;
  first?: number;
}

/** The names that a column of times may have, unless an option names it. */
export const TIME_NAMES = ['t', 'time'];

interface StateStatements {
  /** Where its rate is stated. */
  at: number;
  rate: Syntax;
  initial?: { time: Syntax; value: Syntax };
}

export type States = Map<string, StateStatements>;

/** A model's states, and its other statements. */
export function statesAmong(text: string, statements: Statement[]): { states: States; others: Statement[] } {
  const [states, others]: [States, Statement[]] = [new Map<string, StateStatements>(), []];
  for (const { left, right } of statements) {
    if (left?.type !== 'Rate') continue;
    const { name, at } = left;
    if (states.has(name)) throw mistake(text, at, `this is a second equation for the rate of ${describe(name)}`);
    if (states.size === MOST_STATES) throw mistake(text, at, `there are more than ${MOST_STATES} states`, RangeError);
    states.set(name, { at, rate: right });
  }
  for (const statement of statements) {
    const { left, right } = statement;
    const isInitial =
      left?.type === 'CallExpression' && states.size > 0 && (states.has(left.callee) || !FUNCTIONS.has(left.callee));
    if (!isInitial) {
      if (left?.type !== 'Rate') others.push(statement);
      continue;
    }
    const { callee: name, at } = left;
    const state = states.get(name);
    if (!state) throw mistake(text, at, lacksRate(name, states));
    if (state.initial) throw mistake(text, at, `this is a second initial value for ${describe(name)}`);
    if (left.arguments.length > 1) throw mistake(text, at, `an initial value has one time, as in ${name}(0) = 1`);
    state.initial = { time: left.arguments[0], value: right };
  }
  return { states, others };
}

export const lacksRate = (name: string, states: States): string =>
  `${describe(name)} has no equation${hinted(name, [...states.keys()], `A state needs its rate, as in ${name}' = -k*${name}`)}`;

/** The parameter at which a state starts if it has no initial value. */
export const startName = (state: string): string => `${state}_0`;

/** The one time of all the initial values, if there are any. */
function originOf(text: string, states: States, meaningOf: (syntax: Syntax) => Expression): Expression | undefined {
  let origin: { meaning: Expression; key: unknown } | undefined;
  for (const { initial } of states.values()) {
    if (!initial) continue;
    const meaning = meaningOf(initial.time);
    const key = meaning.kind === 'constant' ? meaning.value : 'name' in meaning ? meaning.name : '`';
    if (typeof key === 'string' ? key.startsWith('`') : !Number.isFinite(key))
      throw mistake(text, initial.time.at, 'the initial time must be a number or a column');
    if (origin && origin.key !== key)
      throw mistake(
        text,
        initial.time.at,
        `every initial value must be at one time, and an earlier one is at ${String(origin.key)}`,
      );
    origin = { meaning, key };
  }
  return origin?.meaning;
}

/** @param meaningOf - Gives each state as its {@link stateVariable}. */
export function systemOf(
  text: string,
  states: States,
  { time, first }: Required<Clock>,
  meaningOf: (syntax: Syntax) => Expression,
): System {
  const entries = [...states];
  const [variables, open, known] = [
    entries.map((_, i) => stateVariable(i).name),
    new Set<number>(),
    new Array<Expression | undefined>(),
  ];

  /** Within an initial value, another state means the initial value of that one. */
  function initialOf(index: number): Expression {
    const [name, { at, initial }] = entries[index];
    const value = initial?.value ?? { type: 'Identifier', name: startName(name), at };
    if (!known[index] && open.has(index))
      throw mistake(text, value.at, `the initial value of ${describe(name)} depends on itself`);
    open.add(index);
    return (known[index] ??= rewritten([meaningOf(value)], (node) =>
      node.kind === 'column' && variables.includes(node.name) ? initialOf(variables.indexOf(node.name)) : node,
    )[0]);
  }

  const rates = entries.map(([, { rate }]) => meaningOf(rate));
  const initial = entries.map((_, index) => initialOf(index));
  return new System([...states.keys()], rates, initial, time, originOf(text, states, meaningOf), first);
}
