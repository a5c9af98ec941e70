import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const PROCESSES = 15;

/** The entry took 5 times Node's own start at commit c5ab83f, and may take a fifth more. A stall is in milliseconds. */
const TARGET = { ratio: 6, stall: 50 };

/** @returns {import('../table.mjs').Table} */
export function loading() {
  const probe = fileURLToPath(new URL('startup.cjs', import.meta.url));
  // A child is charged for being forked, the more the larger its parent, so a small process starts the probe. It gets
  // no environment, since NODE_EXTRA_CA_CERTS can treble Node's start.
  const relay = ['--eval', "child_process.spawnSync(process.execPath, [process.argv[1]], { stdio: 'inherit' })", probe];
  const run = () => JSON.parse(execFileSync(process.execPath, relay, { encoding: 'utf8', env: {} }));
  const runs = Array.from({ length: PROCESSES }, run);
  const [node, entry, curveFit] = ['node', 'entry', 'curveFit'].map((part) => Math.min(...runs.map((e) => e[part])));
  return {
    title: 'Loading the package',
    note: `Processor time, the least of ${PROCESSES} new processes.`,
    rows: [
      {
        load: "require('madam-opt')",
        ms: entry,
        "over Node's own start": entry / node,
        target: `${TARGET.ratio} times`,
        met: entry <= TARGET.ratio * node,
      },
      {
        load: 'the code of a first curveFit',
        ms: curveFit,
        target: `${TARGET.stall} ms`,
        met: curveFit <= TARGET.stall,
      },
    ],
  };
}
