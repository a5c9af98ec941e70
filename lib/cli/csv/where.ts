// The condition of --where, in the language of formulas.
import { NativeRows } from '../../fitting/native/rows.js';
import { checkSize, expressionOf } from '../../formula/build.js';
import type { Scope } from '../../formula/build.js';
import { compile } from '../../formula/compile.js';
import { column, constant } from '../../formula/expression.js';
import type { Expression } from '../../formula/expression.js';
import { CONSTANTS } from '../../formula/formula.js';
import { not, OPERATORS } from '../../formula/functions.js';
import { mistake, parseCondition } from '../../formula/syntax.js';
import type { Syntax } from '../../formula/syntax.js';
import { MILLISECONDS_A_DAY } from '../../table/dates.js';
import type { RowFilter } from '../../table/types.js';

/** A date in days since 1970, as a table has them. */
function daysOf(condition: string, { text, at }: Syntax & { type: 'Text' }): Expression {
  const [, day, time = 'T00:00'] = /^(\d{4}-\d\d-\d\d)([T ]\d\d:\d\d(?::\d\d)?)?$/.exec(text) ?? [];
  const instant = Date.parse(`${day}T${time.slice(1)}Z`);
  if (Number.isNaN(instant))
    throw mistake(condition, at, 'only a date, such as "2024-03-01", can be less or more than another');
  return constant(instant / MILLISECONDS_A_DAY);
}

export function rowFilter(condition: string): RowFilter {
  const inputs: RowFilter['inputs'] = [];
  function input(name: string, text?: string): Expression {
    const known = inputs.findIndex((other) => other.column === name && other.text === text);
    return column(String(known >= 0 ? known : inputs.push({ column: name, text }) - 1));
  }

  const scope: Scope = {
    named: (name) => CONSTANTS.get(name) ?? input(name),
    compared({ operator, left, right }) {
      const [name, quoted] = left.type === 'Text' ? [right, left] : [left, right];
      if (name.type !== 'Identifier' || quoted.type !== 'Text' || !/[<>=]/.test(operator)) return undefined;
      if (operator === '==') return input(name.name, quoted.text);
      if (operator === '!=') return not(input(name.name, quoted.text));
      const sides: [Expression, Expression] = [input(name.name), daysOf(condition, quoted)];
      return OPERATORS[operator](...(quoted === left ? ([sides[1], sides[0]] as const) : sides));
    },
  };
  const test = expressionOf(condition, parseCondition(condition), scope);
  checkSize(test);
  const program = compile([test], { columns: inputs.map((_, j) => String(j)), parameters: [] });
  return { inputs, test: (columns, rows) => NativeRows.outputsOf(program, columns, undefined, rows)[0] };
}
