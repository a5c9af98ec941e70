import { once } from 'node:events';
import { asUsage } from '../errors.js';
import { interruption } from '../interrupt.js';
import { openLoss } from '../loss/open.js';
import type { LossFlags, LossSource } from '../loss/open.js';
import { loadQueues, queueAddress } from '../loss/queue.js';
import type { Terminal } from '../output/terminal.js';
import { counted, quoted } from '../output/words.js';

export async function workerCommand(terminal: Terminal, source: LossSource, flags: LossFlags): Promise<void> {
  const address = queueAddress(flags);
  const { serveLoss } = await loadQueues();
  const loss = await openLoss(terminal, source, flags);
  try {
    const worker = await serveLoss(loss, address).catch(asUsage);
    const stop = interruption();
    terminal.announce(
      `Serving ${quoted(address.queue)}, ${counted(loss.concurrency, 'evaluation')} at a time. Ctrl-C stops.`,
    );
    await once(stop, 'abort');
    terminal.announce('Stopping once the evaluations under way are done. Another Ctrl-C stops at once.');
    await worker.close();
  } finally {
    await loss.close();
  }
}
