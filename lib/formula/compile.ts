// Turns expressions into a program for the addon, in the layout that native/binding/program.h reads.
import { addon } from '../kernels/addon.js';
import type { Operation } from '../kernels/curve-types.js';
import { atOnce, mapPaced } from '../support/work.js';
import type { Work } from '../support/work.js';
import { HIDDEN, isApplied, listing, NODE_COST } from './expression.js';
import type { Expression, State } from './expression.js';

/** The order of the data's columns, and of the parameters in a point. */
export interface Variables {
  columns: readonly string[];
  parameters: readonly string[];
}

export interface Program {
  code: Float64Array;
  outputs: number;
  /** The instructions that are run for each row. */
  length: number;
  /** The same, with each counted as the additions that would take as long. */
  cost: number;
}

/** Roughly. The last seven are the C library's, which takes one row at a time. */
const COSTS: Partial<Record<Operation, number>> = {
  ...{ exp: 15, expm1: 30, log: 15, log1p: 15, deviance: 30, tanh: 15, pow: 50, sin: 50, cos: 50, tan: 50 },
  ...{ gamma: 100, lgamma: 100, digamma: 100, voigt: 200, voigtAlong: 200, voigtAcross: 200 },
  ...{ asin: 200, acos: 200, atan: 200, sinh: 200, cosh: 200, erf: 200, erfc: 200 },
};

/** `mostOutputs` in native/kernels/curve_table.h, less the residual. */
export const MOST_PARAMETERS = 200;

/** The numbers in an instruction: its operation, and the slots of its result and its two operands. */
const INSTRUCTION = 4;

/** Up to this whole power, repeated multiplication is quicker than a logarithm, and as accurate. */
const MOST_MULTIPLIED = 8;

/** The column in which the addon gives a state, or one of its slopes. */
const readingName = ({ index, slope }: State): string => `${HIDDEN}reading ${index} ${slope}`;

/** Something that is computed once, however often the formula has it. */
interface NumberedValue {
  id: number;
  varies: boolean;
  operation?: Operation;
  operands: NumberedValue[];
}

/** Common subexpressions, by value numbering. */
class ValueNumbering {
  readonly all = new Map<string, NumberedValue>();
  readonly constants = new Map<NumberedValue, number>();

  #intern(key: string, varies: boolean, operation?: Operation, ...operands: NumberedValue[]): NumberedValue {
    const value = this.all.get(key) ?? { id: this.all.size, varies, operation, operands };
    this.all.set(key, value);
    return value;
  }

  variable(name: string, varies: boolean): NumberedValue {
    return this.#intern(`${String(varies)} ${name}`, varies);
  }

  constant(number: number): NumberedValue {
    const value = this.#intern(Object.is(number, -0) ? '-0' : String(number), false);
    this.constants.set(value, number);
    return value;
  }

  applied(operation: Operation, a: NumberedValue, b = a): NumberedValue {
    const power = operation === 'pow' ? (this.constants.get(b) ?? NaN) : NaN;
    if (Number.isInteger(2 * power) && Math.abs(power) <= MOST_MULTIPLIED) return this.#power(a, power);
    return this.#intern(`${operation} ${a.id} ${b.id}`, a.varies || b.varies, operation, a, b);
  }

  /** An instruction of its own, which is never shared. */
  copy(a: NumberedValue): NumberedValue {
    return this.#intern(`#${this.all.size}`, true, 'copy', a, a);
  }

  #power(base: NumberedValue, power: number): NumberedValue {
    if (power === 0) return this.constant(1);
    if (power < 0) return this.applied('divide', this.constant(1), this.#power(base, -power));
    if (power <= 1) return power === 1 ? base : this.applied('sqrt', base);
    const half = Math.ceil(Math.floor(power) / 2);
    return this.applied('multiply', this.#power(base, half), this.#power(base, power - half));
  }

  /** @param nodes - The listing of the roots. */
  *of(roots: Expression[], nodes: Expression[]): Work<NumberedValue[]> {
    const known = new Map<Expression, NumberedValue>();
    const valueOf = (node: Expression): NumberedValue => {
      let value = known.get(node);
      if (isApplied(node)) value ??= this.applied(node.kind, valueOf(node.a), valueOf(node.b));
      else if (node.kind === 'state') value ??= this.variable(readingName(node), true);
      else value ??= node.kind === 'constant' ? this.constant(node.value) : this.variable(node.name, node.varies);
      known.set(node, value);
      return value;
    };
    // In this order no call goes more than one deep.
    yield* mapPaced(nodes, NODE_COST, valueOf);
    return roots.map(valueOf);
  }
}

