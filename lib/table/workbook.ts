// An .xlsx workbook is parsed whole, so that is done on a thread with a limit on its memory.
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { codeOf, messageOf } from '../arguments/errors.js';
import { nearest } from '../arguments/options.js';
import { listed, quoted } from '../support/words.js';
import { nameKey } from './cells.js';
import { TableError } from './errors.js';
import { LIMITS, mebibytes, pastLimit } from './limits.js';
import { Lines } from './lines.js';
import type { Sheet } from './sheets.js';
import type { Dialect } from './types.js';

export interface WorkbookRequest {
  bytes: Uint8Array;
  decimal: string;
}

/** Each sheet's name, and its rows as blocks of lines. */
export type WorkbookReply = { sheets: { name: string; blocks: string[] }[]; uncalculated: boolean } | { fault: string };

const UNCALCULATED =
  'The workbook has formulas with no saved values, which count as missing: open it and save it again.';

async function parsed(request: WorkbookRequest, signal?: AbortSignal): Promise<WorkbookReply> {
  const resourceLimits = { maxOldGenerationSizeMb: LIMITS.workbookMemory / 2 ** 20 };
  const thread = new Worker(join(__dirname, 'workbook-thread.js'), {
    workerData: request,
    resourceLimits,
    execArgv: [],
  });
  try {
    return ((await once(thread, 'message', { signal })) as [WorkbookReply])[0];
  } catch (error) {
    signal?.throwIfAborted();
    if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') return { fault: messageOf(error) };
    throw pastLimit('the memory that its cells take', mebibytes(LIMITS.workbookMemory));
  } finally {
    await thread.terminate();
  }
}

/** By its name to the letter, or else loosely, or else by its number from 1. */
function sheetNamed<T extends { name: string }>(sheets: T[], wanted: string): T {
  const found =
    sheets.find(({ name }) => name === wanted) ??
    sheets.find(({ name }) => nameKey(name) === nameKey(wanted)) ??
    sheets.find((_, k) => String(k + 1) === wanted);
  if (found) return found;
  const names = sheets.map(({ name }) => name);
  const meant = nearest(wanted, names);
  throw new TableError(
    `no sheet is named ${quoted(wanted)}: ${meant ? `did you mean ${quoted(meant)}? It` : 'it'} has ${listed(names)}`,
  );
}

export async function sheetsOfWorkbook(
  chunks: AsyncIterable<Buffer>,
  { sheet, signal, decimal = '.' }: Dialect,
): Promise<Sheet[]> {
  const parts = [];
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > LIMITS.workbookBytes) throw pastLimit('its size', mebibytes(LIMITS.workbookBytes));
    parts.push(chunk);
  }
  const reply = await parsed({ bytes: Buffer.concat(parts), decimal }, signal);
  if ('fault' in reply) throw new TableError(reply.fault);
  return (sheet === undefined ? reply.sheets : [sheetNamed(reply.sheets, sheet)]).map(({ name, blocks }) => ({
    name,
    lines: new Lines(blocks.values()),
    dialect: { delimiter: ',', decimal },
    padded: true,
    caveat: reply.uncalculated ? UNCALCULATED : undefined,
  }));
}
