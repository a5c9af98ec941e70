// Types that make a mistyped key a short error which names it.
//
// If a call fits none of three overloads, TypeScript explains each in turn. Of four it explains only the last, so each
// public call ends with a hidden one that takes every kind of start, even a mistyped one.
import type { VectorLike } from '../../arguments/vectors.js';
import type { ChoiceParameter, NamedStart, NumberParameter, Params } from './types.js';

type KeysOf<Parameter> =
  Parameter extends ArrayLike<unknown> ? never : Parameter extends object ? keyof Parameter : never;
type KeysIn<Start> = KeysOf<Start[keyof Start]>;
type Unknown<Key> = string extends Key ? never : Exclude<Key, keyof NumberParameter | keyof ChoiceParameter>;

/** The start, unless a parameter has a mistyped key. It is then a sentence, for the compiler to show. */
export type Checked<Start, Key = KeysIn<Start>> = [Unknown<Key>] extends [never]
  ? Start
  : `a parameter has the unknown key ${Unknown<Key> & string}`;

/** The same with the keys inferred, which also takes a start whose type is the caller's own type parameter. */
export type CheckedBy<Start, Key extends string> = Checked<
  Start & Readonly<Record<string, number | Partial<Record<Key, unknown>>>>,
  Exclude<Key, keyof number>
>;

/** A start with names, which may be mistyped. */
export type UncheckedStart = Readonly<Record<string, unknown>>;

/** What the start of a hidden overload must be. */
export type CheckedStart<Start> = Start extends VectorLike ? Start : Checked<Start & NamedStart, KeysIn<Start>>;

/** What a loss gets from a start with names. From a mistyped one it is anything, so that one mistake is one error. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type ParamsFor<Start> = Start extends NamedStart ? Params<Start> : Record<keyof Start, any>;

/** What it gets from a start without names. */
export type VectorFor<Start> = Start extends Float32Array ? Float32Array : Float64Array;
