import type { Box } from '../../../arguments/bounds.js';
import { describe } from '../../../arguments/errors.js';
import type { Vector } from '../../../arguments/vectors.js';
import { checkLoss } from '../../../evaluators/outcome.js';
import type { Outcome } from '../../../evaluators/outcome.js';
import { fingerprints } from '../fingerprints.js';
import { LineFile } from './file.js';
import type { Place } from './file.js';
import { fieldsOf, FORMAT, lines, precisionOf, toEntry, toHeader, VERSION } from './format.js';

/** The run asked for something other than what the journal has in that place. */
export class Divergence extends Error {}

/** An entry, by the fingerprint of its point. Vectors stay in the file until they are needed. */
interface Stored extends Place {
  key: number;
}

interface Evaluation extends Stored {
  fun: number;
  /** Whether the point lies within this run's bounds. */
  allowed: boolean;
}

/** The entries since the last restart, by their ordinals. */
class Leg {
  readonly evaluations = new Map<number, Evaluation>();
  readonly derivatives = new Map<number, Stored>();
  readonly plans = new Map<number, number>();
}

/** What legs that can no longer be replayed have left. */
export interface Legacy {
  nfev: number;
  njev: number;
  /** Those within this run's bounds, read from the file one at a time. */
  evaluations: Iterable<{ x: Float64Array; outcome: Outcome; ordinal: number }>;
}

/** Records evaluations, and gives them back to a run that asks for the same again. */
export class Journal {
  readonly #file: LineFile;
  readonly #n: number;
  #leg = new Leg();
  readonly #past: Evaluation[] = [];
  readonly #pastLosses = new Map<number, number>();
  #pastDerivatives = 0;
  #plans = 0;
  /** A restart is written with the first entry after it, so that a call which adds nothing changes nothing. */
  #pending = '';

  private constructor(
    readonly path: string,
    file: LineFile,
    n: number,
  ) {
    this.#file = file;
    this.#n = n;
  }

