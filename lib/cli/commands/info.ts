import type { Report } from '../../report/types.js';
import { runtime } from '../../kernels/runtime.js';
import { usableCores } from '../../support/cores.js';
import { publish } from '../output/publish.js';
import type { OutputFlags } from '../output/publish.js';
import type { Terminal } from '../output/terminal.js';
import { manifest } from '../package.js';

export async function infoCommand(terminal: Terminal, flags: OutputFlags): Promise<void> {
  const info = {
    version: manifest().version,
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    cores: usableCores(),
    ...runtime(),
  };
  const facts: Report['facts'] = [
    ['madam-opt', info.version],
    ['Node.js', info.node],
    ['Platform', info.platform],
    ['Usable cores', String(info.cores)],
    ['Instruction set', info.simd],
    ['Kernel threads', String(info.threads)],
    ['Binary', info.binary],
  ];
  await publish(terminal, flags, { title: 'madam-opt', facts, notes: [], sections: [], figure: () => [] }, info);
}
