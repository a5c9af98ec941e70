// The cost has no slope in the position of a jump: it changes only as the jump passes a row. So the gaps between the rows
// are tried in turn, as in Hansen, "Sample Splitting and Threshold Estimation" (2000).
import type { CompiledFormula } from '../../fitting/native/compiled-formula.js';
import { LOST } from '../../fitting/native/problem.js';
import type { NativeProblem } from '../../fitting/native/problem.js';
import type { NativeRows } from '../../fitting/native/rows.js';
import { compile } from '../../formula/compile.js';
import type { Program } from '../../formula/compile.js';
import { gradient } from '../../formula/derivatives.js';
import { apply, namesOf, parameter } from '../../formula/expression.js';
import { linearParameters, switchesIn } from '../../formula/structure.js';
import { clamp, lowest } from '../../linalg/dense.js';
import type { Sample, Search } from '../../search/protocol.js';

/** A round tries so many gaps that it evaluates about this many rows, within these limits. */
const ROUND = { rows: 2e7, least: 32, most: 4000 };

/** If there are more gaps than that, the next round looks between this many of those tried on each side of the best. */
const BRACKET = 4;

/** For each row, the value of parameter `j` at which that row changes sides, in each switch that it shifts. */
function crossingsOf({ formula, layout }: CompiledFormula, j: number): Program[] {
  const name = layout.parameters[j];
  return switchesIn(formula.right)
    .filter((level) => namesOf('parameter', level).includes(name) && linearParameters(level, [name]).length > 0)
    .map((level) =>
      compile([apply('subtract', parameter(name), apply('divide', level, gradient(level, [name])[0]))], layout),
    );
}

/** The crossings within a range, in order: all of them, or every so many if there are over `most`. */
function* crossingsWithin(
  rows: NativeRows,
  programs: Program[],
  x: Float64Array,
  [from, to]: number[],
  most: number,
): Search<{ places: number[]; all: boolean }> {
  let [places, stride, count] = [new Set<number>(), 1, 0];
  for (const program of programs) {
    yield* rows.scan(program, x, ([values]) => {
      for (const value of values) {
        if (!(value > from && value < to) || count++ % stride !== 0) continue;
        if (places.add(value).size > most)
          [places, stride] = [new Set([...places].filter((_, k) => k % 2 === 0)), 2 * stride];
      }
    });
  }
  return { places: [...places].sort((a, b) => a - b), all: stride === 1 };
}

/** The lowest point with parameter `j` in the middle of a gap, and the linear ones solved for. It is in the user's values. */
export function* bestGap(
  problem: NativeProblem,
  x: Float64Array,
  j: number,
  held: readonly number[] = [],
): Search<Sample | undefined> {
  const { model, rows, solver } = problem;
  const crossings = crossingsOf(model, j);
  const most = clamp(ROUND.rows / rows.count, ROUND.least, ROUND.most);
  for (let bracket = [solver.lower[j], solver.upper[j]]; ;) {
    const { places, all } = yield* crossingsWithin(rows, crossings, x, bracket, most);
    const edges = [bracket[0], ...places, bracket[1]];
    const middles = edges.slice(1).map((edge, k) => edge / 2 + edges[k] / 2);
    if (places.length === 0 || !solver.affords(middles.length + LOST)) return undefined;
    const ends = yield* solver.survey(
      rows,
      yield* problem.programs(),
      middles.map((middle) => x.with(j, Number.isFinite(middle) ? middle : x[j])),
      1,
      { projection: 'atStart', held },
    );
    const k = lowest(ends.map(({ f }, i) => (Number.isNaN(f) || !Number.isFinite(middles[i]) ? Infinity : f)));
    if (all) return ends[k];
    bracket = [edges[Math.max(0, k - BRACKET)], edges[Math.min(edges.length - 1, k + 1 + BRACKET)]];
  }
}

/** The cost has a local minimum between almost any two rows. This gives each threshold's best gap, as starts to try. */
export function* otherGaps(problem: NativeProblem, x: Float64Array, held: number): Search<Float64Array[]> {
  const { model, domain, space } = problem;
  const starts = [];
  for (const j of model.piecewise ? domain.free : []) {
    const gap = j === held ? undefined : yield* bestGap(problem, space.outward(x), j, [held]);
    if (gap) starts.push(space.inward(gap.x).with(held, x[held]));
  }
  return starts;
}
