// A pool's threads run this in place of a module that is given CSV columns. Only plain data can be sent to a thread,
// so this is where `data.hare` learns to find a column headed "Hare".
import { workerData } from 'node:worker_threads';
import type { Vector } from '../../arguments/vectors.js';
import { toError } from '../../evaluators/failure.js';
import { loadLoss } from '../../evaluators/pool/load.js';
import { nameKey } from '../../table/cells.js';
import { listed, quoted } from '../output/words.js';
import type { Wrapped } from './data.js';

const { module, name, columns } = (workerData as { data: Wrapped }).data;
const loss = await loadLoss(module, name);
if (typeof loss !== 'function') throw toError(loss);

/** The last name that the loss looked for in vain. */
let unknown: string | undefined;

// As a prototype, the proxy is asked once for each other spelling, and slows no loop down.
const otherSpellings = new Proxy(
  {},
  {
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
  },
);
Object.setPrototypeOf(columns, otherSpellings);

function withHint(error: unknown): never {
  if (error instanceof TypeError && unknown !== undefined) {
    error.message += `\nThe data has no column of numbers named ${quoted(unknown)}, only ${listed(Object.keys(columns))}.`;
  }
  throw error;
}

export default (theta: Vector, _: unknown, batch: unknown): unknown => {
  try {
    const result = loss(theta, columns, batch);
    return result instanceof Promise ? result.catch(withHint) : result;
  } catch (error) {
    return withHint(error);
  }
};
