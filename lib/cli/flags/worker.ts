import type { Command } from 'commander';
import type { LossFlags } from '../loss/open.js';
import type { Terminal } from '../output/terminal.js';
import { examples, subcommand } from './common.js';
import { addLossOptions } from './loss.js';
import { addCsvOptions } from './table.js';

export function addWorker(program: Command, terminal: Terminal, tail: string[] | undefined): void {
  addCsvOptions(addLossOptions(subcommand(program, 'worker', "evaluate a queue's points with a module or a program")))
    .usage('[module] --redis <url> --queue <name> [options] [-- program...]')
    .addHelpText(
      'after',
      examples(
        'worker model.mjs --redis redis://localhost:6379 --queue calibration',
        'worker --redis redis://localhost:6379 --queue calibration -- ./simulate {0} {1}',
      ),
    )
    .action(async (module: string | undefined, flags: LossFlags) =>
      (await import('../commands/worker.js')).workerCommand(terminal, { module, program: tail }, flags),
    );
}
