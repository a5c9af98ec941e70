import { outOfRange, wrongType } from '../arguments/errors.js';
import { isRecord } from './record.js';
import { recordOf } from '../support/records.js';

/** One of the values that a parameter may be chosen from. */
export type Choice = string | number | boolean | null;

/** A point whose parameters have names. */
export type NamedPoint = Readonly<Record<string, Choice>>;

/** Holds where the coordinate at `index` has one of these values. */
export interface Condition {
  readonly index: number;
  readonly values: readonly number[];
}

/**
 * What each coordinate of a point is called, in order. The coordinate of a choice is an index into its `choices`.
 * It is plain data, so that it can go wherever the loss runs.
 */
export type Naming = readonly {
  readonly name: string;
  readonly choices?: readonly Choice[];
  /** The parameter exists only where all of these hold. */
  readonly when?: readonly Condition[];
}[];

export function exists(point: ArrayLike<number>, i: number, naming: Naming): boolean {
  const holds = ({ index, values }: Condition): boolean =>
    values.includes(point[index]) && exists(point, index, naming);
  return naming[i].when?.every(holds) ?? true;
}

/** The value that coordinate `i` stands for. */
export function valueAt(point: ArrayLike<number>, i: number, naming: Naming | undefined): Choice {
  const choices = naming?.[i].choices;
  return choices ? choices[point[i]] : point[i];
}

/** The object that a loss gets, which has the parameters that exist at this point. */
export function toNamed(point: ArrayLike<number>, naming: Naming): NamedPoint {
  const named = recordOf(naming, (i) => valueAt(point, i, naming));
  naming.forEach(({ name, when }, i) => when && !exists(point, i, naming) && Reflect.deleteProperty(named, name));
  return named;
}

/** A loss's first argument. */
export function argumentFor<V extends ArrayLike<number>>(point: V, naming: Naming | undefined): V | NamedPoint {
  return naming ? toNamed(point, naming) : point;
}

export const isChoice = (value: unknown): value is Choice =>
  value === null || ['string', 'number', 'boolean'].includes(typeof value);

function valuesOf(point: unknown, keys: string[], label: string): Choice[] {
  if (!isRecord(point)) throw wrongType(label, 'an object, as points[0] is', point);
  if (Object.keys(point).length !== keys.length || !keys.every((key) => Object.hasOwn(point, key))) {
    throw outOfRange(label, 'an object with the keys of points[0]', point);
  }
  return keys.map((key) => {
    const value = point[key];
    if (!isChoice(value)) throw wrongType(`${label}.${key}`, 'a number, a string, a boolean or null', value);
    return value;
  });
}

/** The inverse of `toNamed`, for the objects that a user gives to `evaluate`. */
export function fromNamed(points: readonly unknown[]): { vectors: Float64Array[]; naming: Naming } {
  const keys = Object.keys(points[0] as object);
  const rows = Array.from(points, (point, j) => valuesOf(point, keys, `points[${j}]`));
  const naming: Naming = keys.map((name, i) => {
    const column = rows.map((row) => row[i]);
    return column.every((value) => typeof value === 'number') ? { name } : { name, choices: column };
  });
  const vectors = rows.map((row, j) => Float64Array.from(row, (value, i) => (naming[i].choices ? j : Number(value))));
  return { vectors, naming };
}
