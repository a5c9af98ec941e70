// Brings all the fits of a batch to one twin. The ways in which the parameters can change and keep their curve are found
// by trial on one fit. Each is then applied to the fits that lie on the other side of it from their starts.
import type { FitTable } from '../../fitting/batch/table.js';
import { clamp, lowest, range, vector } from '../../linalg/dense.js';
import { mapPaced } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { areAlike } from '../starts/minima.js';
import { isSameValue, POINT_COST } from '../twins/analogy.js';
import { inOrder, likeTermsOf } from '../twins/like-terms.js';
import { Phases } from '../twins/phases.js';
import type { Batch, Chunk } from './batch.js';

/** A change of the parameters that reverses the sign of parameter `i`, or that of its excess over parameter `j`. */
interface Symmetry {
  i: number;
  j: number;
  move: (x: Float64Array) => Float64Array;
}

const NONE = -1;

/** Exchanges are tried among no more parameters than this, since each pair costs a fit. */
const MOST_EXCHANGED = 24;

/** Signs come first, since an exchange goes by their values, and half a turn mends the amplitudes that they leave. */
function possibleSymmetries(movable: number[], linear: readonly number[], phases: Phases): Symmetry[] {
  const negated = (x: Float64Array, j: number): Float64Array => x.with(j, -x[j]);
  const others = movable.filter((j) => !phases.parameters.includes(j));
  const flips = others.flatMap((i): Symmetry[] => [
    { i, j: NONE, move: (x) => negated(x, i) },
    ...phases.parameters.map((phase): Symmetry => ({ i, j: NONE, move: (x) => negated(negated(x, i), phase) })),
  ]);
  const exchanges = others
    .slice(0, MOST_EXCHANGED)
    .flatMap((j, k) => others.slice(0, k).map((i): Symmetry => ({ i, j, move: (x) => x.with(i, x[j]).with(j, x[i]) })));
  const turns = linear.flatMap((i) =>
    phases.parameters.map((phase): Symmetry => ({ i, j: NONE, move: (x) => phases.halfTurned(negated(x, i), phase) })),
  );
  return [...flips, ...exchanges, ...turns];
}

/** A sign whose reversal exchanges two levels, as a Hill slope's does, goes by those if either was given a start. */
function asStartsTell(symmetry: Symmetry, x: Float64Array, image: Float64Array, starts: Float64Array): Symmetry {
  for (const i of range(x.length).filter((k) => !Number.isNaN(starts[k]) && symmetry.j === NONE)) {
    const j = x.findIndex((value, k) => k !== i && isSameValue(value, image[i]) && isSameValue(x[i], image[k]));
    if (j >= 0) return { ...symmetry, i, j };
  }
  return symmetry;
}

/** The ends of descents from other points, for the same groups as some fits. */
export function* imagesOf({ problem }: Chunk, fits: FitTable, pointFor: (k: number) => Float64Array): Work<FitTable> {
  const [images, { lower, upper }] = [fits.pick(range(fits.length)), problem.common.box];
  yield* mapPaced(range(fits.length), POINT_COST, (k) => {
    const point = pointFor(k);
    for (const j of problem.free) images.setValue(k, j, clamp(point[j], lower[j], upper[j]));
  });
  yield* problem.descend(images, { projection: 'atStart' });
  return images;
}

const isAsLow = ({ problem }: Chunk, images: FitTable, fits: FitTable, k: number): boolean =>
  images.cost(k) <= fits.cost(k) ||
  areAlike(images.cost(k), fits.cost(k), problem.rows[fits.group(k)], fits.magnitude(k));

/** Moves some fits to other points, where those fit as well. */
function* replace(chunk: Chunk, table: FitTable, places: number[], pointFor: (k: number) => Float64Array): Work<void> {
  const fits = table.pick(places);
  const images = yield* imagesOf(chunk, fits, (k) => pointFor(places[k]));
  for (const k of images.where((i) => isAsLow(chunk, images, fits, i))) table.copy(places[k], images, k);
}

export class Alignment {
  /**
   * @param arranged - A point with its like terms in order and its phases wrapped, if the formula has either.
   * @param exemplar - The answer that curveFit gives for some group. It stands in for starts that were not given.
   */
  private constructor(
    readonly batch: Batch,
    readonly symmetries: Symmetry[],
    readonly arranged: ((x: Float64Array, starts: Float64Array) => Float64Array) | undefined,
    readonly exemplar: Float64Array | undefined,
  ) {}

  /** Undefined until some fit is clean. */
  static *of(batch: Batch, chunk: Chunk, table: FitTable, exemplar?: Float64Array): Work<Alignment | undefined> {
    const { problem, groups } = chunk;
    const unexplained = vector(table.length, (k) => table.cost(k) / problem.nullCosts[table.group(k)]);
    for (const k of yield* problem.doubtful(table)) unexplained[k] = Infinity;
    const best = lowest(unexplained);
    if (!(unexplained[best] < Infinity)) return undefined;

    const [scalar, { linear }, x] = [
      yield* batch.scalarOn(groups[table.group(best)]),
      batch.common.model,
      table.x(best),
    ];
    const movable = problem.free.filter((j) => !linear.includes(j));
    const [phases, likeTerms] = [new Phases(scalar, movable), likeTermsOf(scalar, problem.free)];
    const possible = possibleSymmetries(movable, linear, phases);
    const copies = table.pick(possible.map(() => best));
    const images = yield* imagesOf(chunk, copies, (k) => possible[k].move(x));
    const symmetries = possible.flatMap((symmetry, k) => {
      const [moved, image] = [symmetry.move(x), images.x(k)];
      const holds = [symmetry.i, symmetry.j].every((j) => j === NONE || isSameValue(moved[j], image[j]));
      return holds && isAsLow(chunk, images, copies, k) ? [asStartsTell(symmetry, x, image, batch.typical.starts)] : [];
    });
    const arranged = (point: Float64Array, starts: Float64Array): Float64Array =>
      phases.wrapped(inOrder(likeTerms, point, starts), starts);
    return new Alignment(
      batch,
      symmetries,
      likeTerms.length + phases.parameters.length > 0 ? arranged : undefined,
      exemplar,
    );
  }

  *align(chunk: Chunk, table: FitTable): Work<void> {
    const { batch, exemplar, arranged } = this;
    for (const { i, j, move } of this.symmetries) {
      const usual = exemplar ? exemplar[i] - (j === NONE ? 0 : exemplar[j]) : 1;
      const strayed = table.where((k) => {
        const group = chunk.groups[table.group(k)];
        const meant = batch.startOf(group, i) - (j === NONE ? 0 : batch.startOf(group, j)) || usual;
        return meant * (table.value(k, i) - (j === NONE ? 0 : table.value(k, j))) < 0;
      });
      yield* replace(chunk, table, strayed, (k) => move(table.x(k)));
    }
    if (!arranged) return;
    const points = yield* mapPaced(range(table.length), POINT_COST, (k) => {
      const [x, starts] = [table.x(k), vector(table.size, (j) => batch.startOf(chunk.groups[table.group(k)], j))];
      const point = arranged(x, starts);
      return point.some((value, j) => value !== x[j]) ? point : undefined;
    });
    const changed = table.where((k) => points[k] !== undefined);
    yield* replace(chunk, table, changed, (k) => points[k] ?? table.x(k));
  }
}
