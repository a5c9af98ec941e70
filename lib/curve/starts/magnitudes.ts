// Random starts for differential equations, by dimensional analysis. The terms of a sum are alike in size, an exponent is
// of the order of 1, a response is as large as its data, and each term of a rate changes its state within a time that the
// data can show. In logarithms these are linear equations in the sizes of the parameters and the states, which are met by
// least squares, as in Curtis and Reid's scaling of a matrix (1972). Nothing depends on units.
import { isApplied, nodesOf } from '../../formula/expression.js';
import type { Applied, Expression } from '../../formula/expression.js';
import { RESPONSE } from '../../formula/responses.js';
import { termsOf } from '../../formula/structure.js';
import { stateVariable, TIME } from '../../formula/system.js';
import { cholesky, solveLower, solveUpper } from '../../linalg/cholesky.js';
import { addScaled, combination, difference, norm, scaled, unit } from '../../linalg/dense.js';
import type { StartDistribution } from './distribution.js';
import type { Timeline } from './timeline.js';

/** The logarithm of a size: its coefficient for each unknown, and last a constant. Undefined if it tells nothing. */
type Size = Float64Array | undefined;

/** How far each kind of demand may be missed, as a standard deviation of its logarithm. */
const SLACK = { known: 0.1, response: 0.3, initial: 0.7, exponent: 0.5, term: 1.5, nothing: 30 };

/** An exponent that is a parameter is taken to be about this. */
const USUAL_POWER = 1.5;

/** The times that are tried span at least this ratio, however late the first row is. */
const LEAST_RANGE = 10;

/** This share of the terms of the rates act within one common time, and the others each within its own. */
const TOGETHER = 0.7;

interface Demand {
  /** It should be 0, or for the term of a rate the logarithm of the rate at which that changes its state. */
  size: Float64Array;
  slack: number;
  isRate: boolean;
}

const rootMeanSquare = (values: Float64Array): number => norm(values) / Math.sqrt(values.length);

export class Magnitudes {
  /** The shortest time that the rows resolve, and the longest. */
  readonly #times: [number, number];
  readonly #demands: Demand[] = [];
  readonly #sizes = new Map<Expression, Size>();
  /** The parameters come first, and then the states. */
  readonly #unknowns: string[];
  /** Those that are compared with the time. They lie among the rows, however far that is from 0. */
  readonly #moments: number[] = [];
  readonly #factor: Float64Array[];

