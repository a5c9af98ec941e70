import { types } from 'node:util';
import { outOfRange, wrongType } from './errors.js';

/** The two precisions that the library computes in. */
export type Vector = Float64Array | Float32Array;

/** What is accepted wherever numbers are only read. */
export type VectorLike = Vector | readonly number[];

export type VectorType = Float64ArrayConstructor | Float32ArrayConstructor;

// These tests also know arrays from another realm, such as a test runner's sandbox.
const { isFloat32Array, isFloat64Array } = types;

export function isVector(value: unknown): value is Vector {
  return isFloat64Array(value) || isFloat32Array(value);
}

export function vectorType(vector: Vector): VectorType {
  return isFloat32Array(vector) ? Float32Array : Float64Array;
}

/** Checks for a typed vector or an array of numbers, and copies nothing. */
export function vectorLike(value: unknown, name: string): VectorLike {
  if (isVector(value)) return value;
  if (!Array.isArray(value)) throw wrongType(name, 'a Float64Array, a Float32Array or an array of numbers', value);
  for (let i = 0; i < value.length; i++) {
    if (typeof value[i] !== 'number') throw wrongType(`${name}[${i}]`, 'a number', value[i]);
  }
  return value as number[];
}

export type List = Vector | readonly unknown[];

/** Like `vectorLike`, but it leaves an array's entries for later. */
export function list(value: unknown, name: string): List {
  return Array.isArray(value) ? value : vectorLike(value, name);
}

/** Copies only if the numbers are not already of that type. */
export function asType(numbers: VectorLike, Type: VectorType): Vector {
  return isVector(numbers) && vectorType(numbers) === Type ? numbers : new Type(numbers);
}

/** A typed vector as it is; an array of numbers copied into a Float64Array. */
export function toVector(value: unknown, name: string): Vector {
  const numbers = vectorLike(value, name);
  return isVector(numbers) ? numbers : new Float64Array(numbers);
}

/** A copy in unshared memory of its own. */
export function copyOf<V extends Vector>(vector: V): V {
  return new (vectorType(vector))(vector) as V;
}

export function checkLength(values: ArrayLike<unknown>, name: string, length: number): void {
  if (values.length !== length) throw outOfRange(`the length of ${name}`, String(length), values.length);
}

export function checkFinite(values: ArrayLike<number>, name: string): void {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw outOfRange(`${name}[${i}]`, 'finite', values[i]);
  }
}

/** A starting point: at least one number, all of them finite. */
export function startingPoint(value: unknown, name: string): Vector {
  const vector = toVector(value, name);
  if (vector.length === 0) throw outOfRange(name, 'at least one number long', value);
  checkFinite(vector, name);
  return vector;
}
