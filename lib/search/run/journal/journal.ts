import type { Box } from '../../../arguments/bounds.js';
import type { Vector } from '../../../arguments/vectors.js';
import { hasFailed } from '../../../evaluators/outcome.js';
import type { Outcome } from '../../../evaluators/outcome.js';
import { isConstrained } from '../../feasibility.js';
import { fingerprints } from '../fingerprints.js';
import { LineFile } from './file.js';
import type { Extent } from './file.js';
import { fieldsOf, lines, toEntry } from './format.js';
import type { JournalEntry, Fields, Notes } from './format.js';
import { headerLine, LATEST, objection } from './header.js';
import type { Subject } from './header.js';

/** The run asked for something other than what the journal has in that place. */
export class Divergence extends Error {}

/** An entry, by the fingerprint of its point. Vectors stay in the file until they are needed. */
interface Stored extends Extent {
  key: number;
}

interface Evaluation extends Stored {
  ordinal: number;
  failed: boolean;
  /** The outcome, if it is one number. */
  loss: number | undefined;
  /** Whether the point lies within this run's bounds. */
  allowed: boolean;
}

const summaryOf = (outcome: Outcome): Pick<Evaluation, 'loss' | 'failed'> => ({
  loss: typeof outcome === 'number' ? outcome : undefined,
  failed: hasFailed(outcome),
});

const identityOf = ({ ordinal, key }: Evaluation): string => `${ordinal} ${key}`;

/** The entries since the last restart, by their ordinals. */
class Segment {
  readonly evaluations = new Map<number, Evaluation>();
  readonly derivatives = new Map<number, Stored>();
  readonly plans = new Map<number, number>();
}

/** What segments that can no longer be replayed have left. */
export interface EarlierResults {
  nfev: number;
  njev: number;
  /** Those within this run's bounds, read from the file one at a time. */
  evaluations: Iterable<{ x: Float64Array; outcome: Outcome; ordinal: number }>;
}

/** Records evaluations, and gives them back to a run that asks for the same again. */
export class Journal {
  /** Whether any failure in it has been evaluated again. */
  retried = false;
  readonly #file: LineFile;
  readonly #subject: Subject;
  /** Where the header lies, for as long as its version is 1. */
  #plainHeader: Extent | undefined;
  #segment = new Segment();
  readonly #past: Evaluation[] = [];
  readonly #inheritable = new Map<number, Evaluation>();
  /** Those of the past that failed, by their ordinals and keys. */
  readonly #failed = new Map<string, Evaluation>();
  #pastDerivatives = 0;
  #plans = 0;
  /** A restart is written with the first entry after it, so that a call which adds nothing changes nothing. */
  #pending = '';

  private constructor(
    readonly path: string,
    file: LineFile,
    subject: Subject,
  ) {
    this.#file = file;
    this.#subject = subject;
  }

  static async open(path: string, subject: Subject, box: Box | undefined): Promise<Journal> {
    const file = await LineFile.open(path);
    try {
      return new Journal(path, file, subject).#load(box);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  #refusal(why: string): Error {
    return new Error(`journal ${this.path} ${why}. It is unchanged; name another file to start afresh`);
  }

  #load(box: Box | undefined): this {
    const header = headerLine(this.#subject);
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
      if (sound === 0) this.#takeHeader(fields, { start, end });
      else if (!this.#take(fields, { start, end }, box))
        throw this.#refusal(`is damaged: line ${number} is not an entry for ${this.#subject.x0.length} parameters`);
      sound = end;
    }
    this.#file.keep(sound);
    if (sound === 0) this.#takeHeader(fieldsOf(header), this.#file.append(header));
    return this;
  }

  #takeHeader(fields: Fields = {}, place: Extent): void {
    const why = objection(fields, this.#subject);
    if (why) throw this.#refusal(why);
    if (fields.version === 1) this.#plainHeader = place;
  }

  #entry(fields: Fields = {}): JournalEntry | undefined {
    return toEntry(fields, this.#subject.x0.length, this.#subject.expects);
  }

  #take(fields: Fields | undefined, place: Extent, box: Box | undefined): boolean {
    const entry = this.#entry(fields);
    if (!entry) return false;
    if ('restart' in entry) this.#retire();
    else if ('plan' in entry) this.#segment.plans.set(entry.plan, entry.budget);
    else {
      const [key] = fingerprints([entry.x]);
      const allowed = !box || entry.x.every((value, i) => value >= box.lower[i] && value <= box.upper[i]);
      if ('slopes' in entry) this.#segment.derivatives.set(entry.derivative, { ...place, key });
      else this.#keep({ ...place, ordinal: entry.evaluation, key, allowed, ...summaryOf(entry.outcome) }, entry);
    }
    return true;
  }

