// Differential equations, and their programs for the addon, in the layout that native/binding/system.h reads.
//
// To the rest of a formula, a state is a function of the time and of the system's arguments, whose slopes the addon gives
// too. So whatever can be done with a formula can be done with one that reads states.
import { range } from '../linalg/dense.js';
import type { Work } from '../support/work.js';
import { compiling } from './compile.js';
import type { Program, Variables } from './compile.js';
import { differentiating } from './derivatives.js';
import { apply, column, constant, HIDDEN, isApplied, namesOf, parameter, rewritten, times } from './expression.js';
import type { Expression, State, Variable } from './expression.js';

/** `mostStates` in native/binding/system.h. */
export const MOST_STATES = 200;

/** As in native/ode/integrator.h. */
export interface Accuracy {
  tolerance: number;
  finest: number;
  mostSteps: number;
}

/** The first is far below the scatter of most data. There are steps for a thousand cycles of an oscillation. */
export const ACCURACY: Accuracy = { tolerance: 1e-6, finest: 1e-10, mostSteps: 100_000 };

/** The first number marks a program that reads states. */
const headerOf = ({ tolerance, finest, mostSteps }: Accuracy): number[] => [-1, tolerance, finest, mostSteps];

/** The same program, with another accuracy for the states that it reads. */
export function withAccuracy(program: Program, accuracy: Accuracy): Program {
  const code = program.code.slice();
  code.set(headerOf(accuracy));
  return { ...program, code };
}

/** What it costs to put a row on its trajectory. The addon counts the steps itself. */
const SORTING_COST = 2000;

/** What stands for a state, and for the time, within the equations. */
export const stateVariable = (index: number): Variable => column(`${HIDDEN}state ${index}`);
export const TIME = column(`${HIDDEN}time`);

const moveIn = (name: string): string => `${HIDDEN}move in ${name}`;
const modeName = (index: number): string => `${HIDDEN}mode ${index}`;
const isZero = (node: Expression): boolean => node.kind === 'constant' && node.value === 0;
const part = (numbers: Iterable<number>): number[] => ((all) => [all.length, ...all])([...numbers]);

/** Rates in which each comparison and each floor is a mode, with the values and the guards of those. */
function withModes(rates: Expression[]): { rates: Expression[]; modes: Expression[]; guards: Expression[] } {
  const [modes, guards] = [new Array<Expression>(), new Array<Expression>()];
  function modeFor(value: Expression, guard: Expression): Expression {
    guards.push(guard);
    return column(modeName(modes.push(value) - 1));
  }
  const smooth = rewritten(rates, (node) => {
    if (!isApplied(node) || !node.varies) return node;
    if (node.kind === 'below') return modeFor(node, apply('subtract', node.a, node.b));
    if (node.kind === 'floor') return modeFor(node, node.a);
    // A step that ends at the tip of abs(t - 5) cannot pass over a pulse there.
    if (node.kind === 'abs' && namesOf('column', node).join() === TIME.name) modeFor(apply('below', node.a, 0), node.a);
    return node;
  });
  return { rates: smooth, modes, guards };
}

export class System {
  /** What the equations read besides the states and the time: the parameters, and then the columns. */
  readonly arguments: Variable[];
  /** How many of them are parameters. */
  readonly parameters: number;
  /** Each state, as the rest of a formula reads it. */
  readonly states: State[];
  readonly tolerance = ACCURACY.tolerance;
  #code: number[] | undefined;

  /**
   * @param time - The column of times.
   * @param origin - The initial time: a number or a column. It is missing if the text states none.
   */
  constructor(
    readonly names: readonly string[],
    readonly rates: Expression[],
    readonly initial: Expression[],
    readonly time: string,
    readonly origin: Expression | undefined,
    readonly firstTime: number,
  ) {
    const parameters = namesOf('parameter', ...rates, ...initial).map(parameter);
    const columns = namesOf('column', ...rates, ...initial).filter((name) => !name.startsWith(HIDDEN));
    [this.arguments, this.parameters] = [[...parameters, ...columns.map(column)], parameters.length];
    const operands = [column(time), origin ?? constant(firstTime), ...this.arguments];
    this.states = names.map((_, index) => ({ kind: 'state', system: this, index, operands, varies: true }));
  }

  /** The four functions of native/ode/equations.h. */
  *code(): Work<number[]> {
    if (this.#code) return this.#code;
    // A column has one value along a trajectory, as a parameter has.
    const names = this.arguments.map(({ name }) => name);
    const uniform = (roots: Expression[]): Expression[] =>
      rewritten(roots, (node) => (node.kind === 'column' && names.includes(node.name) ? parameter(node.name) : node));
    const { rates, modes, guards } = withModes(uniform(this.rates));
    const states = this.names.map((_, i) => stateVariable(i).name);
    const point = [...states, TIME.name];
    const layout = {
      columns: [...point, ...range(modes.length).map(modeName), ...point.map(moveIn)],
      parameters: names,
    };
    const parameters = names.slice(0, this.parameters);

    const changes = [];
    for (const rate of rates) {
      const slopes = yield* differentiating(rate, point);
      const terms = slopes.flatMap((slope, j) => (isZero(slope) ? [] : [times(slope, column(moveIn(point[j])))]));
      changes.push(terms.reduce((sum, term) => apply('add', sum, term), terms.shift() ?? constant(0)));
    }
    return (this.#code = [
      ...[states.length, modes.length, parameters.length],
      ...part(yield* functionOf(uniform(this.initial), [[], [], parameters], layout)),
      ...part(yield* functionOf(rates, [states, [TIME.name], parameters], layout)),
      ...part(yield* functionOf(changes, [states, [], parameters], layout, false)),
      ...part(yield* functionOf([...modes, ...guards], [states, [TIME.name], parameters], layout)),
    ]);
  }

  /** Puts the integration before a program, whose last columns are these readings. */
  *feeding(program: Program, readings: readonly State[], variables: Variables): Work<Program> {
    const [, ...operands] = readings[0].operands;
    const code = Float64Array.from([
      ...[...headerOf(ACCURACY), variables.columns.indexOf(this.time)],
      ...part(yield* this.code()),
      ...part((yield* compiling(operands, variables)).code),
      ...part(readings.flatMap(({ index, slope = -1 }) => [index, slope + 1])),
      ...part(program.code),
    ]);
    return { ...program, code, cost: program.cost + SORTING_COST };
  }
}

/** Some values, with their derivatives by three lists of variables. Values that are not wanted are left as 0. */
function* functionOf(values: Expression[], variables: string[][], layout: Variables, areWanted = true): Work<number[]> {
  const gradients = [];
  for (const value of values) gradients.push(yield* differentiating(value, variables.flat()));
  const [outputs, code] = [values.map((value) => (areWanted ? value : constant(0))), new Array<number>()];
  for (const { length } of variables) {
    const pairs = [];
    for (const [i, gradient] of gradients.entries()) {
      for (const [j, slope] of gradient.splice(0, length).entries()) {
        if (isZero(slope)) continue;
        pairs.push([i, j]);
        outputs.push(slope);
      }
    }
    code.push(pairs.length, ...pairs.flat());
  }
  return [...code, ...(yield* compiling(outputs.length > 0 ? outputs : [constant(0)], layout)).code];
}
