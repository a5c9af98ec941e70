import type { Choice } from '../../evaluators/naming.js';

/** The value, or a list of the values, that each of some choices or integers must have. */
export type When = Readonly<Record<string, Choice | readonly Choice[]>>;

/** A parameter that is a number. It needs a `start`, or both `min` and `max`. */
export interface NumberParameter {
  /** By default the middle of the range; under `log`, its geometric middle. */
  start?: number;
  /** The least value that the loss may get. */
  min?: number;
  /** The greatest value that the loss may get. */
  max?: number;
  /** Searches by ratios, for a positive parameter that spans decades. */
  log?: boolean;
  /** Allows only whole numbers. */
  integer?: boolean;
  /** Holds it at `start`. */
  fixed?: boolean;
  /** It exists only then, as with `{ kernel: 'rbf' }`, and is otherwise absent from `params`. */
  when?: When;
}

/** A parameter that is one of a list. */
export interface ChoiceParameter {
  /** The values that it may take. Their order means nothing to the search. */
  choices: readonly Choice[];
  /** By default the first. */
  start?: Choice;
  /** Holds it at `start`. */
  fixed?: boolean;
  /** It exists only then, as with `{ kernel: 'rbf' }`, and is otherwise absent from `params`. */
  when?: When;
}

/** A start whose parameters have names. A bare number is a `start` and nothing else. */
export type NamedStart = Readonly<Record<string, number | NumberParameter | ChoiceParameter>>;

/** Keeps a start of type `any`, as from `JSON.parse`, from being taken for one with names. */
export type NotAny<Start> = 0 extends 1 & Start ? never : Start;

/** The object that a loss gets from this start: a number for each name, or one of its choices. */
export type Params<Start extends NamedStart = NamedStart> = {
  -readonly [Name in keyof Start]: ValueOf<Start[Name]> | (Start[Name] extends { when: object } ? undefined : never);
};

/** The type of one parameter's value. */
export type ValueOf<Parameter> = Parameter extends { choices: readonly (infer Option)[] } ? Option : number;
