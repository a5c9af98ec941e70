import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { codeOf, messageOf } from '../../arguments/errors.js';
import { writeAtomically } from '../../support/atomic-write.js';
import type { Source } from '../../table/types.js';
import { systemReason, UsageError } from '../errors.js';
import { readJson } from '../loss/data.js';
import { withLists } from '../output/publish.js';
import { printable } from '../output/words.js';
import { FORMAT, fromDocument, toDocument } from './format.js';
import type { Model, Saved } from './format.js';
import type { TaskFlags } from './task.js';

async function holdsModel(file: string): Promise<boolean> {
  const document = await readJson(file).catch(() => null);
  return (document as { format?: unknown } | null)?.format === FORMAT;
}

/**
 * Finds out before the fit that its model cannot be written, or would replace something else.
 * @param others - The other files that the command reads or writes.
 */
export async function checkModelFile(file: string, others: (string | undefined)[]): Promise<void> {
  let existing;
  try {
    existing = await stat(file).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
    await access(dirname(resolve(file)), constants.W_OK);
  } catch (error) {
    throw new UsageError(`cannot write the model ${file}: ${systemReason(error)}`);
  }
  if ((existing && !existing.isFile()) || !/[^/\\]$/.test(file) || file === '-') {
    throw new UsageError(`--save needs a file's name, got "${file}"`);
  }
  const isTaken = others.some((other) => other !== undefined && resolve(other) === resolve(file));
  if (isTaken || (existing?.size && !/\.json$/i.test(file) && !(await holdsModel(file)))) {
    throw new UsageError(`--save would replace ${file}, which is not a model`);
  }
}

export async function saveModel(file: string, saved: Saved, sources: Source[], missing: string[]): Promise<void> {
  const text = `${JSON.stringify(toDocument(saved, sources, missing), withLists, 2)}\n`;
  try {
    await writeAtomically(file, (handle) => handle.writeFile(text));
  } catch (error) {
    throw new Error(`cannot write the model ${file}: ${systemReason(error)}`, { cause: error });
  }
}

export async function openModel(file: string, flags: TaskFlags): Promise<Model> {
  const document = await readJson(file);
  try {
    return fromDocument(document, flags);
  } catch (error) {
    throw new UsageError(`${printable(file)}: ${messageOf(error)}`);
  }
}
