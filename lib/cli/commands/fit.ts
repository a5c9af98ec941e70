import { checkModelFile, saveModel } from '../model/file.js';
import { checkReportFile } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { linearCommand } from './linear.js';
import type { LinearFlags } from './linear.js';

export interface FitFlags extends LinearFlags {
  save?: string;
}

export async function fitCommand(terminal: Terminal, file: string, flags: FitFlags): Promise<void> {
  const { report, save, missing = [] } = flags;
  checkReportFile(report);
  if (save !== undefined) await checkModelFile(save, [file, report]);
  const { saved, table } = await linearCommand(terminal, file, flags);
  if (save === undefined) return;
  await saveModel(save, saved, table.sources, missing);
  terminal.announce(`Wrote ${save}`);
}