  #keep(evaluation: Evaluation, { retry }: Notes): void {
    const replaced = retry && this.#failed.get(identityOf(evaluation));
    this.retried ||= Boolean(replaced);
    if (replaced) Object.assign(replaced, evaluation);
    else this.#segment.evaluations.set(evaluation.ordinal, evaluation);
  }

  #retire(): void {
    for (const evaluation of this.#segment.evaluations.values()) {
      this.#past.push(evaluation);
      if (evaluation.failed) this.#failed.set(identityOf(evaluation), evaluation);
    }
    this.#pastDerivatives += this.#segment.derivatives.size;
    this.#segment = new Segment();
  }

  /** Reads again an entry that is known to have this field. */
  #read<Field extends string>(place: Extent, field: Field): Extract<JournalEntry, Record<Field, unknown>> {
    const entry = this.#entry(fieldsOf(this.#file.read(place)));
    if (!entry || !(field in entry)) throw new Error(`journal ${this.path} was changed while the run was reading it`);
    return entry as Extract<JournalEntry, Record<Field, unknown>>;
  }

  #outcome(stored: Evaluation | undefined): Outcome | undefined {
    return stored && (stored.loss ?? this.#read(stored, 'outcome').outcome);
  }

  #append(line: string): Extent {
    if (this.#pending) this.#file.append(this.#pending);
    this.#pending = '';
    return this.#file.append(line);
  }

  /** Gives up replaying. What the journal holds counts as earlier results. */
  restart(): void {
    this.#retire();
    this.#pending = lines.restart;
  }

  /** Those of the first `most` evaluations that failed, within this run's bounds. */
  failures(most: number): { ordinal: number; key: number; x: Float64Array }[] {
    return [...this.#past, ...this.#segment.evaluations.values()]
      .slice(0, most)
      .filter(({ failed, allowed }) => failed && allowed)
      .map((stored) => ({ ordinal: stored.ordinal, key: stored.key, x: this.#read(stored, 'outcome').x }));
  }

  /** Begins a segment, and tells what the first `most` evaluations of the earlier ones found. */
  earlierResults(most: number): EarlierResults {
    const counted = this.#past.slice(0, most);
    this.#plans = 0;
    for (const stored of counted) this.#inheritable.set(stored.key, stored);
    return { nfev: counted.length, njev: this.#pastDerivatives, evaluations: this.#reread(counted) };
  }

  *#reread(evaluations: Evaluation[]): EarlierResults['evaluations'] {
    for (const [ordinal, stored] of evaluations.entries()) {
      if (stored.allowed) yield { ...this.#read(stored, 'outcome'), ordinal };
    }
  }

  /** What an earlier segment found at this point. Each is given once, so that a run cannot idle on them. */
  inherit(key: number): Outcome | undefined {
    const stored = this.#inheritable.get(key);
    this.#inheritable.delete(key);
    return this.#outcome(stored);
  }

  #match<T extends Stored>(entries: Map<number, T>, ordinal: number, key: number): T | undefined {
    const entry = entries.get(ordinal);
    if (entry && entry.key !== key) throw new Divergence();
    return entry;
  }

  recallOutcome(ordinal: number, key: number): Outcome | undefined {
    return this.#outcome(this.#match(this.#segment.evaluations, ordinal, key));
  }

  recallGradient(ordinal: number, key: number): Float64Array | undefined {
    const entry = this.#match(this.#segment.derivatives, ordinal, key);
    return entry && this.#read(entry, 'slopes').slopes;
  }

  /** What a search without a barrier needs to go the same way again: the order of the lines, and the plans' numbers. */
  history(): { arrivals: number[]; plans: number[] } {
    return { arrivals: [...this.#segment.evaluations.keys()], plans: [...this.#segment.plans.values()] };
  }

  /** Whether it holds evaluations that a run which has made this many has not reached. */
  outlasts(nfev: number): boolean {
    return [...this.#segment.evaluations.keys()].some((ordinal) => ordinal >= nfev);
  }

  recordOutcome(ordinal: number, key: number, x: Vector, outcome: Outcome, notes: Notes = {}): void {
    if (this.#plainHeader && typeof outcome === 'object' && 'fun' in outcome && isConstrained(outcome)) {
      // A reader of version 1 would take the loss and overlook its constraints.
      this.#file.overwrite(this.#plainHeader, /(?<="version"\s*:\s*)1/, String(LATEST));
      this.#plainHeader = undefined;
    }
    const place = this.#append(lines.evaluation(ordinal, x, outcome, notes));
    // Only a segment that was read from the file can diverge, and then what filled its gaps belongs to it.
    if (notes.retry || this.#segment.evaluations.size > 0) {
      this.#keep({ ...place, ordinal, key, allowed: true, ...summaryOf(outcome) }, notes);
    }
  }

  recordGradient(ordinal: number, key: number, x: Vector, slopes: Vector): void {
    const place = this.#append(lines.derivative(ordinal, x, slopes, this.#subject.expects));
    this.#segment.derivatives.set(ordinal, { ...place, key });
  }

  /** The budget that a schedule was first made for, so that a larger one continues the run and does not change it. */
  plan(budget: number): number {
    const ordinal = this.#plans++;
    const recorded = this.#segment.plans.get(ordinal);
    if (recorded === undefined) this.#append(lines.plan(ordinal, budget));
    return recorded ?? budget;
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
