// A pool's threads run this in place of a module that is given a table. Only plain data can be sent to a thread, so
// this is where `data.hare` learns to find a column headed "Hare", or the hares of a list of records.
import { workerData } from 'node:worker_threads';
import type { Vector } from '../../arguments/vectors.js';
import { toError } from '../../evaluators/failure.js';
import { loadLoss } from '../../evaluators/pool/load.js';
import { nameKey } from '../../table/cells.js';
import { listed, quoted } from '../output/words.js';
import type { NumericColumns, Records, Wrapped } from './data.js';

const { module, name, data } = (workerData as { data: Wrapped }).data;
const loss = await loadLoss(module, name);
if (typeof loss !== 'function') throw toError(loss);

/** The last name that the loss looked for in vain. */
let unknown: string | undefined;

/** As a prototype, the proxy is asked once for each other spelling, and slows no loop down. */
function addSpellings(columns: NumericColumns): void {
  const handler: ProxyHandler<object> = {
    get(plain, key, receiver): unknown {
      if (typeof key === 'symbol' || key in plain) return Reflect.get(plain, key, receiver);
      const found = Object.keys(columns).filter((column) => nameKey(column) === nameKey(key));
      if (found.length !== 1) {
        unknown = key;
        return undefined;
      }
      Object.defineProperty(columns, key, { value: columns[found[0]], writable: true, configurable: true });
      return columns[key];
    },
  };
  Object.setPrototypeOf(columns, new Proxy({}, handler));
}

/** The list stays what it was to whoever goes through it. */
function addColumns(records: Records): void {
  for (const key of Object.keys(records[0])) {
    const isFree = !(key in records) && !/^\d+$/.test(key);
    if (!isFree || !records.every((record) => typeof record[key] === 'number')) continue;
    const value = Float64Array.from(records, (record) => record[key] as number);
    Object.defineProperty(records, key, { value, writable: true, configurable: true });
  }
}

if (Array.isArray(data)) addColumns(data);
else addSpellings(data);

function withHint(error: unknown): never {
  if (error instanceof TypeError && unknown !== undefined) {
    error.message += `\nThe data has no column of numbers named ${quoted(unknown)}, only ${listed(Object.keys(data))}.`;
  }
  throw error;
}

export default (theta: Vector, _: unknown, batch: unknown): unknown => {
  try {
    const result = loss(theta, data, batch);
    return result instanceof Promise ? result.catch(withHint) : result;
  } catch (error) {
    return withHint(error);
  }
};