  /** @param kept - The values that are given, and NaN for the others. */
  constructor(
    readonly timeline: Timeline,
    kept: Float64Array,
  ) {
    const { system, elapsed, scalar } = timeline;
    const { model, sample } = scalar;
    const later = elapsed.filter((time) => time > 0).sort();
    const [first = 1, last = 1] = [later.at(0), later.at(-1)];
    this.#times = [Math.min(first, last / LEAST_RANGE), last];
    const { parameters } = model.layout;
    this.#unknowns = [...parameters, ...system.names.map((_, i) => stateVariable(i).name)];
    const count = this.#unknowns.length;
    const { equations } = model.formula;
    for (const node of nodesOf(...system.rates, ...system.initial, ...equations.map(({ right }) => right)))
      this.#sizes.set(node, this.#sizeOf(node));

    kept.forEach((value, j) => this.#equate(unit(count + 1, j), this.#known(value), SLACK.known));
    equations.forEach(({ right }, k) => {
      const responses = timeline.column(RESPONSE);
      this.#observe(
        right,
        sample.observed.filter((_, row) => (responses?.[row] ?? 0) === k),
      );
    });
    system.rates.forEach((rate, i) => {
      const state = unit(count + 1, parameters.length + i);
      this.#equate(this.#sizes.get(system.initial[i]), state, SLACK.initial);
      for (const { node } of termsOf(rate)) this.#equate(this.#sizes.get(node), state, SLACK.term, true);
    });
    for (let j = 0; j < count; j++) this.#equate(unit(count + 1, j), this.#known(1), SLACK.nothing);
    this.#factor = cholesky(count, (i, j) =>
      this.#demands.reduce((sum, { size, slack }) => sum + (size[i] * size[j]) / slack ** 2, 0),
    );
  }

  #known(value: number): Size {
    const [last, level] = [this.#unknowns.length, Math.log(Math.abs(value))];
    return Number.isFinite(level) ? unit(last + 1, last, level) : undefined;
  }

  #equate(a: Size, b: Size, slack: number, isRate = false): void {
    if (a && b) this.#demands.push({ size: difference(a, b), slack, isRate });
  }

  /** A response is as large as its observations. A logarithm passes that on to its argument. */
  #observe(node: Expression, values: Float64Array): void {
    if (node.kind === 'log') this.#observe(node.a, values.map(Math.exp));
    else if (node.kind === 'divide' && node.b.kind === 'constant') this.#observe(node.a, scaled(values, node.b.value));
    else this.#equate(this.#sizes.get(node), this.#known(rootMeanSquare(values)), SLACK.response);
  }

  #sizeOf(node: Expression): Size {
    const { length } = this.#unknowns;
    if (isApplied(node)) return this.#sizeOfResult(node);
    if (node.kind === 'constant') return this.#known(node.value);
    const j = this.#unknowns.indexOf(node.kind === 'state' ? stateVariable(node.index).name : node.name);
    if (j >= 0 || node.kind === 'state') return unit(length + 1, j);
    const values = this.timeline.column(node.name === TIME.name ? this.timeline.system.time : node.name);
    return values && this.#known(rootMeanSquare(values));
  }

  #noteMoment({ a, b }: Applied): void {
    const names = [a, b].map((side) => ('name' in side ? side.name : ''));
    if (names.includes(TIME.name))
      this.#moments.push(...names.map((name) => this.#unknowns.indexOf(name)).filter((j) => j >= 0));
  }

  #sizeOfResult(node: Applied): Size {
    const [a, b, one] = [this.#sizes.get(node.a), this.#sizes.get(node.b), this.#known(1)];
    switch (node.kind) {
      case 'multiply':
      case 'divide':
        return a && b && addScaled(a.slice(), node.kind === 'multiply' ? 1 : -1, b);
      case 'add':
      case 'subtract':
      case 'min':
      case 'max':
        this.#equate(a, b, SLACK.term);
        return a && b ? combination([a, b], [0.5, 0.5]) : (a ?? b);
      case 'below':
      case 'equal':
        this.#noteMoment(node);
        this.#equate(a, b, SLACK.initial);
        return one;
      case 'pow':
        this.#equate(b, this.#known(USUAL_POWER), SLACK.exponent);
        return a && scaled(a, node.b.kind === 'constant' ? node.b.value : USUAL_POWER);
      case 'sqrt':
        return a && scaled(a, 0.5);
      case 'copy':
      case 'negate':
      case 'abs':
      case 'floor':
      case 'when':
        return b;
      case 'log':
        return one;
      default:
        this.#equate(a, one, SLACK.term);
        return one;
    }
  }

  /** The size of each unknown. Every demand is moved at random by about its slack. */
  draw(random: StartDistribution): Float64Array {
    const count = this.#unknowns.length;
    const right = new Float64Array(count + 1);
    const [common, spread] = [random.logBetween(...this.#times), random.between(0.5, 1.5)];
    for (const { size, slack, isRate } of this.#demands) {
      const time = isRate ? (random.happens(TOGETHER) ? common : random.logBetween(...this.#times)) : 1;
      const wanted = spread * Math.min(slack, 2 * SLACK.term) * random.normal() - Math.log(time) - size[count];
      addScaled(right, wanted / slack ** 2, size);
    }
    const levels = solveUpper(this.#factor, solveLower(this.#factor, right.subarray(0, count)));
    const [sizes, times] = [levels.map(Math.exp), this.timeline.column(this.timeline.system.time) as Float64Array];
    for (const j of this.#moments) sizes[j] = times[random.below(times.length)];
    return sizes;
  }
}
