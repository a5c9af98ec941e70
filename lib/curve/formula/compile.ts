// Turns expressions into a program for the addon, in the layout that native/binding/program.h reads.
import { addon } from '../../kernels/addon.js';
import type { Operation } from '../../kernels/curve-types.js';
import { isApplied, nodesOf } from './expression.js';
import type { Expression } from './expression.js';

/** The order of the data's columns, and of the parameters in a point. */
export interface Layout {
  columns: readonly string[];
  parameters: readonly string[];
}

export interface Program {
  code: Float64Array;
  outputs: number;
  /** The instructions that are run for each row. */
  length: number;
}

/** Up to this whole power, repeated multiplication is quicker than a logarithm, and as accurate. */
const MOST_MULTIPLIED = 8;

/** Something that is computed once, however often the formula has it. */
interface Value {
  id: number;
  varies: boolean;
  operation?: Operation;
  operands: Value[];
}

/** Common subexpressions, by value numbering. */
class Values {
  readonly all = new Map<string, Value>();
  readonly constants = new Map<Value, number>();

  #intern(key: string, varies: boolean, operation?: Operation, ...operands: Value[]): Value {
    const value = this.all.get(key) ?? { id: this.all.size, varies, operation, operands };
    this.all.set(key, value);
    return value;
  }

  variable(name: string, varies: boolean): Value {
    return this.#intern(`${String(varies)} ${name}`, varies);
  }

  constant(number: number): Value {
    const value = this.#intern(Object.is(number, -0) ? '-0' : String(number), false);
    this.constants.set(value, number);
    return value;
  }

  applied(operation: Operation, a: Value, b = a): Value {
    const power = operation === 'pow' ? (this.constants.get(b) ?? NaN) : NaN;
    if (Number.isInteger(2 * power) && Math.abs(power) <= MOST_MULTIPLIED) return this.#power(a, power);
    return this.#intern(`${operation} ${a.id} ${b.id}`, a.varies || b.varies, operation, a, b);
  }

  /** An instruction of its own, which is never shared. */
  copy(a: Value): Value {
    return this.#intern(`#${this.all.size}`, true, 'copy', a, a);
  }

  #power(base: Value, power: number): Value {
    if (power === 0) return this.constant(1);
    if (power < 0) return this.applied('divide', this.constant(1), this.#power(base, -power));
    if (power <= 1) return power === 1 ? base : this.applied('sqrt', base);
    const half = Math.ceil(Math.floor(power) / 2);
    return this.applied('multiply', this.#power(base, half), this.#power(base, power - half));
  }

  of(roots: Expression[]): Value[] {
    const known = new Map<Expression, Value>();
    const valueOf = (node: Expression): Value => {
      let value = known.get(node);
      if (isApplied(node)) value ??= this.applied(node.kind, valueOf(node.a), valueOf(node.b));
      else value ??= node.kind === 'constant' ? this.constant(node.value) : this.variable(node.name, node.varies);
      known.set(node, value);
      return value;
    };
    // In this order no call goes more than one deep.
    nodesOf(...roots).forEach(valueOf);
    return roots.map(valueOf);
  }
}

/** Gives a register to each varying result that is used, and takes it back after its last use, so that a block stays in the cache. */
function allocate(instructions: Value[], outputs: Value[]): Map<Value, number> {
  const registers = new Map(outputs.map((value, i) => [value, i]));
  const spare: number[] = [];
  let count = outputs.length;
  // Backwards, a value's life begins at its last use and ends where it is made.
  for (const value of instructions.toReversed()) {
    const own = registers.get(value);
    if (own === undefined) continue;
    if (own >= outputs.length) spare.push(own);
    for (const operand of value.operands) {
      if (operand.varies && operand.operation && !registers.has(operand))
        registers.set(operand, spare.pop() ?? count++);
    }
  }
  return registers;
}

export function compile(roots: Expression[], { columns, parameters }: Layout): Program {
  const values = new Values();
  const given = [
    ...columns.map((name) => values.variable(name, true)),
    ...parameters.map((name) => values.variable(name, false)),
  ];
  // The addon overwrites the outputs, so each needs a register to itself.
  const outputs = values
    .of(roots)
    .map((value, i, all) => (value.varies && value.operation && all.indexOf(value) === i ? value : values.copy(value)));

  const instructions = [...values.all.values()].filter(({ operation }) => operation);
  const prologue = instructions.filter(({ varies }) => !varies);
  const registers = allocate(instructions, outputs);
  const body = instructions.filter((value) => registers.has(value));
  const slots = new Map([...given, ...values.constants.keys(), ...prologue].map((value, i) => [value, i]));
  const firstRegister = slots.size;
  const slotOf = (value: Value): number => slots.get(value) ?? firstRegister + (registers.get(value) ?? NaN);

  const { operations } = addon();
  const code = Float64Array.from([
    parameters.length,
    values.constants.size,
    firstRegister - columns.length,
    new Set(registers.values()).size,
    outputs.length,
    ...values.constants.values(),
    ...[...prologue, ...body].flatMap((value) => [
      operations[value.operation ?? 'copy'],
      ...[value, ...value.operands].map(slotOf),
    ]),
  ]);
  return { code, outputs: outputs.length, length: body.length };
}
