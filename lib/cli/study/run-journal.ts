// The journal of an ordinary run, as trials. It takes no lock and writes nothing, so the run may still be going on.
import { toNamed } from '../../evaluators/naming.js';
import type { Naming } from '../../evaluators/naming.js';
import { extraOf } from '../../evaluators/outcome.js';
import type { Expects, Outcome } from '../../evaluators/outcome.js';
import { dot } from '../../linalg/dense.js';
import type { Listed } from '../../report/trials.js';
import { isConstrained } from '../../search/feasibility.js';
import { fieldsOf, numbers, toEntry } from '../../search/run/journal/format.js';
import type { Fields, Notes } from '../../search/run/journal/format.js';
import { objection } from '../../search/run/journal/header.js';
import { UsageError } from '../errors.js';

export interface RecordedRun {
  naming: Naming;
  expects: Expects;
  trials: Listed[];
}

function endingOf(outcome: Outcome, { cause, ended }: Notes): Omit<Listed, 'id' | 'params'> {
  const fun = typeof outcome === 'number' ? outcome : 'fun' in outcome ? outcome.fun : dot(outcome, outcome);
  const rest = { extra: extraOf(outcome), ended };
  if (!Number.isFinite(fun)) return { state: 'failed', cause: cause ?? `the loss is ${fun}`, ...rest };
  if (typeof outcome === 'number' || !('fun' in outcome) || !isConstrained(outcome))
    return { state: 'done', fun, ...rest };
  return { state: 'done', fun, atMostZero: [...outcome.atMostZero], zero: [...outcome.zero], ...rest };
}

/** @param lines - Those after the header. */
export async function readRun(file: string, header: Fields, lines: AsyncIterable<string>): Promise<RecordedRun> {
  const x0 = (header.precision === 'float32' ? Float32Array : Float64Array).from(numbers(header.x0) ?? []);
  const [expects, names] = [(header.holds ?? 'loss') as Expects, header.parameters as Naming | undefined];
  const why = objection(header, { x0, expects, naming: names, isImplied: () => true });
  if (why) throw new UsageError(`journal ${file} ${why}`);
  const naming = names ?? Array.from(x0, (_, i) => ({ name: `x[${i}]` }));

  const [trials, failed] = [new Array<Listed>(), new Map<string, number>()];
  let [number, torn] = [1, 0];
  for await (const line of lines) {
    number++;
    if (line.trim() === '') continue;
    const fields = fieldsOf(line);
    const entry = fields && toEntry(fields, x0.length, expects);
    if (torn > 0 || (fields && !entry)) throw new UsageError(`journal ${file} is damaged in line ${torn || number}`);
    if (!entry) torn = number;
    if (!entry || !('outcome' in entry)) continue;
    const identity = (): string => `${entry.evaluation} ${entry.x.join()}`;
    const id = (entry.retry ? failed.get(identity()) : undefined) ?? trials.length;
    trials[id] = { id, params: toNamed(entry.x, naming), ...endingOf(entry.outcome, entry) };
    if (trials[id].state === 'failed') failed.set(identity(), id);
  }
  return { naming, expects, trials };
}
