import { types } from 'node:util';
import { messageOf } from '../../arguments/errors.js';
import { nearest } from '../../arguments/options.js';
import type { Vector } from '../../arguments/vectors.js';
import { exists, valueAt } from '../naming.js';
import type { Choice, Naming } from '../naming.js';

/** Whatever stands in braces, single or doubled. */
const BRACES = /\{\{([^{}]+)\}\}|\{([^{}]+)\}/g;
const WORD = /^[\p{L}_][\p{L}\p{N}_-]*$/u;

/** A piece of an argument: text, the index of a parameter, or the batch. */
type Piece = string | number | typeof BATCH;
const BATCH = Symbol('batch');

/** The shortest text that reads back as the same bits. */
const spell = (x: Choice): string => (Object.is(x, -0) ? '-0.0' : String(x));

/** JSON has no infinity, but its readers take a number too large to hold as one. */
const spellInJson = (x: Choice): string =>
  typeof x === 'number' ? spell(x).replace('Infinity', '1e999') : JSON.stringify(x);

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
  readonly #naming?: Naming;
  readonly #names: string[];
  readonly #args: Piece[][];
  /** The parameters that have a placeholder. With none, the point goes to standard input. */
  readonly #placed: Set<number>;
  /** The words in braces that stand for nothing, each with its argument. */
  readonly #strays: { word: string; arg: string }[] = [];

  constructor(args: readonly string[], naming?: Naming) {
    this.#naming = naming;
    this.#names = naming?.map(({ name }) => name) ?? [];
    this.#args = args.map((arg) => this.#parse(arg));
    this.#placed = new Set(this.#args.flat().filter((piece) => typeof piece === 'number'));
  }

  /** Throws unless so many parameters, and this batch, fill every placeholder. */
  check(count: number, batch: string | undefined): void {
    for (const index of this.#placed) {
      if (index < count) continue;
      const only = count === 1 ? 'is only 1 parameter' : `are only ${count} parameters`;
      throw new RangeError(`the command has {${index}}, but there ${only}: placeholders count from 0`);
    }
    // A script has braces of its own. They are suspect only if a parameter would otherwise not reach the program.
    const leavesOut = this.#placed.size > 0 && this.#placed.size < count;
    const stray = this.#strays.find(({ arg }) => leavesOut || !/\s/.test(arg))?.word;
    if (stray !== undefined) {
      const meant = nearest(stray, this.#names);
      const hint = `${meant ? `: did you mean {${meant}}?` : '.'} For the text itself, write {{${stray}}}`;
      throw new RangeError(`the command has {${stray}}, but no parameter has that name${hint}`);
    }
    if (batch === undefined && this.#args.flat().includes(BATCH)) {
      throw new TypeError('the command has {batch}, but no batch was given');
    }
  }

  fill(point: Vector, batch = ''): { args: string[]; input?: string } {
    const value = (i: number): Choice => valueAt(point, i, this.#naming);
    const text = (piece: Piece): string =>
      piece === BATCH ? batch : typeof piece === 'number' ? spell(value(piece)) : piece;
    const args = this.#args.map((pieces) => pieces.map(text).join(''));
    if (this.#placed.size > 0) return { args };
    const values = Array.from(point, (_, i) => spellInJson(value(i)));
    const members = this.#naming?.flatMap(({ name }, i, naming) =>
      exists(point, i, naming) ? `${JSON.stringify(name)}:${values[i]}` : [],
    );
    return { args, input: members ? `{${members.join(',')}}\n` : `[${values.join(',')}]\n` };
  }

  #meaning(word: string): Piece | undefined {
    if (this.#names.includes(word)) return this.#names.indexOf(word);
    return /^\d+$/.test(word) ? Number(word) : word === 'batch' ? BATCH : undefined;
  }

  #parse(arg: string): Piece[] {
    const pieces: Piece[] = [];
    let end = 0;
    for (const match of arg.matchAll(BRACES)) {
      const doubled = match.at(1);
      const word = doubled ?? match[2];
      const meaning = this.#meaning(word);
      const mayBeName = this.#naming !== undefined && WORD.test(word);
      if (meaning === undefined && !mayBeName) continue;
      // ${rate} is a variable of the shell's, or of JavaScript's.
      if (mayBeName && !doubled && arg[match.index - 1] === '$') continue;
      if (meaning === undefined && !doubled) this.#strays.push({ word, arg });
      pieces.push(arg.slice(end, match.index), doubled ? `{${word}}` : (meaning ?? match[0]));
      end = match.index + match[0].length;
    }
    return [...pieces, arg.slice(end)];
  }
}
