import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { codeOf, describe, messageOf } from '../../arguments/errors.js';
import { toFailure } from '../failure.js';
import type { Failure } from '../failure.js';
import type { NamedPoint } from '../naming.js';
import type { Vector } from '../../arguments/vectors.js';

export type ModuleLoss = (theta: Vector | NamedPoint, data: unknown, batch: unknown) => unknown;

type Exports = Record<string, unknown>;

const TYPESCRIPT_ADVICE =
  'this Node.js does not run that TypeScript. Compile it to JavaScript and pass the output, or start Node.js with a ' +
  'loader (node --import tsx); from 22.18 on, Node.js itself runs TypeScript that only has types to strip';

function whyNotImported(module: string, error: unknown): Failure {
  const unsupported = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_.*TYPE)/.test(String(codeOf(error)));
  const reason = unsupported && /\.[cm]?tsx?$/.test(module) ? TYPESCRIPT_ADVICE : messageOf(error);
  // Node does not tell an importer where in an ES module the fault lies.
  const hint = error instanceof SyntaxError ? ' (run the module with node to see where)' : '';
  return { ...toFailure(error), message: `cannot load the module ${module}: ${reason}${hint}` };
}

function pick(module: string, namespace: Exports, name: string): ModuleLoss | Failure {
  // CommonJS has its exports under `default`, where Node may not have seen their names.
  const inner = Object(namespace.default) as Exports;
  const found = [namespace[name], Object.hasOwn(inner, name) ? inner[name] : undefined];
  const loss = found.find((value) => typeof value === 'function');
  if (loss) return loss as ModuleLoss;

  const wanted = name === 'default' ? 'default export' : `export named '${name}'`;
  const functions = Object.entries({ ...inner, ...namespace }).filter(([, value]) => typeof value === 'function');
  const names = functions.map(([key]) => `'${key}'`).filter((key) => key !== "'module.exports'");
  const hint = names.length > 0 ? `; the option name can pick one of ${names.join(', ')}` : '';
  const value = found[0] ?? found[1];
  const message =
    value === undefined
      ? `the module ${module} has no ${wanted}${hint}`
      : `the ${wanted} of ${module} must be a function, got ${describe(value)}${hint}`;
  return { name: 'TypeError', message };
}

/** The user's loss, or why it cannot be had. */
export async function loadLoss(module: string, name = 'default'): Promise<ModuleLoss | Failure> {
  try {
    if (!statSync(module, { throwIfNoEntry: false })?.isFile()) {
      return { message: `cannot find the module ${module}`, details: { code: 'ERR_MODULE_NOT_FOUND' } };
    }
    return pick(module, (await import(pathToFileURL(module).href)) as Exports, name);
  } catch (error) {
    return whyNotImported(module, error);
  }
}