  static async open(path: string, x0: Vector, box: Box | undefined): Promise<Journal> {
    const file = await LineFile.open(path);
    try {
      return new Journal(path, file, x0.length).#load(x0, box);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  #refusal(why: string): Error {
    return new Error(`journal ${this.path} ${why}. It is unchanged; name another file to start afresh`);
  }

  #checkHeader(text: string, x0: Vector): void {
    const fields = fieldsOf(text) ?? {};
    if (fields.format === FORMAT && typeof fields.version === 'number' && fields.version !== VERSION) {
      throw this.#refusal(`has version ${fields.version}, and this release reads version ${VERSION}`);
    }
    const header = toHeader(fields);
    if (!header) throw this.#refusal(`is not a journal: it does not begin with a "${FORMAT}" header in UTF-8`);
    if (header.x0.length !== x0.length) {
      throw this.#refusal(
        `is from a run of another dimension: it has ${header.x0.length} parameters, and x0 has ${x0.length}`,
      );
    }
    if (header.precision !== precisionOf(x0)) {
      throw this.#refusal(
        `is from another start: its precision is ${describe(header.precision)}, and x0's is '${precisionOf(x0)}'`,
      );
    }
    const i = header.x0.findIndex((entry, k) => entry !== x0[k]);
    if (i >= 0) throw this.#refusal(`is from another start: its x0[${i}] is ${header.x0[i]}, not ${x0[i]}`);
  }

  #load(x0: Vector, box: Box | undefined): this {
    const header = lines.header(x0);
    let [number, sound, torn] = [0, 0, 0];
    for (const { text, start, end } of this.#file.lines()) {
      number++;
      if (text === '') continue;
      if (torn > 0) throw this.#refusal(`is damaged: line ${torn} is not a JSON object`);
      const fields = fieldsOf(text);
      if (!fields && (sound > 0 || header.startsWith(text))) {
        torn = number;
        continue;
      }
      if (sound === 0) this.#checkHeader(text, x0);
      else if (!this.#take(fields ?? {}, { start, end }, box))
        throw this.#refusal(`is damaged: line ${number} is not an entry for ${x0.length} parameters`);
      sound = end;
    }
    this.#file.keep(sound);
    if (sound === 0) this.#file.append(header);
    return this;
  }

  #take(fields: object, place: Place, box: Box | undefined): boolean {
    const entry = toEntry(fields, this.#n);
    if (!entry) return false;
    if ('restart' in entry) this.#retire();
    else if ('plan' in entry) this.#leg.plans.set(entry.plan, entry.budget);
    else {
      const [key] = fingerprints([entry.x]);
      const allowed = !box || entry.x.every((value, i) => value >= box.lower[i] && value <= box.upper[i]);
      if ('fun' in entry) this.#leg.evaluations.set(entry.evaluation, { ...place, key, fun: entry.fun, allowed });
      else this.#leg.derivatives.set(entry.derivative, { ...place, key });
    }
    return true;
  }

  #retire(): void {
    for (const evaluation of this.#leg.evaluations.values()) this.#past.push(evaluation);
    this.#pastDerivatives += this.#leg.derivatives.size;
    this.#leg = new Leg();
  }

  #vector(place: Place, field: 'x' | 'gradient'): Float64Array {
    return Float64Array.from(fieldsOf(this.#file.read(place))?.[field] as unknown[], Number);
  }

  #append(line: string): Place {
    if (this.#pending) this.#file.append(this.#pending);
    this.#pending = '';
    return this.#file.append(line);
  }

  /** Gives up replaying. What the journal holds becomes its legacy. */
  restart(): void {
    this.#retire();
    this.#pending = lines.restart;
  }

  /** Begins a leg, and tells what the first `most` evaluations of the earlier ones found. */
  legacy(most: number): Legacy {
    const counted = this.#past.slice(0, most);
    this.#plans = 0;
    for (const { key, fun } of counted) this.#pastLosses.set(key, fun);
    return { nfev: counted.length, njev: this.#pastDerivatives, evaluations: this.#reread(counted) };
  }

  *#reread(evaluations: Evaluation[]): Legacy['evaluations'] {
    for (const [ordinal, stored] of evaluations.entries()) {
      if (stored.allowed) yield { x: this.#vector(stored, 'x'), outcome: stored.fun, ordinal };
    }
  }

  /** The loss that an earlier leg found at this point. Each is given once, so that a run cannot idle on them. */
  inherit(key: number): Outcome | undefined {
    const loss = this.#pastLosses.get(key);
    this.#pastLosses.delete(key);
    return loss;
  }

  #match<T extends Stored>(entries: Map<number, T>, ordinal: number, key: number): T | undefined {
    const entry = entries.get(ordinal);
    if (entry && entry.key !== key) throw new Divergence();
    return entry;
  }

  recallOutcome(ordinal: number, key: number): Outcome | undefined {
    return this.#match(this.#leg.evaluations, ordinal, key)?.fun;
  }

  recallGradient(ordinal: number, key: number): Float64Array | undefined {
    const entry = this.#match(this.#leg.derivatives, ordinal, key);
    return entry && this.#vector(entry, 'gradient');
  }

  /** Whether it holds evaluations that a run which has made this many has not reached. */
  outlasts(nfev: number): boolean {
    return [...this.#leg.evaluations.keys()].some((ordinal) => ordinal >= nfev);
  }

  recordOutcome(ordinal: number, key: number, x: Vector, outcome: Outcome): void {
    const fun = checkLoss(outcome);
    const place = this.#append(lines.evaluation(ordinal, x, fun));
    // Only a leg that was read from the file can diverge, and then what filled its gaps belongs to it.
    const { evaluations } = this.#leg;
    if (evaluations.size > 0) evaluations.set(ordinal, { ...place, key, fun, allowed: true });
  }

  recordGradient(ordinal: number, key: number, x: Vector, gradient: Vector): void {
    this.#leg.derivatives.set(ordinal, { ...this.#append(lines.derivative(ordinal, x, gradient)), key });
  }

  /** The budget that a schedule was first made for, so that a larger one continues the run and does not change it. */
  plan(budget: number): number {
    const ordinal = this.#plans++;
    const recorded = this.#leg.plans.get(ordinal);
    if (recorded === undefined) this.#append(lines.plan(ordinal, budget));
    return recorded ?? budget;
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
