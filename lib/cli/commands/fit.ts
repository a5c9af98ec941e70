import type { Table } from '../../table/types.js';
import type { CurveFlags } from '../curve/flags.js';
import { UsageError } from '../errors.js';
import { checkModelFile, saveModel } from '../model/file.js';
import type { Saved } from '../model/format.js';
import { checkPictureFiles } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import type { LinearFlags } from './linear.js';

export type FitFlags = (LinearFlags | CurveFlags) & { save?: string };

const ONE_MODEL = 'for one model with a parameter for each group, write it as k[COLUMN]';

/** Undefined if the fit failed, and has said so. */
async function fitTable(
  terminal: Terminal,
  file: string,
  flags: FitFlags,
): Promise<{ saved: Saved; table: Table } | undefined> {
  if ('target' in flags) return (await import('./linear.js')).linearCommand(terminal, file, flags);
  const fitted = await (await import('./curve.js')).curveCommand(terminal, file, flags);
  return fitted && { saved: { kind: 'curve', ...fitted.curve }, table: fitted.table };
}

export async function fitCommand(terminal: Terminal, file: string, flags: FitFlags): Promise<void> {
  const { report, figure, save, missing = [] } = flags;
  checkPictureFiles(flags);
  if ('by' in flags && flags.by !== undefined) {
    if (save !== undefined) throw new UsageError(`--save keeps one model, and --by makes many: ${ONE_MODEL}`);
    await (await import('./each.js')).eachCommand(terminal, file, flags);
    return;
  }
  if (save !== undefined)
    await checkModelFile(save, [file, report, figure, 'modelFile' in flags ? flags.modelFile : undefined]);
  const fitted = await fitTable(terminal, file, flags);
  if (save === undefined) return;
  if (fitted) {
    await saveModel(save, fitted.saved, fitted.table.sources, missing);
    terminal.announce(`Wrote ${save}`);
  } else {
    terminal.note(`Did not write ${save}, since the fit did not succeed.`);
  }
}