/** Gives a register to each varying result that is used, and takes it back after its last use, so that a block stays in the cache. */
function* allocate(instructions: NumberedValue[], outputs: NumberedValue[]): Work<Map<NumberedValue, number>> {
  const registers = new Map(outputs.map((value, i) => [value, i]));
  const spare: number[] = [];
  let count = outputs.length;
  // Backwards, a value's life begins at its last use and ends where it is made.
  yield* mapPaced(instructions.toReversed(), NODE_COST, (value) => {
    const own = registers.get(value);
    if (own === undefined) return;
    if (own >= outputs.length) spare.push(own);
    for (const operand of value.operands) {
      if (operand.varies && operand.operation && !registers.has(operand))
        registers.set(operand, spare.pop() ?? count++);
    }
  });
  return registers;
}

function* programOf(roots: Expression[], nodes: Expression[], { columns, parameters }: Variables): Work<Program> {
  const values = new ValueNumbering();
  const given = [
    ...columns.map((name) => values.variable(name, true)),
    ...parameters.map((name) => values.variable(name, false)),
  ];
  // The addon overwrites the outputs, so each needs a register to itself.
  const outputs = (yield* values.of(roots, nodes)).map((value, i, all) =>
    value.varies && value.operation && all.indexOf(value) === i ? value : values.copy(value),
  );

  const instructions = [...values.all.values()].filter(({ operation }) => operation);
  const prologue = instructions.filter(({ varies }) => !varies);
  const registers = yield* allocate(instructions, outputs);
  const body = instructions.filter((value) => registers.has(value));
  const slots = new Map([...given, ...values.constants.keys(), ...prologue].map((value, i) => [value, i]));
  const firstRegister = slots.size;
  const slotOf = (value: NumberedValue): number => slots.get(value) ?? firstRegister + (registers.get(value) ?? NaN);

  const { operations } = addon();
  const header = [
    parameters.length,
    values.constants.size,
    firstRegister - columns.length,
    new Set(registers.values()).size,
    outputs.length,
    ...values.constants.values(),
  ];
  const code = new Float64Array(header.length + INSTRUCTION * (prologue.length + body.length));
  code.set(header);
  yield* mapPaced([...prologue, ...body], NODE_COST, (value, k) => {
    code.set(
      [operations[value.operation ?? 'copy'], slotOf(value), ...value.operands.map(slotOf)],
      header.length + INSTRUCTION * k,
    );
  });
  const cost = body.reduce((sum, { operation = 'copy' }) => sum + (COSTS[operation] ?? 1), 0);
  return { code, outputs: outputs.length, length: body.length, cost };
}

export function* compiling(roots: Expression[], variables: Variables): Work<Program> {
  const nodes = yield* listing(roots);
  const readings = new Map(nodes.filter((node) => node.kind === 'state').map((node) => [readingName(node), node]));
  const program = yield* programOf(roots, nodes, { ...variables, columns: [...variables.columns, ...readings.keys()] });
  const states = [...readings.values()];
  return states.length > 0 ? yield* states[0].system.feeding(program, states, variables) : program;
}

export const compile = (roots: Expression[], variables: Variables): Program => atOnce(compiling(roots, variables));
