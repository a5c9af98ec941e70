import { types } from 'node:util';
import { messageOf, outOfRange } from '../../arguments/errors.js';
import type { Vector } from '../../arguments/vectors.js';

/** `{0}` or `{batch}`; with doubled braces, that text itself. */
const PLACEHOLDER = /\{(\{(?:\d+|batch)\})\}|\{(\d+|batch)\}/g;

/** The shortest text that reads back as the same bits. */
const spell = (x: number): string => (Object.is(x, -0) ? '-0.0' : String(x));

/** JSON has no infinity, but its readers take a number too large to hold as one. */
const spellInJson = (x: number): string => spell(x).replace('Infinity', '1e999');

/** A string as it is, and anything else as JSON. */
export function spellBatch(batch: unknown): string | undefined {
  if (batch === undefined || typeof batch === 'string') return batch;
  if (typeof batch === 'bigint') return String(batch);
  try {
    return JSON.stringify(batch, (_, value: unknown) => {
      if (typeof value === 'function' || types.isMap(value) || types.isSet(value)) {
        throw new TypeError('it holds a function, a Map or a Set');
      }
      return types.isTypedArray(value) ? [...value] : value;
    });
  } catch (error) {
    throw new TypeError(`batch must be something that JSON can hold: ${messageOf(error)}`, { cause: error });
  }
}

/** A program's arguments, with their placeholders. */
export class Template {
  readonly #args: readonly string[];
  readonly #needsBatch: boolean;
  /** How many coordinates the placeholders need. With none, the point goes to standard input. */
  readonly #needs: number;

  constructor(args: readonly string[]) {
    const names = args.flatMap((arg) => Array.from(arg.matchAll(PLACEHOLDER), (match) => match.at(2)));
    this.#args = args;
    this.#needsBatch = names.includes('batch');
    this.#needs = names.map(Number).reduce((most, i) => (i >= most ? i + 1 : most), 0);
  }

  /** Throws unless a point of this length, and this batch, fill every placeholder. */
  check(length: number, name: string, batch: string | undefined): void {
    if (length < this.#needs) {
      const wanted = `at least ${this.#needs}, to fill the command's {${this.#needs - 1}} (placeholders count from 0)`;
      throw outOfRange(`the length of ${name}`, wanted, length);
    }
    if (this.#needsBatch && batch === undefined) throw new TypeError('the command has {batch}, but no batch was given');
  }

  fill(point: Vector, batch = ''): { args: string[]; input?: string } {
    const value = (_: string, literal: string | undefined, name: string): string =>
      literal ?? (name === 'batch' ? batch : spell(point[Number(name)]));
    return {
      args: this.#args.map((arg) => arg.replace(PLACEHOLDER, value)),
      input: this.#needs > 0 ? undefined : `[${Array.from(point, spellInJson).join(',')}]\n`,
    };
  }
}
