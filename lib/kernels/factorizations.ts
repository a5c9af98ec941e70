// Dense algebra of any size. A small matrix is worked on here, and a large one in the addon, off the event loop.
import { addScaled, columnOf, innerProducts, range } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import { triangularFactor, triangularInverse } from '../linalg/qr.js';
import { svd } from '../linalg/svd.js';
import { mapPaced, pause } from '../support/work.js';
import type { Work } from '../support/work.js';
import { addon } from './addon.js';
import { inBackground } from './background.js';
import { DENSE_OPERATIONS } from './dense-types.js';

/** The multiplications that JavaScript does in a few milliseconds. */
const SMALL = 2e6;

/** Jacobi's sweeps cost about this many QR factorizations. */
const SVD_COST = 20;

/** The multiplications in a QR factorization, which is more than an inverse or the inner products take. */
const costOf = (columns: Rows): number => columns.length ** 2 * (columns.at(0)?.length ?? 0);

function* here<Result>(operation: (columns: Rows) => Result, columns: Rows, cost: number): Work<Result> {
  const result = operation(columns);
  yield* pause(cost);
  return result;
}

function* inAddon(operation: (typeof DENSE_OPERATIONS)[number], columns: Rows, count = columns.length): Work<Rows> {
  const [size, length] = [columns.length, columns[0].length];
  const matrix = addon().createMatrix(length, size);
  try {
    yield* mapPaced(columns, length, (column) => matrix.append(column));
    yield* inBackground(
      (onEnd) => matrix.start(DENSE_OPERATIONS.indexOf(operation), onEnd),
      () => matrix.cancel(),
    );
    // If the run has been stopped there is no result, and this throws.
    yield* pause();
    return yield* mapPaced(range(count), size, (j) => {
      const out = new Float64Array(size);
      matrix.read(j, out);
      return out;
    });
  } finally {
    matrix.cancel();
  }
}

const bySize =
  (name: (typeof DENSE_OPERATIONS)[number], small: (columns: Rows) => Rows) =>
  (columns: Rows): Work<Rows> =>
    costOf(columns) <= SMALL ? here(small, columns, costOf(columns)) : inAddon(name, columns);

/** See {@link triangularFactor}. */
export const factorOf = bySize('triangularFactor', triangularFactor);

/** See {@link triangularInverse}. */
export const inverseOf = bySize('triangularInverse', triangularInverse);

/** See {@link innerProducts}. */
export const productsOf = bySize('innerProducts', innerProducts);

/** See {@link svd}. In a large matrix, a value that rounding in the largest could explain is 0. */
export function* svdOf(columns: Rows): Work<ReturnType<typeof svd>> {
  const [size, cost] = [columns.length, SVD_COST * costOf(columns)];
  if (cost <= SMALL) return yield* here(svd, columns, cost);
  const found = yield* inAddon('singularVectors', columns, size + 1);
  return { values: found[size], vectors: found.slice(0, size) };
}

/** `Σ weights[j] · vectors[j]` */
export function* combinationOf(vectors: Rows, weights: Float64Array): Work<Float64Array> {
  const sum = new Float64Array(vectors[0].length);
  yield* mapPaced(vectors, sum.length, (v, j) => addScaled(sum, weights[j], v));
  return sum;
}

/** The columns of a matrix that is given by rows. */
export const columnsOf = (rows: Rows): Work<Rows> =>
  mapPaced(range(rows[0].length), rows.length, (j) => columnOf(rows, j));
