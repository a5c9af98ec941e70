import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { describe } from '../../../arguments/errors.js';
import { vectorType } from '../../../arguments/vectors.js';
import type { Vector } from '../../../arguments/vectors.js';
import type { Naming } from '../../../evaluators/naming.js';
import type { Expects } from '../../../evaluators/outcome.js';
import { fieldsOf, numbers, vectorText } from './format.js';
import type { Fields } from './format.js';

const FORMAT = 'madam-journal';

/** Version 2 adds residuals, constraints and names. A file has the lowest version that can hold it. */
export const LATEST = 2;

/** What a journal is about. No other run may use it. */
export interface Subject {
  x0: Vector;
  expects: Expects;
  naming?: Naming;
  /** Only for readers: the values are the user's own either way. */
  maximize?: boolean;
  /** Whether the user gave this coordinate no start. It then moves with its range, and the run is still the same. */
  isImplied?: (i: number) => boolean;
}

const precisionOf = (x: Vector): string => (vectorType(x) === Float32Array ? 'float32' : 'float64');

export function headerLine({ x0, expects, naming, maximize }: Subject): string {
  const start = `"precision":"${precisionOf(x0)}","x0":${vectorText(x0)}${maximize ? ',"maximize":true' : ''}`;
  if (expects === 'loss' && !naming) return `{"format":"${FORMAT}","version":1,${start}}\n`;
  const parameters = naming ? `,"parameters":${JSON.stringify(naming, ['name', 'choices'])}` : '';
  return `{"format":"${FORMAT}","version":${LATEST},"holds":"${expects}",${start}${parameters}}\n`;
}

const KINDS: Record<Expects, string> = { loss: 'losses, for minimize', residuals: 'residuals, for leastSquares' };

const isNaming = (value: unknown): value is Naming =>
  Array.isArray(value) && value.every((entry: Fields | null) => typeof entry?.name === 'string');

function otherNames(recorded: Naming | undefined, naming: Naming | undefined): string | undefined {
  if (!recorded && !naming) return undefined;
  if (!recorded) return "its parameters have no names, and this run's have";
  if (!naming) return `its parameters are named ${describe(recorded.map(({ name }) => name))}, and this run's are not`;
  for (const [i, { name, choices }] of recorded.slice(0, naming.length).entries()) {
    if (name !== naming[i].name) return `it has ${describe(name)} where this run has ${describe(naming[i].name)}`;
    if (JSON.stringify(choices) !== JSON.stringify(naming[i].choices)) {
      const [before, now] = [choices, naming[i].choices].map((list) => (list ? describe(list) : 'none'));
      return `its choices for ${describe(name)} are ${before}, and this run's are ${now}`;
    }
  }
  return undefined;
}

/** Why a file with this first line cannot serve the run, if it cannot. */
export function objection(header: Fields, { x0, expects, naming, isImplied }: Subject): string | undefined {
  const { format, version, precision, holds = 'loss', parameters } = header;
  const start = numbers(header.x0);
  if (format === FORMAT && typeof version === 'number' && version !== 1 && version !== LATEST) {
    return `has version ${version}, and this release reads versions 1 to ${LATEST}`;
  }
  if (format !== FORMAT || typeof version !== 'number' || typeof precision !== 'string' || !start) {
    return `is not a journal: it does not begin with a "${FORMAT}" header in UTF-8`;
  }
  if (holds !== 'loss' && holds !== 'residuals') return `is damaged: its header says that it holds ${describe(holds)}`;
  if (parameters !== undefined && !(isNaming(parameters) && parameters.length === start.length)) {
    return 'is damaged: its header does not name each parameter';
  }
  if (holds !== expects) return `holds ${KINDS[holds]}, and this run needs ${KINDS[expects]}`;
  const renamed = otherNames(parameters, naming);
  if (renamed) return `is from a run with other parameters: ${renamed}`;
  if (start.length !== x0.length) {
    return `is from a run of another dimension: it has ${start.length} parameters, and x0 has ${x0.length}`;
  }
  if (precision !== precisionOf(x0)) {
    return `is from another start: its precision is ${describe(precision)}, and x0's is '${precisionOf(x0)}'`;
  }
  const i = start.findIndex((entry, k) => entry !== x0[k] && !isImplied?.(k));
  if (i < 0) return undefined;
  return `is from another start: its ${naming ? describe(naming[i].name) : `x0[${i}]`} is ${start[i]}, not ${x0[i]}`;
}

/** Far more than the header of a formula's fit, which has 200 parameters at most. */
const PEEKED_BYTES = 2 ** 20;

/** The start in a journal's header. There is none if the file is no journal, which opening it will explain. */
export function recordedStart(path: string): Float64Array | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const [descriptor, bytes] = [openSync(path, 'r'), Buffer.alloc(PEEKED_BYTES)];
  try {
    const [line] = bytes.toString('utf8', 0, readSync(descriptor, bytes)).trim().split('\n', 1);
    return numbers(fieldsOf(line)?.x0);
  } finally {
    closeSync(descriptor);
  }
}
