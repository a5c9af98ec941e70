import { join, resolve } from 'node:path';
import * as check from '../../arguments/checks.js';
import { CommandLoss, LossPool } from '../../evaluators/index.js';
import type { FailureOptions } from '../../evaluators/index.js';
import { checkReady } from '../../evaluators/managed.js';
import type { ManagedEvaluator } from '../../evaluators/managed.js';
import { CSV_FLAGS, readTable } from '../csv/flags.js';
import type { CsvFlags } from '../csv/flags.js';
import { explain, UsageError } from '../errors.js';
import type { Terminal } from '../output/terminal.js';
import { columnsOf, isRecords, readJson } from './data.js';
import type { Wrapped } from './data.js';

/** What computes the loss here, if anything does. */
export interface LossSource {
  module?: string;
  program?: string[];
}

export interface LossFlags extends CsvFlags, FailureOptions {
  export?: string;
  data?: string;
  threads?: number;
  redis?: string;
  queue?: string;
  redisCa?: string;
  redisCert?: string;
  redisKey?: string;
  redisServername?: string;
}

export const TLS_FLAGS = ['redisCa', 'redisCert', 'redisKey', 'redisServername'] as const;

const BY_NAME = join(__dirname, 'by-name.mjs');

/** A flag that would do nothing is a mistake that the user should hear of. */
export function refuseFlags<Flags>(flags: Flags, names: readonly (keyof Flags & string)[], why: string): void {
  const given = names.find((name) => flags[name] !== undefined);
  if (given) throw new UsageError(`--${given.replace(/[A-Z]/g, '-$&').toLowerCase()} ${why}`);
}

async function openPool(terminal: Terminal, module: string, flags: LossFlags): Promise<LossPool> {
  const { export: name, data: file, threads, timeout, onFailure } = flags;
  const settings = { threads, timeout, onFailure };
  if (file === undefined) {
    refuseFlags(flags, CSV_FLAGS, 'needs --data');
    return new LossPool({ ...settings, module, name });
  }
  const asValue = /\.json$/i.test(file) && CSV_FLAGS.every((flag) => flag === 'encoding' || flags[flag] === undefined);
  const value = asValue ? await readJson(file, flags.encoding) : columnsOf(await readTable(terminal, file, flags));
  if (asValue && !isRecords(value)) return new LossPool({ ...settings, module, name, data: value });
  const data: Wrapped = { module: resolve(check.path(module, 'module')), name, data: value as Wrapped['data'] };
  return new LossPool({ ...settings, module: BY_NAME, data });
}

async function open(terminal: Terminal, { module, program }: LossSource, flags: LossFlags): Promise<ManagedEvaluator> {
  if (flags.queue === undefined) refuseFlags(flags, TLS_FLAGS, 'needs --queue');
  if (module !== undefined && program) throw new UsageError('give either a module or a program after --, not both');
  if (module !== undefined) return openPool(terminal, module, flags);
  if (!program?.length) throw new UsageError('there is no loss: give a module, or a program after --');
  refuseFlags(flags, ['export', 'data', ...CSV_FLAGS], 'is for a module, not for a program');
  const { threads, timeout, onFailure } = flags;
  return new CommandLoss({ command: program, concurrency: threads, timeout, onFailure });
}

/** A pool or a program that is known to load. */
export async function openLoss(terminal: Terminal, source: LossSource, flags: LossFlags): Promise<ManagedEvaluator> {
  let loss;
  try {
    loss = await open(terminal, source, flags);
    await loss[checkReady]();
    return loss;
  } catch (error) {
    await loss?.close();
    const message = explain(error).replace(`cannot load the module ${BY_NAME}: `, '');
    const hint = message.includes('Unknown file extension') ? '. A program that is not JavaScript goes after --' : '';
    throw new UsageError(message.replace('the option name can', '--export can') + hint);
  }
}
