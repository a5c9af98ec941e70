import { types } from 'node:util';
import { messageOf } from '../../arguments/errors.js';
import { isRecord } from '../record.js';

type View = NodeJS.ArrayBufferView;
type ViewType = new (buffer: ArrayBufferLike) => View;

/** A copy of the arrays, maps and plain objects in `root`, with each unshared typed array replaced. */
function replaceViews(root: unknown, replace: (view: View) => View): unknown {
  const copies = new Map<object, unknown>();
  const remember = <Copy>(value: object, copy: Copy): Copy => (copies.set(value, copy), copy);

  function visit(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    if (types.isArrayBufferView(value)) {
      return types.isSharedArrayBuffer(value.buffer) ? value : remember(value, replace(value));
    }
    if (types.isMap(value)) {
      const copy = remember(value, new Map());
      value.forEach((entry, key) => copy.set(visit(key), visit(entry)));
      return copy;
    }
    if (Array.isArray(value)) {
      const copy = remember(value, (value as unknown[]).slice());
      copy.forEach((entry, i) => (copy[i] = visit(entry)));
      return copy;
    }
    // An instance of the user's own class counts, since a thread gets only its properties anyway.
    if (!isRecord(value)) return value;
    const copy = remember<Record<string, unknown>>(value, { ...value });
    for (const key of Object.keys(copy)) copy[key] = visit(copy[key]);
    return copy;
  }
  return visit(root);
}

function copyInto(buffer: ArrayBufferLike, view: View): View {
  new Uint8Array(buffer).set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  // The tag names the built-in type, even of a Buffer or another subclass.
  return new (globalThis as unknown as Record<string, ViewType>)[view[Symbol.toStringTag]](buffer);
}

function snapshot(value: unknown, name: string, replace: (view: View) => View): unknown {
  if (value === undefined || typeof value === 'number') return value;
  try {
    return structuredClone(replaceViews(value, replace));
  } catch (error) {
    throw new TypeError(`${name} must be something that can be sent to a thread: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

/** A snapshot whose typed arrays are in shared memory, so that every thread sees the one copy. */
export function shared(value: unknown, name: string): unknown {
  return snapshot(value, name, (view) => copyInto(new SharedArrayBuffer(view.byteLength), view));
}

/** A snapshot whose typed arrays have buffers of their own size: sending a view sends its whole buffer. */
export function trimmed(value: unknown, name: string): unknown {
  return snapshot(value, name, (view) =>
    view.byteLength === view.buffer.byteLength ? view : copyInto(new ArrayBuffer(view.byteLength), view),
  );
}
