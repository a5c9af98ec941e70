// Many formulas give one curve for several points: a width may have either sign, a phase may gain a whole turn, and two
// peaks may change places. This picks the point that a person would write down: the one most like the
// starts, or else with positive parameters, small phases and terms in rising order.
import type { Fitting } from '../fitting.js';
import { gradient } from '../formula/derivatives.js';
import { isApplied, nodesOf } from '../formula/expression.js';
import type { Expression } from '../formula/expression.js';
import { anglesIn, termsOf } from '../formula/structure.js';
import type { Sketch } from './sketch.js';

/** Sums of squares that agree to this share are the same curve's. */
const SAME = 1e-7;

/** The period of each parameter that adds a fixed multiple of itself to an angle. */
function phasesOf({ formula, layout }: Sketch['model']): Map<number, number> {
  const periods = new Map<number, number>();
  for (const angle of anglesIn(formula.right)) {
    gradient(angle, layout.parameters).forEach((slope, j) => {
      if (slope.kind === 'constant' && slope.value !== 0) periods.set(j, (2 * Math.PI) / Math.abs(slope.value));
    });
  }
  return periods;
}

/** The point with terms of the same shape in order: by position if they have one, or else by rate. */
function ordered(sketch: Sketch, x: Float64Array, movable: number[], starts: Float64Array): Float64Array {
  const terms = termsOf(sketch.model.formula.right).map(({ node }) => node);
  const uses = terms.flatMap((term) => sketch.parametersOf(term));
  const unshared = movable.filter((j) => uses.indexOf(j) === uses.lastIndexOf(j));
  const shapes = new Map<string, number[][]>();
  for (const term of terms) {
    const nodes = nodesOf(term);
    const isShift = (node: Expression): boolean => isApplied(node) && (node.kind === 'subtract' || node.kind === 'add');
    const isWave = anglesIn(term).length > 0;
    const shifts = nodes
      .filter(isShift)
      .flatMap((node) => termsOf(node).filter((part) => !isWave && part.node.kind === 'parameter'));
    const own = [...shifts.map(({ node }) => node), term].flatMap((node) => sketch.parametersOf(node));
    const shape = nodes.map((node) => (node.kind === 'column' ? node.name : node.kind)).join();
    shapes.set(shape, [...(shapes.get(shape) ?? []), own.filter((j) => unshared.includes(j))]);
  }
  const result = x.slice();
  for (const alike of shapes.values()) {
    if (alike.some((own) => own.length !== alike[0].length)) continue;
    const sorted = alike.toSorted((a, b) => x[a[0]] - x[b[0]]);
    const places = alike.toSorted((a, b) => starts[a[0]] - starts[b[0]] || 0);
    places.forEach((own, k) => own.forEach((j, i) => (result[j] = x[sorted[k][i]])));
  }
  return result;
}

/** The plainest point with the same curve as `found`, or undefined if that is it. */
export async function tidied(fitting: Fitting, sketch: Sketch, found: Float64Array): Promise<Float64Array | undefined> {
  const { model, lower, upper, kept } = fitting.task;
  const movable = [...lower.keys()].filter((j) => lower[j] < upper[j] && !model.linear.includes(j));
  const phases = new Map([...phasesOf(model)].filter(([j]) => movable.includes(j)));
  const wrapped = (x: Float64Array): Float64Array =>
    x.map((value, j) => {
      const period = phases.get(j);
      return period ? value - period * Math.round((value - (kept[j] || 0)) / period) : value;
    });
  const isOdd = (value: number, j: number): boolean => !phases.has(j) && value * Math.sign(kept[j] || 1) < 0;
  // A negative amplitude is less odd than a negative width.
  const oddity = (x: Float64Array): number =>
    x.reduce((sum, value, j) => sum + (isOdd(value, j) ? (model.linear.includes(j) ? 2 : 3) : 0), 0);

  /** The candidates that give the curve of `x`, once their linear parameters are solved for. */
  async function equivalents(x: Float64Array, candidates: Float64Array[]): Promise<Float64Array[]> {
    const allowed = candidates.filter((other) => other.every((value, j) => value >= lower[j] && value <= upper[j]));
    const ends = await fitting.survey(sketch.sample.rows, model.squares, [x, ...allowed], 1, { projection: 'atStart' });
    const slack = (SAME * fitting.magnitude) ** 2;
    return ends
      .slice(1)
      .flatMap((end) => (Math.abs(end.fun - ends[0].fun) <= SAME * ends[0].fun + slack ? [end.x] : []));
  }

  let x = found;
  for (;;) {
    const flips = movable.filter((j) => isOdd(x[j], j)).map((j) => x.with(j, -x[j]));
    const candidates = [...flips];
    for (const [j, period] of phases) {
      candidates.push(x.with(j, x[j] + period / 2), ...flips.map((flip) => flip.with(j, -flip[j])));
    }
    const plainer = (await equivalents(x, candidates.map(wrapped))).find((other) => oddity(other) < oddity(x));
    if (!plainer) break;
    x = plainer;
  }
  for (const arrange of [wrapped, (point: Float64Array) => ordered(sketch, point, movable, kept)]) {
    const arranged = arrange(x);
    if (arranged.some((value, j) => value !== x[j])) x = (await equivalents(x, [arranged])).at(0) ?? x;
  }
  return x === found ? undefined : x;
}
